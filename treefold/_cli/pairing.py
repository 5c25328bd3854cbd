"""Lining up a file of parses with the gold file that it answers."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any, TypeVar

from treefold._cli.analyses import Analysis, parse_analyses, read_analyses, with_derivation
from treefold._cli.progress import show_progress
from treefold_trees.annotation.normalise import normalise
from treefold_trees.ccg.derivation import Sentence
from treefold_trees.errors import InputError, input_error
from treefold_trees.formats.penn import Located, with_root
from treefold_trees.formats.records import ROOT_LABELS
from treefold_trees.io.decoding import is_stdin, read_lines, source_name
from treefold_trees.scoring.evalb import Rootless
from treefold_trees.words.spelling import plain

Gold = TypeVar("Gold")


@dataclass(frozen=True)
class Side:
    """One of the two files. A None stands where `--skip-bad` passed over a tree."""

    name: str
    analyses: list[Analysis | None]
    lines: int | None

    @classmethod
    def read(cls, path: str, encoding: str | None, bad: list[InputError] | None) -> "Side":
        name, lines = source_name(path), None
        if is_stdin(path) or not Path(path).is_dir():
            text = list(read_lines(path, encoding))
            lines = len(text)
            read = map(with_derivation, parse_analyses(text, name, bad))
            analyses = _with_gaps(_best(read), bad)
        else:
            analyses = _with_gaps(_best(read_analyses([path], encoding, bad)), bad)
        if not any(analyses):
            raise input_error(name, None, "no usable trees found")
        return cls(name, analyses, lines)

    def parsed_by(self, model: str, jobs: int, **options: Any) -> "Side":
        """What a model makes of the words of this side's sentences, with the same gaps."""
        from treefold._parser import load, loaded_model  # scoring two files needs no engine

        parser = load(model, **options)
        name = f"the output of {model}"
        write_auto = loaded_model(parser).family.writers.get("auto")
        parses = parser.pipe((_words(each) if each else [] for each in self.analyses), jobs=jobs)
        answers: list[Analysis | None] = []
        with show_progress(log=False) as progress:
            for number, parse in enumerate(parses, 1):
                progress("parsing", number, len(self.analyses), "")
                if not parse.tokens:
                    answers.append(None)
                elif write_auto:
                    lines = write_auto(parse, parse.details, number).split("\n")
                    answers += parse_analyses(lines, name, None)
                else:
                    answers.append(Located(parse, name, number))
        if not any(answers):
            raise input_error(self.name, None, "no words to parse")
        return Side(name, answers, None)

    @property
    def is_ccg(self) -> bool:
        kinds = {isinstance(each, Sentence) for each in self.analyses if each}
        if len(kinds) > 1:
            raise input_error(self.name, None, "it holds both Penn trees and CCG derivations")
        return kinds.pop()

    def with_lines_joined(self) -> "Side":
        """EVALB takes a line for one sentence, even if no bracket holds all its parts."""
        joined: list[Analysis | None] = []
        for place, group in groupby(self.analyses, _place):
            parts = list(group)
            trees = [each.tree for each in parts if isinstance(each, Located)]
            are_whole = all(tree.label in ROOT_LABELS for tree in trees)
            if place and len(trees) > 1 and not are_whole:
                joined.append(Located(Rootless("", trees), *place))
            else:
                joined += parts
        return Side(self.name, joined, self.lines)

    def by_line(self) -> Sequence[Analysis | None]:
        """An entry for each line, if no line has two trees: parsers leave a failure blank."""
        trees = {each.line: each for each in self.analyses if isinstance(each, Located)}
        if self.lines is None or len(trees) != sum(map(bool, self.analyses)):
            return ()
        return [trees.get(line) for line in range(1, self.lines + 1)]


def pair_up(
    gold: Side, test: Side, prepare: Callable[[Analysis], Gold | None]
) -> list[tuple[int, Gold, Analysis | None]]:
    """Each gold sentence's number, what `prepare` makes of it, and its parse if it has one.

    Where `prepare` gives None the sentence is left out. The test file may have a parse for it or
    not, since `convert` leaves out the same sentences.
    """
    prepared = [prepare(each) if each else None for each in gold.analyses]
    usable = [(number, each) for number, each in enumerate(prepared, 1) if each is not None]
    for parses in (test.analyses, test.by_line()):
        if len(parses) == len(prepared):
            return [(number, each, parses[number - 1]) for number, each in usable]
        if len(parses) == len(usable):
            return [(*numbered, parse) for numbered, parse in zip(usable, parses, strict=True)]
    raise InputError(
        f"{gold.name} has {len(prepared)} trees but {test.name} has {len(test.analyses)};"
        " parse the output of `treefold convert GOLD --to tokens` with --input tokens"
    )


def check_words(
    number: int, wanted: Sequence[str], found: Sequence[str], test: Side, parse: Analysis
) -> None:
    """Refuse a parse of other tokens. Spelling variants, such as curly quotes, are the same."""
    if wanted == found or not found:
        return
    source, line = (parse.source, parse.line) if isinstance(parse, Located) else (test.name, None)
    for position, (ours, theirs) in enumerate(zip(wanted, found, strict=False), 1):
        if plain(ours) != plain(theirs):
            cause = f"word {position} is {theirs[:40]!r} but gold tree {number} has {ours[:40]!r}"
            raise input_error(source, line, cause)
    if len(wanted) != len(found):
        raise input_error(
            source, line, f"{len(found)} words but gold tree {number} has {len(wanted)}"
        )


def _best(analyses: Iterable[Analysis]) -> Iterable[Analysis]:
    """Without the other trees that `--nbest` wrote for a sentence."""
    return (each for each in analyses if not isinstance(each, Located) or each.rank == 1)


def _words(analysis: Analysis) -> list[str]:
    if isinstance(analysis, Located):
        return normalise(with_root(analysis.tree)).words
    return analysis.words


def _place(analysis: Analysis | None) -> tuple[str, int] | None:
    return (analysis.source, analysis.line) if isinstance(analysis, Located) else None


def _with_gaps(analyses: Iterable[Analysis], bad: list[InputError] | None) -> list[Analysis | None]:
    """A None for each error that reading `analyses` adds to `bad`, in its place."""
    if bad is None:
        return list(analyses)
    found: list[Analysis | None] = []
    errors_seen = len(bad)
    for analysis in analyses:
        found += [None] * (len(bad) - errors_seen)
        found.append(analysis)
        errors_seen = len(bad)
    return found + [None] * (len(bad) - errors_seen)
