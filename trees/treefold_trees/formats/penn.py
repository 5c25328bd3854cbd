"""Reading Penn-style bracketed trees, by themselves or in the JSON lines of `treefold parse`."""

import json
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from treefold_trees.errors import InputError, input_error
from treefold_trees.formats.json_lines import ORIGIN_MEMBERS, with_details
from treefold_trees.formats.lemmas import SuffixCutter, without_lemma_nodes
from treefold_trees.formats.records import ROOT_LABELS, split_records
from treefold_trees.io.decoding import Source, is_stdin, read_lines, source_name
from treefold_trees.io.folders import files_in
from treefold_trees.tree import ROOT, Tree
from treefold_trees.words.escaping import unescape

Sources = Source | Iterable[Source]

_TREEBANK_SUFFIXES = {
    *(".mrg", ".psd", ".ptb", ".penn", ".tree", ".trees", ".parse", ".prd", ".fid", ".gold"),
    *(".gld", ".auto", ".der", ".ccg", ".ccgbank", ".prolog"),
}
# README.md and LICENSE-MIT, but not license_plates.txt.
_NOTICE = re.compile(r"(?i:readme|licen[cs]e|copying)(?:\..*)?|(?:README|LICEN[CS]E|COPYING)[-_].*")
# A word may have no-break or thin spaces inside it, but not at its ends, where they are layout.
_TOKEN = re.compile(
    r"""\( \s*+ ([^\s()]*+) (?: \s++ ([^\s()]++ (?:[^\S\0-\x7f]++[^\s()]++)*+) \s*+ \) )?
        | ( \) | [^\s()]+ )""",
    re.VERBOSE,
)


class Located(NamedTuple):
    """A tree and the place where it starts."""

    tree: Tree
    source: str
    line: int
    members: Mapping[str, Any] = {}  # what names the record that it was parsed from
    has_heads: bool = False
    fallback: bool = False
    pos_tags: Sequence[str] | None = None  # only with a tree whose labels are CCG categories
    rank: int = 1  # among its sentence's trees, on a line that `--nbest` wrote


def parse_tree(text: str) -> Tree:
    """The one tree in `text`, under `ROOT`, with its function tags and traces."""
    return with_root(parse_as_written(text))


def parse_as_written(text: str) -> Tree:
    """The one tree in `text`, with the root that it has there."""
    trees = _parse(text)
    if len(trees) != 1:
        raise InputError(f"expected one tree but found {len(trees)}")
    return trees[0]


def read_treebank(
    paths: Sources,
    *,
    encoding: str | None = None,
    bad: list[InputError] | None = None,
    lemmas: bool = False,
) -> Iterator[Tree]:
    """Every tree of some files and folders, as `parse_tree` gives it.

    A bad tree raises an error that names its file and line; given `bad`, the error is added to
    that list instead and reading goes on. Words lose their lemma suffixes unless `lemmas` is set.
    """
    located = read_located(paths, encoding=encoding, bad=bad, lemmas=lemmas)
    return (with_root(each.tree) for each in located)


def read_located(
    paths: Sources,
    *,
    encoding: str | None = None,
    bad: list[InputError] | None = None,
    lemmas: bool = False,
) -> Iterator[Located]:
    """Like `read_treebank`, but with places, and with each root as the file has it."""
    for path in as_list(paths):
        empty, bad_before = True, len(bad or ())
        for file in treebank_files(path):
            for located in parse_lines(read_lines(file, encoding), source_name(file), bad, lemmas):
                empty = False
                yield located
        if empty and len(bad or ()) == bad_before:
            raise input_error(source_name(path), None, "no trees found")


def parse_lines(
    lines: Iterable[str], source: str, bad: list[InputError] | None = None, lemmas: bool = False
) -> Iterator[Located]:
    """The trees in some decoded lines; `source` names them in errors."""
    lines, start = iter(lines), []
    for line in lines:
        start.append(line)
        if line.strip():
            break
    if start and start[-1].lstrip().startswith("{"):
        yield from _json_lines(chain(start, lines), source, bad)
    else:
        yield from _bracketed(chain(start, lines), source, bad, lemmas)


def _bracketed(
    lines: Iterable[str], source: str, bad: list[InputError] | None, lemmas: bool
) -> Iterator[Located]:
    cutter: SuffixCutter[tuple[int, int]] = SuffixCutter()

    def located(trees: Iterable[tuple[Tree, tuple[int, int]]]) -> Iterator[Located]:
        return (Located(tree, source, line, rank=rank) for tree, (line, rank) in trees)

    for line, text in split_records(lines):
        try:
            trees = _parse(text)
        except InputError as cause:
            yield from located(cutter.flush())
            _refuse(input_error(source, line, str(cause)), bad)
        else:
            is_nbest = ")\t(" in text and all(tree.words == trees[0].words for tree in trees)
            for rank, tree in enumerate(trees, 1):
                place = line, rank if is_nbest else 1
                yield from located([(tree, place)] if lemmas else cutter.add(tree, text, place))
    yield from located(cutter.flush())


def _json_lines(
    lines: Iterable[str], source: str, bad: list[InputError] | None
) -> Iterator[Located]:
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            members = json.loads(line)
            tree = with_details(parse_tree(members["tree"]), members)
        except (ValueError, LookupError, TypeError, RecursionError):
            cause = "not a parse as `treefold parse --output jsonl` writes it"
            hint = "to parse records, use --input jsonl"
            _refuse(input_error(source, number, f"{cause}; {hint}"), bad)
        else:
            is_ccg = "categories" in members
            yield Located(
                tree,
                source,
                number,
                {name: members[name] for name in ORIGIN_MEMBERS if name in members},
                has_heads="spans" in members,
                fallback=bool(members.get("fallback")),
                pos_tags=members.get("pos", members.get("tags")) if is_ccg else None,
            )


def _refuse(error: InputError, bad: list[InputError] | None) -> None:
    if bad is None:
        raise error from None
    bad.append(error)


def as_list(paths: Sources) -> list[Source]:
    return [paths] if isinstance(paths, str | PathLike) else list(paths)


def treebank_files(path: Source) -> list[Source]:
    """A file itself, or the files at any depth in a folder, in order of name.

    If some of a folder's files have a treebank's suffix, the others are taken not to hold trees.
    A warning names whatever is left out.
    """
    if is_stdin(path) or not Path(path).is_dir():
        return [path]
    files = files_in(Path(path), _why_not_trees)
    known = [file for file in files if has_treebank_suffix(file)]
    for file in files if known else ():
        if not has_treebank_suffix(file):
            cause = f"it does not end in {_suffix(known[0])}; to read it, give it by name"
            warnings.warn(f"{file}: skipped: {cause}", stacklevel=2)
    return list(known or files)


def _why_not_trees(path: Path) -> str | None:
    if path.name.startswith(".treefold-"):  # the record in a folder that `corpus` wrote
        return ""
    if path.is_file() and not has_treebank_suffix(path) and _NOTICE.fullmatch(path.name):
        return "it is named like a README or a licence"
    return None


def has_treebank_suffix(file: Source) -> bool:
    return _suffix(Path(file)) in _TREEBANK_SUFFIXES


def _suffix(file: Path) -> str:
    return Path(file.name.lower().removesuffix(".gz")).suffix


def with_root(tree: Tree) -> Tree:
    """The tree under one node labelled `ROOT`, whatever root it had."""
    children: tuple[Tree, ...] = (tree,)
    while len(children) == 1 and children[0].label in ROOT_LABELS and not children[0].is_leaf:
        children = children[0].children
    return Tree(ROOT, children)


def _parse(text: str) -> list[Tree]:
    children: list[Tree] = []
    unclosed: list[tuple[str, list[Tree]]] = []
    position = 0
    for label, word, other in _TOKEN.findall(without_lemma_nodes(text)):
        if word:
            children.append(Tree(_label(label), word=unescape(word), position=position))
            position += 1
        elif not other:
            unclosed.append((label, children))
            children = []
        elif other == ")" and unclosed:
            label, siblings = unclosed.pop()
            if unclosed and not (label and children):
                _check_inner_root(label, unclosed)
            siblings.append(Tree(_label(label), children, position=position))
            children = siblings
        else:
            raise InputError(_stray(other, unclosed[-1][0] if unclosed else None))
        if not unclosed:
            position = 0
    if unclosed:
        raise InputError(f"unbalanced tree: {len(unclosed)} '(' never closed")
    return children


def _check_inner_root(label: str, ancestors: list[tuple[str, list[Tree]]]) -> None:
    """Only a root may be empty or unlabelled, and some tools wrap one root in another."""
    if label not in ROOT_LABELS:
        raise InputError(f"({label[:40]}) has no word and no children")
    if any(ancestor not in ROOT_LABELS for ancestor, _ in ancestors):
        raise InputError("a bracket inside the tree has no label or is empty")


def _stray(token: str, parent: str | None) -> str:
    if token == ")":
        return "unbalanced tree: a ')' closes nothing"
    if parent is None:
        return f"expected '(' to start a tree but found {token[:40]!r}"
    return f"stray word {token[:40]!r} in ({parent[:40]} ...): a leaf is written (TAG word)"


@lru_cache(maxsize=4096)
def _label(written: str) -> str:
    # As tags, -LRB- and -RRB- are names and not escapes.
    return sys.intern(written if written in ("-LRB-", "-RRB-") else unescape(written))
