"""Every candidate inference on the training paths, with its label y and bias b (section 3.3).

This is `Logic.candidates` for all states at once.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from treefold_reference.boosted.paths import Paths
from treefold_reference.boosted.states import BOTTOM_UP, LEFT_TO_RIGHT, RIGHT_TO_LEFT, Logic, Rules
from treefold_trees.heads import LEFT
from treefold_trees.tree import ROOT


def spread(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For counts [2, 1]: the owners [0, 0, 1] and the places [0, 1, 0]."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


@dataclass(frozen=True)
class Spans:
    """Runs of frontier items that the strategy lets a state combine, by first and last child."""

    state: np.ndarray
    first: np.ndarray  # places in `Paths.frontiers`
    last: np.ndarray
    gap: np.ndarray

    @classmethod
    def of(cls, paths: Paths, logic: Logic, reach: int | None) -> "Spans":
        """`reach` leaves out the spans whose gap is larger."""
        sizes, cursors, most = np.diff(paths.offsets), paths.cursors, logic.max_children
        far = int(sizes.max()) + 1 if reach is None else reach
        low, high = np.zeros_like(sizes), sizes - 1
        if logic.strategy == RIGHT_TO_LEFT:
            low, high = np.maximum(low, cursors - far - most + 1), np.minimum(high, cursors)
        elif logic.strategy == LEFT_TO_RIGHT:
            low, high = np.maximum(low, cursors - most + 1), np.minimum(high, cursors + far)
        state, place = spread(high - low + 1)
        first = low[state] + place
        row, extra = spread(np.minimum(most, sizes[state] - first))
        state, first, last = state[row], first[row], first[row] + extra
        cursor = cursors[state]
        gap = np.maximum(cursor - last if logic.strategy == RIGHT_TO_LEFT else first - cursor, 0)
        gap *= logic.strategy != BOTTOM_UP
        kept = (gap <= far) & ((last >= cursor) | (logic.strategy != LEFT_TO_RIGHT))
        origin = paths.offsets[state]
        return cls(state[kept], (origin + first)[kept], (origin + last)[kept], gap[kept])

    def children(self, paths: Paths, column: np.ndarray, most: int) -> np.ndarray:
        """(most, spans): a column of the items, for each child; -1 past the last."""
        values = np.append(column[paths.frontiers], -1).astype(np.int32)
        places = (self.first + n for n in range(most))
        return np.stack([values[np.where(place <= self.last, place, -1)] for place in places])


@dataclass(frozen=True)
class Candidates:
    """The examples of one label."""

    spans: np.ndarray
    heads: np.ndarray  # counted from the first child
    correct: np.ndarray
    bias: np.ndarray


class CandidateFinder:
    def __init__(self, paths: Paths, logic: Logic, reach: int | None) -> None:
        self.paths, self.logic = paths, logic
        self.spans = spans = Spans.of(paths, logic, reach)
        state, label, first, last = paths.correct.T
        known = spans.first * logic.max_children + spans.last - spans.first
        wanted = (paths.offsets[state] + first) * logic.max_children + last - first
        found = np.minimum(known.searchsorted(wanted), len(known) - 1)
        possible = (known[found] == wanted) & (last - first < logic.max_children)
        self._correct_label = np.full(len(known), -1)
        self._correct_label[found[possible]] = label[possible]
        self._whole = spans.last - spans.first + 1 == np.diff(paths.offsets)[spans.state]
        self._allowed: tuple[np.ndarray, np.ndarray] | None = None

    def learn_rules(self, least_precision: float) -> Rules:
        """Not in the paper: from now on, offer a label only over children where it has been right.

        It must have been right at least `least_precision` of the times that they stood at that gap.
        """
        symbols, labels = self.paths.symbols, self.logic.labels
        children = self.spans.children(self.paths, self.paths.label, self.logic.max_children)
        kind = self.spans.gap
        for row in children:
            _, sample, kind = np.unique(kind * (len(symbols) + 1) + row + 1, True, True)
        right = self._correct_label >= 0
        hits = np.zeros((len(sample), len(labels)))
        np.add.at(hits, (kind[right], self._correct_label[right]), 1)
        allowed = (hits > 0) & (hits >= least_precision * np.bincount(kind)[:, None])
        self._allowed = allowed, kind
        rules: dict[tuple[int, tuple[str, ...]], list[str]] = {}
        for row, label in zip(*allowed.nonzero(), strict=True):
            names = tuple(symbols[child] for child in children[:, sample[row]] if child >= 0)
            rules.setdefault((int(self.spans.gap[sample[row]]), names), []).append(labels[label])
        return rules

    def by_label(self) -> Iterator[Candidates]:
        """A state in which no candidate is correct gives no examples."""
        states, labels = len(self.paths.cursors), range(len(self.logic.labels))
        offered = [self._offered(label) for label in labels]
        total, positives = np.zeros(states), np.zeros(states)
        for label, spans in enumerate(offered):
            state = self.spans.state[spans]
            total += np.bincount(state, minlength=states)
            positives += np.bincount(state[self._correct_label[spans] == label], minlength=states)
        useful = (positives > 0)[self.spans.state]
        shares = 0.5 / np.maximum(np.stack([total - positives, positives]), 1)
        roles = self.spans.children(self.paths, self.paths.role, self.logic.max_children)
        for label, spans in enumerate(offered):
            spans = spans[useful[spans]]
            correct = self._correct_label[spans] == label
            bias = shares[correct.astype(int), self.spans.state[spans]]
            yield Candidates(spans, self._heads(label, roles, spans), correct, bias)

    def _offered(self, label: int) -> np.ndarray:
        paths, spans = self.paths, self.spans
        is_root = self.logic.labels[label] == ROOT
        offered = self._whole.copy() if is_root else np.ones(len(self._whole), dtype=bool)
        if self._allowed is not None:
            allowed, kind = self._allowed
            offered &= allowed[:, label][kind]
        unary = np.flatnonzero(offered & (spans.first == spans.last))
        items = paths.frontiers[spans.first[unary]]
        while len(unary):
            below = paths.child["first"][items]
            offered[unary[(below >= 0) & (paths.label[items] == label)]] = False
            chained = (below >= 0) & (below == paths.child["last"][items])
            unary, items = unary[chained], below[chained]
        return np.flatnonzero(offered).astype(np.int32)

    def _heads(self, label: int, roles: np.ndarray, spans: np.ndarray) -> np.ndarray:
        name = self.logic.labels[label]
        rule = self.logic.head_rules.rule(self.logic.parts.get(name, name))
        most = len(roles)
        # The child with the lowest preference is the head; `% most` recovers its place.
        preference = np.full((most, len(self.paths.symbols) + 1), np.iinfo(np.int32).max, np.int32)
        places = np.arange(most)
        for symbol, (rank, side) in enumerate(map(rule.rank, self.paths.symbols)):
            order = places if side == LEFT else places[::-1]
            preference[:, symbol] = (rank * most + order) * most + places
        best = np.minimum.reduce([preference[n][roles[n][spans]] for n in range(most)])
        return (best % most).astype(np.int8)
