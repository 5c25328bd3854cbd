"""Reading trees and derivations for the commands that take either."""

import warnings
from collections.abc import Iterable, Iterator

from treefold_trees.ccg.corpus import PENN, detect_format, parse_ccg
from treefold_trees.ccg.derivation import Derivation, Sentence
from treefold_trees.errors import InputError, input_error
from treefold_trees.formats.penn import Located, parse_lines, treebank_files
from treefold_trees.io.decoding import Source, read_lines, source_name

Analysis = Located | Sentence


def read_analyses(
    paths: Iterable[str], encoding: str | None, bad: list[InputError] | None, lemmas: bool = False
) -> Iterator[Analysis]:
    """Penn trees with their roots as written, or CCG sentences, as each file has them."""
    for path in paths:
        empty, bad_before = True, len(bad or ())
        for file in treebank_files(path):
            lines = read_lines(file, encoding)
            for analysis in parse_analyses(lines, source_name(file), bad, lemmas):
                empty = False
                yield with_derivation(analysis)
        if empty and len(bad or ()) == bad_before:
            raise input_error(source_name(path), None, "no trees found")


def with_derivation(analysis: Analysis) -> Analysis:
    """JSON lines hold a CCG derivation as a tree of categories. Any other analysis is itself."""
    if not isinstance(analysis, Located) or analysis.pos_tags is None:
        return analysis
    try:
        return Sentence.of(Derivation.from_tree(analysis.tree, analysis.pos_tags))
    except (ValueError, LookupError, TypeError) as error:
        raise input_error(analysis.source, analysis.line, f"not a derivation: {error}") from None


def tree_files(paths: Iterable[str]) -> list[Source]:
    """The files that `read_analyses` reads. It is left to that to say what a folder skips."""
    with warnings.catch_warnings(action="ignore"):
        return [file for path in paths for file in treebank_files(path)]


def parse_analyses(
    lines: Iterable[str], source: str, bad: list[InputError] | None, lemmas: bool = False
) -> Iterator[Analysis]:
    kind, lines = detect_format(lines)
    if kind == PENN:
        return parse_lines(lines, source, bad, lemmas)
    return parse_ccg(lines, source, bad)
