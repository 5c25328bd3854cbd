"""What the exporting Python knows about Unicode, as tables of a graph."""

import sys
from collections.abc import Callable
from enum import IntFlag
from functools import cache
from unicodedata import category, combining, decomposition, normalize

import numpy as np

from treefold_export.ops.control import Step, loop, when
from treefold_export.ops.graph import GraphBuilder
from treefold_export.ops.tensor import Tensor, constant, ranges

CODES = sys.maxunicode + 1
_PAGE = 256
_COMBINING_CLASSES = 256
_HANGUL_SYLLABLES = range(0xAC00, 0xD7A4)
_HANGUL_ENDINGS = 28


class Kind(IntFlag):
    UPPER = 1
    LETTER = 2
    DIGIT = 4
    SPACE = 8
    LOWER_OR_TITLE = 16  # a text that has one is not in capitals
    # Whether a sigma is final depends on the nearest characters that case does not ignore.
    IGNORED_BY_CASE = 32
    CASED = 64


@cache
def assigned() -> str:
    """The characters that can have properties."""
    return "".join(c for c in map(chr, range(CODES)) if category(c) not in ("Cn", "Co"))


def code_points(graph: GraphBuilder, doc: str) -> Tensor:
    """The graph's input `text`."""
    given = Tensor(graph, graph.input("text", np.int32, ["characters"], doc), np.int32)
    # A number that is no code point must fail as an index, and a negative one would not.
    return (given < 0).where(CODES, given).astype(np.int64)


class CodeTable:
    """A byte for each code point. Each distinct page is stored once, and a shift leads to it."""

    def __init__(self, graph: GraphBuilder, values: np.ndarray) -> None:
        numbers: dict[bytes, int] = {}
        pages = [numbers.setdefault(p.tobytes(), len(numbers)) for p in values.reshape(-1, _PAGE)]
        shifts = (pages - np.arange(len(pages))) * _PAGE
        self._shifts = constant(graph, shifts, np.int32).astype(np.int64)
        self._values = constant(graph, np.frombuffer(b"".join(numbers), np.uint8), np.uint8)

    def of(self, codes: Tensor) -> Tensor:
        return self._values[codes + self._shifts[codes // _PAGE]]


class Characters:
    def __init__(self, graph: GraphBuilder) -> None:
        self.kinds = CodeTable(graph, _kinds()).of


def are(kinds: Tensor, kind: Kind) -> Tensor:
    return kinds.bits(int(kind)).astype(bool)


@cache
def _kinds() -> np.ndarray:
    characters = assigned()
    codes = np.fromiter(map(ord, characters), dtype=np.intp)
    tests: dict[Kind, Callable[[str], bool]] = {
        Kind.UPPER: str.isupper,
        Kind.LETTER: str.isalpha,
        Kind.DIGIT: str.isdigit,
        Kind.SPACE: str.isspace,
        Kind.LOWER_OR_TITLE: lambda c: not f"A{c}".isupper(),
        Kind.IGNORED_BY_CASE: lambda c: f"A{c}Σ".lower()[-1] != f"{c}Σ".lower()[-1],
        Kind.CASED: lambda c: f"{c}Σ".lower()[-1] == "ς",
    }
    kinds = np.zeros(CODES, dtype=np.uint8)
    for kind, test in tests.items():
        kinds[codes[np.fromiter(map(test, characters), dtype=bool)]] |= int(kind)
    return kinds


def decomposed(text: str) -> str:
    """NFD, except for Hangul syllables, which `composed` can finish as they are."""
    return "".join(c if ord(c) in _HANGUL_SYLLABLES else normalize("NFD", c) for c in text)


def substituted(codes: Tensor, keys: Tensor, table: dict[int, str]) -> Tensor:
    """Each code whose key is in the table gives way to that string."""
    lengths = np.array([1, *map(len, table.values())])
    rows = keys.through({key: row for row, key in enumerate(table, 1)})
    listed = constant(codes.graph, [ord(c) for c in "\0" + "".join(table.values())], np.int32)
    starts = constant(codes.graph, lengths.cumsum() - lengths, np.int32)[rows].astype(np.int64)
    places, owner = ranges(starts, constant(codes.graph, lengths, np.uint8)[rows].astype(np.int64))
    return (places > 0).where(listed[places].astype(np.int64), codes[owner])


def composed(codes: Tensor) -> Tensor:
    """NFC of a text whose characters are each `decomposed` (Unicode Standard Annex 15)."""
    classes = codes.through(_joining_classes(), -1)  # -1 if it never joins what stands before it

    def compose() -> list[Tensor]:
        marks = classes.at_least(0)
        _, order = (marks.equals(0).cumsum() * _COMBINING_CLASSES + marks).sort()
        return loop(any_joins, [codes[order], marks[order]], _compose_once)[:1]

    any_joins = (classes >= 0).places().size() > 0
    return when(any_joins, compose, [codes])[0]


def _compose_once(codes: Tensor, classes: Tensor) -> Step:
    """Every starter takes in the first character that it can."""
    is_starter, before = classes.equals(0), classes.previous(0)
    starters = codes.like([0]).join(is_starter.places())[is_starter.offsets()[:-1]]
    # Marks are in order, so only the one just before can block a character from its starter.
    is_free = before.equals(0) | (before < classes)
    composites = (codes[starters] * CODES + codes).through(_composites())
    can_join = is_free & (composites > 0) & (codes.size().range() > 0)
    # A starter that may itself be taken in waits for the next step.
    clusters = (is_starter & ~can_join).cumsum()
    candidates = can_join.places()
    own = clusters[candidates]
    joining = candidates[own > own.previous(-1)]
    codes = codes.with_values(starters[joining], composites[joining])
    kept = (codes.with_values(joining, joining.size().full(-1)) >= 0).places()
    return Step(joining.size() > 0, [codes[kept], classes[kept]])


@cache
def _composites() -> dict[int, int]:
    """By `first × CODES + second`."""
    table = {}
    for character in assigned():
        parts = decomposition(character).split()
        if len(parts) == 2 and "<" not in parts[0] and normalize("NFC", character) == character:
            table[int(parts[0], 16) * CODES + int(parts[1], 16)] = ord(character)
    for code in _HANGUL_SYLLABLES:
        letters, ending = normalize("NFD", chr(code)), (code - 0xAC00) % _HANGUL_ENDINGS
        table[(code - ending if ending else ord(letters[0])) * CODES + ord(letters[-1])] = code
    return table


@cache
def _joining_classes() -> dict[int, int]:
    seconds = {pair % CODES: 0 for pair in _composites()}
    return seconds | {ord(c): combining(c) for c in filter(combining, assigned())}
