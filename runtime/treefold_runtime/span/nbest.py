"""The k best trees, found lazily from a filled chart (Huang and Chiang 2005, algorithm 3)."""

from collections.abc import Callable, Iterator
from heapq import heapify, heappop, heappush
from itertools import count

import numpy as np

from treefold_runtime.span.chart import SPLIT_BITS, Chart

Cell = tuple[int, int]  # start and width
# A derivation's score, negated, and then what breaks ties: for two or more children, the split and
# the ranks of the two parts; for a row, whether it is a phrase and the rank of its inside.
_Inner = tuple[int, int, int, int]
_Row = tuple[int, bool, int]
_Part = tuple[Callable[[Cell, int], object], Cell, int]  # how to find it, its cell and its rank


class BestTrees:
    """Of the sentence whose fenceposts start at `first`. Positions count from there."""

    def __init__(self, chart: Chart, first: int, length: int) -> None:
        cells = np.arange(length + 1)[:, None] * chart.inner.shape[1] + range(first, first + length)
        self._length = length
        self._gains = chart.scores(cells).tolist()
        self._best = (chart.inner.take(cells) >> SPLIT_BITS).tolist()
        self._best[1] = [0] * length
        self._inners: dict[Cell, tuple[list[_Inner], list[_Inner]]] = {}  # found, and candidates
        # Those found, and the next rank of the inside when it is bare and when it is a phrase.
        self._rows: dict[Cell, tuple[list[_Row], list[int]]] = {}

    def __iter__(self) -> Iterator[list[Cell]]:
        """The phrases of each tree, from the best down."""
        for rank in count():
            if self._row((0, self._length), rank) is None:
                return
            phrases, parts = self._derivation(rank)
            yield phrases
            # The next tree needs each part's successor. Found bottom up, none recurses far.
            for find, cell, own_rank in reversed(parts):
                find(cell, own_rank + 1)

    def _derivation(self, rank: int) -> tuple[list[Cell], list[_Part]]:
        """A tree's phrases, and all its parts from the top down."""
        phrases: list[Cell] = []
        parts: list[_Part] = []
        stack = [((0, self._length), rank, False)]
        while stack:
            cell, rank, is_phrase = stack.pop()
            if not is_phrase:
                parts.append((self._row, cell, rank))
                _, is_phrase, rank = self._row(cell, rank) or (0, False, 0)
            if is_phrase:
                phrases.append(cell)
            start, width = cell
            if width > 1:
                parts.append((self._inner, cell, rank))
                _, split, left, right = self._inner(cell, rank) or _EXHAUSTED
                stack.append(((start, split), left, split > 1))
                stack.append(((start + split, width - split), right, False))
        return phrases, parts

    def _row(self, cell: Cell, rank: int) -> _Row | None:
        found, ranks = self._rows.setdefault(cell, ([], [0, 0]))
        while len(found) <= rank:
            options = [
                (cost - is_phrase * self._gains[cell[1]][cell[0]], is_phrase, ranks[is_phrase])
                for is_phrase in (False, True)
                if (cost := self._inner_cost(cell, ranks[is_phrase])) is not None
            ]
            if not options:
                return None
            found.append(min(options))
            ranks[found[-1][1]] += 1
        return found[rank]

    def _inner_cost(self, cell: Cell, rank: int) -> int | None:
        if rank == 0:
            return -self._best[cell[1]][cell[0]]
        inner = self._inner(cell, rank) if cell[1] > 1 else None
        return None if inner is None else inner[0]

    def _inner(self, cell: Cell, rank: int) -> _Inner | None:
        if cell not in self._inners:
            firsts = [each for k in range(1, cell[1]) if (each := self._joined(cell, k, 0, 0))]
            heapify(firsts)
            self._inners[cell] = [heappop(firsts)], firsts
        found, candidates = self._inners[cell]
        while len(found) <= rank:
            # Each pair of ranks is reached from one other, so none is queued twice.
            _, split, left, right = found[-1]
            if found[-1] is _EXHAUSTED:
                return None
            successors = [(left, right + 1)]
            if right == 0:
                successors.append((left + 1, 0))
            for ranks in successors:
                if joined := self._joined(cell, split, *ranks):
                    heappush(candidates, joined)
            found.append(heappop(candidates) if candidates else _EXHAUSTED)
        return None if found[rank] is _EXHAUSTED else found[rank]

    def _joined(self, cell: Cell, split: int, left: int, right: int) -> _Inner | None:
        start, width = cell
        first = self._cost((start, split), left, split > 1)
        rest = self._cost((start + split, width - split), right, False)
        return None if first is None or rest is None else (first + rest, split, left, right)

    def _cost(self, cell: Cell, rank: int, is_phrase: bool) -> int | None:
        gain = self._gains[cell[1]][cell[0]]
        if rank and not is_phrase:
            row = self._row(cell, rank)
            return None if row is None else row[0]
        cost = self._inner_cost(cell, rank)
        return None if cost is None else cost - (gain if is_phrase else max(gain, 0))


_EXHAUSTED: _Inner = (0, 0, 0, 0)
