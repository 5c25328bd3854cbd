"""The sentences that `verify` takes from a treebank or a file of tokens."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from treefold._input.annotated import read_conllu, read_tagged, split_tokens
from treefold_trees.annotation.normalise import normalise
from treefold_trees.ccg.corpus import PENN, detect_format, parse_ccg
from treefold_trees.errors import InputError
from treefold_trees.formats.penn import parse_lines, treebank_files, with_root
from treefold_trees.io.decoding import Source, read_lines, source_name

FORMATS = ("penn", "ccg", "conllu", "tokens", "tagged")
GOLDEN_TOKENS = Path(__file__).with_name("golden.tokens")

_LINES_TO_GUESS_FROM = 200
# A tree's start or its end. In tokenised text a space would follow each bracket.
_PENN = re.compile(r"^\s*\(\s*[^\s()]*\s*\([A-Z]|\([^\s()]+\s+[^\s()]+\)\s*\)", re.MULTILINE)
_CONLLU = re.compile(r"^1(\t[^\t\n]*){9}", re.MULTILINE)


class Found(NamedTuple):
    place: str
    tokens: Sequence[str]
    tags: Sequence[str] | None


def read_sentences(
    paths: Iterable[Source],
    input_format: str | None,
    encoding: str | None,
    bad: list[InputError] | None,
) -> Iterator[Found]:
    """The sentences of files and folders, empty ones included. None as a format means to guess."""
    for file in chain.from_iterable(map(treebank_files, paths)):
        lines = read_lines(file, encoding)
        first = list(islice(lines, _LINES_TO_GUESS_FROM))
        yield from _read(input_format or _guess(first), chain(first, lines), source_name(file), bad)


def _guess(lines: Sequence[str]) -> str:
    text = "\n".join(lines)
    if _CONLLU.search(text):
        return "conllu"
    if detect_format(lines)[0] != PENN:
        return "ccg"
    return "penn" if _PENN.search(text) else "tokens"


def _read(
    input_format: str, lines: Iterable[str], source: str, bad: list[InputError] | None
) -> Iterator[Found]:
    if input_format == "tokens":
        for number, text in enumerate(lines, 1):
            yield Found(f"{source}:{number}", split_tokens(text), None)
    elif input_format == "penn":
        for located in parse_lines(lines, source, bad):
            tree = normalise(with_root(located.tree))
            yield Found(f"{source}:{located.line}", tree.words, tree.tags)
    elif input_format == "ccg":
        for number, derived in enumerate(parse_ccg(lines, source, bad), 1):
            yield Found(f"{source}, sentence {number}", derived.words, derived.tags)
    else:
        for each in (read_conllu if input_format == "conllu" else read_tagged)(lines, source):
            yield Found(f"{source}:{each.line}", each.tokens, each.tags)
