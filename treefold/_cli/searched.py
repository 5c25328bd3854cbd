"""Where `treefold search` gets its trees: from files that hold them, or from the parser."""

import json
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

from treefold._cli.analyses import parse_analyses
from treefold._cli.matches import Finder, Findings
from treefold._cli.shared import warn
from treefold._corpus.pipeline import Pipeline, Task
from treefold._output.jsonl import record_members
from treefold._parallel.workers import ordered_map
from treefold._parse import Parse
from treefold_trees.errors import InputError, input_error
from treefold_trees.formats.penn import Located, parse_tree
from treefold_trees.head_audit import HeadAudit
from treefold_trees.heads import HeadRules
from treefold_trees.io.decoding import Source, is_stdin, read_lines, source_name
from treefold_trees.io.folders import files_in
from treefold_trees.tree import Tree, fold

# A file, a sentence's number in it, and what was found there.
Results = Generator[tuple[str, int, Findings], None, None]
# A tree, where it came from, and whether its heads are marked.
_Stored = tuple[Tree, Mapping[str, Any], bool]

_RECORD_MEMBERS = ("source", "record", "line", "id", "fields")
_HINT = "; to parse it first, say what it holds, as with --input text"


def search_treebanks(
    finder: Finder,
    groups: Iterable[tuple[str, Sequence[Source]]],
    encoding: str | None,
    bad: list[InputError] | None,
) -> Results:
    """Search the files of each path that the user gave."""
    rules = finder.rules or HeadRules.english()
    audit = HeadAudit(rules)
    for path, files in groups:
        empty, bad_before_path = True, len(bad or ())
        for file in files:
            name, bad_before = source_name(file), len(bad or ())
            for number, stored in enumerate(_stored(read_lines(file, encoding), name, bad), 1):
                tree, origin, has_heads = stored
                if finder.uses_heads and (finder.rules or not has_heads):
                    tree = rules.mark(tree)
                    audit.add(tree)
                empty = False
                # A tree that was passed over keeps its number.
                yield name, number + len(bad or ()) - bad_before, finder(tree, origin)
        if empty and len(bad or ()) == bad_before_path:
            raise input_error(source_name(path), None, "no trees found")
    audit.warn()


def text_files(paths: Iterable[str]) -> list[Source]:
    files: list[Source] = []
    for path in paths:
        inside = files_in(Path(path)) if not is_stdin(path) and Path(path).is_dir() else [path]
        if not inside:
            raise input_error(path, None, "no files found")
        files += inside
    return files


def search_parses(
    finder: Finder, files: Sequence[Source], pipeline: Pipeline, jobs: int
) -> Results:
    numbers = [0] * len(files)
    with closing(ordered_map(_Work(finder, pipeline), pipeline.tasks(files), jobs)) as results:
        for index, findings, warnings in results:
            for warning in warnings:
                warn(warning)
            for each in findings:
                numbers[index] += 1
                yield source_name(files[index]), numbers[index], each


@dataclass(frozen=True)
class _Work:
    finder: Finder
    pipeline: Pipeline

    def __call__(self, numbered: tuple[int, Task]) -> tuple[int, list[Findings], list[str]]:
        index, task = numbered
        findings, warnings = [], []
        for answers, warned in self.pipeline.answers(task):
            findings += [self._search(Parse(*answer)) for answer in answers]
            warnings += warned
        return index, findings, warnings

    def _search(self, parse: Parse) -> Findings:
        if not parse.tokens:
            return Findings([0] * len(self.finder.patterns), [], {})
        sentence = parse._parsed.origins[parse._sentence]
        origin = {"line": sentence.line, **record_members(sentence)} if sentence else {}
        return self.finder(self.finder.rules.mark(parse) if self.finder.rules else parse, origin)


def _stored(lines: Iterator[str], source: str, bad: list[InputError] | None) -> Iterator[_Stored]:
    """The trees of a treebank or a CCG corpus, or of the JSON lines that `parse` writes."""
    start = []
    for line in lines:
        start.append(line)
        if line.strip():
            break
    first = start[-1].lstrip() if start else ""
    if first.startswith("{"):
        yield from _json_lines(chain(start, lines), source, bad)
        return
    read_any = False
    try:
        for analysis in parse_analyses(chain(start, lines), source, bad, lemmas=True):
            read_any = True
            if isinstance(analysis, Located):
                yield analysis.tree, {"line": analysis.line}, False
            elif analysis.derivation is None:
                raise input_error(source, None, "a supertag file has no trees to search")
            else:
                yield analysis.derivation.to_tree(), {}, True
    except InputError as error:
        if read_any or "to start a tree" not in str(error):
            raise
        raise InputError(f"{error}{_HINT}") from None


def _json_lines(
    lines: Iterable[str], source: str, bad: list[InputError] | None
) -> Iterator[_Stored]:
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
            tree = _restored(record)
        except (ValueError, LookupError, TypeError, RecursionError):
            cause = "not a parse as `treefold parse --output jsonl` writes it"
            error = input_error(source, number, f"{cause}; to parse records, use --input jsonl")
            if bad is None:
                raise error from None
            bad.append(error)
        else:
            if tree.children:
                origin = {name: record[name] for name in _RECORD_MEMBERS if name in record}
                yield tree, {"line": number, **origin}, "spans" in record


def _restored(record: Mapping[str, Any]) -> Tree:
    """The tree with its offsets and heads. Whatever stood between two words becomes a space."""
    if not isinstance(record["tree"], str):
        raise TypeError
    bare, offsets = parse_tree(record["tree"]), record.get("offsets")
    spans = zip(bare.phrases(), record.get("spans", ()), strict=False)
    head_words = {id(phrase): span["head"] for phrase, span in spans}

    def restore(node: Tree, children: list[Tree]) -> Tree:
        if node.word is not None:
            place = offsets and (int(offsets[node.span[0]][0]), int(offsets[node.span[0]][1]))
            return Tree(node.label, word=node.word, position=node.span[0], offsets=place)
        head = sum(child.span[1] <= head_words.get(id(node), 0) for child in children[:-1])
        return Tree(node.label, children, head=head)

    tree = fold(bare, restore)
    for leaf, following in pairwise(tree.leaves()):
        if leaf.offsets and following.offsets and leaf.offsets[1] == following.offsets[0]:
            leaf._space = ""
    return tree
