"""Many strings inside a graph, and looking them up in a list exactly, with no hashing."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from treefold_export.ops.control import Step, loop, when
from treefold_export.ops.tensor import Tensor, ranges

SPACE = ord(" ")
_OTHER_LETTER = 1  # 0 is no letter at all


class Words(NamedTuple):
    """Slices of `codes`, in any order. At least one code follows each slice."""

    codes: Tensor
    starts: Tensor
    ends: Tensor

    @classmethod
    def split(cls, text: Tensor) -> "Words":
        """The inverse of `text`."""
        ends = text.equals(SPACE).places()
        return cls(text, (ends + 1).previous(0), ends)

    def text(self) -> Tensor:
        """The words end to end, with a space after each."""
        places, owner = ranges(self.starts, self.lengths() + 1)
        return places.equals(self.ends[owner]).where(SPACE, self.codes[places])

    def lengths(self) -> Tensor:
        return self.ends - self.starts

    def only(self, places: Tensor) -> "Words":
        return Words(self.codes, self.starts[places], self.ends[places])

    def first(self, size: int) -> "Words":
        return self._replace(ends=self.ends.at_most(self.starts + size))

    def last(self, size: int) -> "Words":
        return self._replace(starts=self.starts.at_least(self.ends - size))

    def sums(self, values: Tensor) -> Tensor:
        """Over each word, of a value for each code."""
        so_far = values.offsets()
        return so_far[self.ends] - so_far[self.starts]

    def edited(self, places: Tensor, edit: Callable[["Words"], "Words"]) -> "Words":
        """With some words changed. `edit` sees only those, so a rare step costs little."""

        def change() -> Words:
            new, shift = edit(Words.split(self.only(places).text())), self.codes.size()
            return Words(
                self.codes.join(new.codes),
                self.starts.with_values(places, new.starts + shift),
                self.ends.with_values(places, new.ends + shift),
            )

        return Words(*when(places.size() > 0, change, self))

    def replaced(self, table: Mapping[str, str]) -> "Words":
        """With each word that the table lists replaced."""
        if not table:
            return self
        rows = Reader(self.codes, [list(table)]).rows(self, list(table))
        ends = np.cumsum([0, *map(len, table.values())])
        is_listed, shift = rows > 0, self.codes.size()
        return Words(
            self.codes.join([*map(ord, "".join(table.values())), SPACE]),
            is_listed.where(rows.like([0, *ends[:-1]])[rows] + shift, self.starts),
            is_listed.where(rows.like(ends)[rows] + shift, self.ends),
        )


class Reader:
    """Finds slices of `codes` in any of some lists. `aliases` are codes that count as others.

    The letters of the lists are numbered, so that a chunk of several is one number. A list is then
    a trie over chunks, whose edges are keys made of a node, a chunk, and whether more follows.
    """

    def __init__(
        self, codes: Tensor, lists: Sequence[Sequence[str]], aliases: Iterable[tuple[int, int]] = ()
    ) -> None:
        text = "".join(chain.from_iterable(lists))
        self._letters = {c: number for number, c in enumerate(sorted(set(text)), _OTHER_LETTER + 1)}
        self._base = base = len(self._letters) + _OTHER_LETTER + 1
        room, longest = 2**62 // (len(text) + 2), max(map(len, chain([" "], *lists)))
        self._size = max(size for size in range(1, min(longest, 62) + 1) if base**size <= room)
        table = {ord(c): number for c, number in self._letters.items()}
        table |= {code: self._letters.get(chr(meant), _OTHER_LETTER) for code, meant in aliases}
        numbers = codes.through(table, _OTHER_LETTER).join([0] * self._size)
        self._chunks = numbers[: -self._size]  # the one that starts at each place
        for step in range(1, self._size):
            self._chunks += numbers[step : step - self._size] * base**step

    def rows(self, words: Words, known: Sequence[str]) -> Tensor:
        """For each word, 1 + its place in `known`, or 0 if it is not there."""
        size, (firsts, others) = self._size, self._edges(known)
        keys, lengths = self._keys(words.starts, words.ends)
        rows = keys.through(firsts)
        if not others:
            return rows

        def step(rows: Tensor, unfinished: Tensor, starts: Tensor, nodes: Tensor) -> Step:
            starts += size
            keys, lengths = self._keys(starts, words.ends[unfinished])
            nodes = (keys + nodes * (2 * self._base**size)).through(others)
            rest = ((lengths > size) & (nodes > 0)).places()
            state = rows.with_values(unfinished, nodes), unfinished[rest], starts[rest], nodes[rest]
            return Step(rest.size() > 0, state)

        rest = ((lengths > size) & (rows > 0)).places()
        return loop(rest.size() > 0, [rows, rest, words.starts[rest], rows[rest]], step)[0]

    def _keys(self, starts: Tensor, ends: Tensor) -> tuple[Tensor, Tensor]:
        lengths, powers = ends - starts, [self._base**size for size in range(self._size + 1)]
        chunks = self._chunks[starts] % starts.like(powers)[lengths.at_most(self._size)]
        return chunks * 2 + (lengths > self._size).astype(np.int64), lengths

    def _edges(self, known: Sequence[str]) -> tuple[dict[int, int], dict[int, int]]:
        """Those from the root, and the others. A word's last edge leads to its row."""
        firsts: dict[int, int] = {}
        others: dict[int, int] = {}
        size, nodes = self._size, 0
        for row, word in enumerate(known, 1):
            node = 0
            for start in range(0, len(word) or 1, size):
                letters = enumerate(word[start : start + size])
                chunk = sum(self._letters[letter] * self._base**place for place, letter in letters)
                key = 2 * (node * self._base**size + chunk)
                edges = others if start else firsts
                if start + size >= len(word):
                    edges[key] = row
                else:
                    node = edges.setdefault(key + 1, nodes + 1)
                    nodes = max(nodes, node)
        return firsts, others
