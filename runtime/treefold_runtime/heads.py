"""Head rules as a table, applied to many phrases at once."""

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from treefold_trees.heads import LEFT, HeadRules
from treefold_trees.tree import ROOT

_PLACE_BITS = 32


class HeadTable:
    """Finds heads, and numbers the tags and labels in the order given, without repeats."""

    def __init__(self, rules: HeadRules, tags: Iterable[str], labels: Iterable[str]) -> None:
        self._rules, self._tags, self._labels = rules, list(tags), [*labels, ROOT]
        self.symbols = list(dict.fromkeys([*self._tags, *self._labels]))
        self.numbers = {symbol: number for number, symbol in enumerate(self.symbols)}
        self.root = self.numbers[ROOT]
        parents = list(dict.fromkeys(self._labels))
        ranked = [[rules.rule(label).rank(child) for child in self.symbols] for label in parents]
        self._row = np.zeros(len(self.symbols), dtype=np.intp)
        self._row[self.encode(parents)] = np.arange(len(parents)) * len(self.symbols)
        cells = list(chain.from_iterable(ranked))
        self._sign = np.array([1 if side == LEFT else -1 for _, side in cells])
        self._rank = np.array([rank for rank, _ in cells], dtype=np.int64) << (_PLACE_BITS + 1)

    def encode(self, symbols: Iterable[str]) -> np.ndarray:
        return np.fromiter(map(self.numbers.__getitem__, symbols), dtype=np.intp)

    def knowing(self, tags: Sequence[Sequence[str]]) -> "HeadTable":
        """This table, or one that also numbers the given tags. Known symbols keep their numbers."""
        unknown = set(chain.from_iterable(tags)).difference(self.numbers)
        if not unknown:
            return self
        return HeadTable(self._rules, [*self.symbols, *sorted(unknown)], self._labels)

    def choose(
        self, labels: np.ndarray, children: np.ndarray, starts: np.ndarray, arities: np.ndarray
    ) -> np.ndarray:
        """For each phrase, its head's place in `children`, the symbols of all their children."""
        if not len(labels):
            return starts
        cells = self._row[labels].repeat(arities) + children
        # The lowest rank wins, then the child nearest the side from which that rank searches.
        order = self._rank[cells] + self._sign[cells] * np.arange(len(cells))
        middle = 1 << _PLACE_BITS
        return np.abs(((np.minimum.reduceat(order, starts) + middle) & (2 * middle - 1)) - middle)
