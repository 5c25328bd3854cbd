"""Viterbi over the marked part of the charts. An item is a chart entry with one head word."""

from collections.abc import Mapping

import numpy as np

from treefold_runtime.ccg.arrays import classes_of, extended, run_starts
from treefold_runtime.ccg.chart import BINARY, LAYERS, TYPE_CHANGES, TYPE_RAISING, Charts, Edges
from treefold_runtime.ccg.tokens import GRID, Linear, Tokens
from treefold_runtime.ragged import (
    best_of_groups,
    lengths_of,
    offsets_of,
    owners,
    ranges,
    row_slices,
)
from treefold_trees.ccg.rule_table import CHANGED, KINDS, RAISED
from treefold_trees.settings.ccg import Layout

PARTS = ("leaves", "roots", "unary", "binary", "spans")
NO_CHILD = -1
_PAIRS_AT_ONCE = 1 << 18
_POSITION_BITS = 10  # a piece has fewer than 1,024 tokens
_LAYER = np.array(
    [{CHANGED: TYPE_CHANGES, RAISED: TYPE_RAISING}.get(k, BINARY) for k in range(KINDS)]
)


class Features:
    """The scores of the parts of derivations over some tokens."""

    def __init__(self, scorers: Mapping[str, Linear], tokens: Tokens, layout: Layout) -> None:
        self._scorers, self.settings = scorers, layout.settings
        self._words, self._tags = tokens.words, tokens.tags
        self._previous_tags, self._next_tags = (tokens.shifted(tokens.tags, by) for by in (-1, 1))
        self._verbs = np.isin(tokens.tags, layout.verb_tags).cumsum()
        self._marks = np.isin(tokens.tags, layout.mark_tags).cumsum()
        counts = np.arange(tokens.lengths.max() + 1)
        limits = self.settings.thresholds
        self._word_groups, self._verb_groups, self._mark_groups, self._length_groups = (
            np.searchsorted(each, counts, "right")
            for each in (limits.words, limits.verbs, limits.marks, limits.length)
        )

    def headed(self, part: str, head: np.ndarray, **number: np.ndarray) -> np.ndarray:
        words, tags = (self._words, head), (self._tags, head)
        return self._scorers[part](**number, head_word=words, head_tag=tags)

    def binary(
        self, rule: np.ndarray, left: np.ndarray, right: np.ndarray, head: np.ndarray
    ) -> np.ndarray:
        words, tags = self._words, self._tags
        return self._scorers["binary"](
            rule=rule,
            head_word=(words, head),
            head_tag=(tags, head),
            left_word=(words, left),
            left_tag=(tags, left),
            right_word=(words, right),
            right_tag=(tags, right),
            words_between=(self._word_groups, right - left - 1),
            verbs_between=(self._verb_groups, self._verbs[right - 1] - self._verbs[left]),
            marks_between=(self._mark_groups, self._marks[right - 1] - self._marks[left]),
        )

    def spans(
        self, rule: np.ndarray, start: np.ndarray, split: np.ndarray, end: np.ndarray
    ) -> np.ndarray:
        words, tags, lengths = self._words, self._tags, self._length_groups
        return self._scorers["spans"](
            rule=rule,
            tag_before=(self._previous_tags, start),
            first_tag=(tags, start),
            first_word=(words, start),
            tag_before_split=(tags, split - 1),
            word_before_split=(words, split - 1),
            tag_after_split=(tags, split),
            word_after_split=(words, split),
            last_tag=(tags, end - 1),
            tag_after=(self._next_tags, end - 1),
            left_length=(lengths, split - start),
            right_length=(lengths, end - split),
        )


class Viterbi:
    """Scores entries on demand. An entry's items are consecutive and sorted by head."""

    def __init__(self, charts: Charts, features: Features) -> None:
        self.charts, self.features = charts, features
        self._first, self.item_count = np.zeros(0, np.intp), 0  # `_first` is by entry
        self.score = np.zeros(0)
        self.entry, self.head, self.left, self.right = np.zeros((4, 0), np.intp)

    def items_of(self, entries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The entries' items, and for each one its place among `entries`."""
        counts = self.charts.items[entries].astype(np.intp)
        return ranges(self._first[entries], counts), owners(counts)

    def beam(self, old: np.ndarray, new: np.ndarray, width: float) -> np.ndarray:
        """Which new entries come within `width` of the best binary entry of their cell."""
        kinds = self.charts.state[old] % KINDS
        rivals = np.concatenate([new, old[(kinds != CHANGED) & (kinds != RAISED)]])
        _, cells = classes_of(self.charts.cell[rivals])
        contested, scores = (np.bincount(cells)[cells] > 1).nonzero()[0], np.zeros(len(rivals))
        if len(contested):
            self._score(rivals[contested])
            items, places = self.items_of(rivals[contested])
            scores[contested] = np.maximum.reduceat(self.score[items], run_starts(places)[:-1])
        peaks = np.full(len(rivals), -np.inf)
        np.maximum.at(peaks, cells, scores)
        return (scores >= peaks[cells] - width)[: len(new)]

    def best_roots(self, entries: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The best item and its score in each group of entries."""
        items, groups, scores = self.roots(entries, groups)
        best = best_of_groups(groups, -scores, 1)
        return items[best], scores[best]

    def roots(
        self, entries: np.ndarray, groups: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each item, its group, and its score with the root features; by group, state and head."""
        self._score(entries)
        order = np.lexsort((self.charts.state[entries], groups))
        items, places = self.items_of(entries[order])
        categories = self.charts.state[self.entry[items]] // KINDS
        scores = self.score[items]
        scores += self.features.headed("roots", self.head[items], category=categories)
        return items, groups[order][places], scores

    def _score(self, targets: np.ndarray) -> None:
        """Mark what the targets are built from, and score what is not yet scored, bottom up."""
        charts, marked = self.charts, []
        if len(self._first) < charts.entry_count:
            self._first = np.resize(self._first, len(charts.cell))
        is_marked = np.zeros(charts.entry_count, bool)
        is_due = np.zeros((charts.tokens.lengths.max() + 1, len(LAYERS)), bool)

        def mark(entries: np.ndarray) -> None:
            entries = entries[charts.items[entries] == 0]
            is_marked[entries] = True
            is_due[
                charts.cell_length[charts.cell[entries]], _LAYER[charts.state[entries] % KINDS]
            ] = True

        mark(targets)
        for length, layer in sorted(charts.edges, reverse=True):
            if is_due[length, layer]:
                edges = Edges.join(charts.edges[length, layer])
                charts.edges[length, layer] = [edges]
                rows = is_marked[edges.parent].nonzero()[0]
                rows = rows[edges.parent[rows].argsort()]
                marked.append((layer, Edges(*(column[rows].astype(np.intp) for column in edges))))
                mark(np.concatenate(marked[-1][1][2:]))
        if is_due[1, BINARY]:
            entries, logs = map(np.concatenate, zip(*charts.leaves, strict=True))
            self._score_leaves(entries[is_marked[entries]], logs[is_marked[entries]])
        for layer, edges in reversed(marked):
            (self._score_binary if layer == BINARY else self._score_unary)(edges)

    def _score_leaves(self, entries: np.ndarray, log_probabilities: np.ndarray) -> None:
        heads = self.charts.cell_token[self.charts.cell[entries]]
        categories = self.charts.state[entries] // KINDS
        scores = self.features.headed("leaves", heads, category=categories)
        scores += np.rint(self.features.settings.supertag_weight * log_probabilities * GRID) / GRID
        nothing = np.full(len(entries), NO_CHILD)
        self._store(entries, heads, scores, nothing, nothing)

    def _score_unary(self, edges: Edges) -> None:
        children, edge = self.items_of(edges.left)
        heads, rules = self.head[children], edges.rule[edge]
        scores = self.score[children] + self.features.headed("unary", heads, rule=rules)
        ranks = rules * KINDS + self.charts.state[edges.left][edge] % KINDS
        self._keep_best(
            edges.parent[edge], heads, scores, ranks, children, np.full_like(edge, NO_CHILD)
        )

    def _score_binary(self, edges: Edges) -> None:
        charts = self.charts
        left_cells, right_cells = charts.cell[edges.left], charts.cell[edges.right]
        start, split = charts.cell_token[left_cells], charts.cell_token[right_cells]
        own = self.features.spans(edges.rule, start, split, split + charts.cell_length[right_cells])
        kinds = charts.state[edges.left] % KINDS * KINDS + charts.state[edges.right] % KINDS
        ranks = ((split - start) * len(charts.grammar.heads) + edges.rule) * KINDS**2 + kinds
        # All the edges of one entry are scored together, so that its best is settled at once.
        bounds = run_starts(edges.parent)
        pairs = offsets_of(charts.items[edges.left] * charts.items[edges.right])
        for part in row_slices(pairs[bounds], _PAIRS_AT_ONCE):
            rows = slice(bounds[part.start], bounds[part.stop])
            lefts, edge = self.items_of(edges.left[rows])
            rights, row = self.items_of(edges.right[rows][edge])
            lefts, edge = lefts[row], edge[row] + rows.start
            rules, left_heads, right_heads = edges.rule[edge], self.head[lefts], self.head[rights]
            heads = np.where(charts.grammar.heads[rules], right_heads, left_heads)
            scores = self.score[lefts] + self.score[rights] + own[edge]
            scores += self.features.binary(rules, left_heads, right_heads, heads)
            others = charts.tokens.position[left_heads + right_heads - heads]
            ranked = (ranks[edge] << _POSITION_BITS) + others
            self._keep_best(edges.parent[edge], heads, scores, ranked, lefts, rights)

    def _keep_best(
        self,
        entries: np.ndarray,
        heads: np.ndarray,
        scores: np.ndarray,
        ranks: np.ndarray,
        lefts: np.ndarray,
        rights: np.ndarray,
    ) -> None:
        """For each entry and head, the highest score; of equal scores, the lowest rank."""
        distinct, items = classes_of(self._keys(entries, heads))
        peaks = np.full(len(distinct), -np.inf)
        np.maximum.at(peaks, items, scores)
        best = (scores == peaks[items]).nonzero()[0]
        lowest = np.full(len(distinct), np.iinfo(np.intp).max)
        np.minimum.at(lowest, items[best], ranks[best])
        winners = best[ranks[best] == lowest[items[best]]]
        best = np.empty(len(distinct), np.intp)
        best[items[winners]] = winners
        most, owner = self.features.settings.heads_per_entry, entries[best]
        if (owner[most:] == owner[:-most]).any():
            best = best[np.sort(best_of_groups(owner, -peaks, most))]
        self._store(entries[best], heads[best], scores[best], lefts[best], rights[best])

    def _keys(self, entries: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """Numbers that sort as items do."""
        return (entries << _POSITION_BITS) + self.charts.tokens.position[heads]

    def _store(self, *columns: np.ndarray) -> None:
        """Entry, head, score, left and right child, sorted by entry."""
        used, entries = self.item_count, columns[0]
        stored = self.entry, self.head, self.score, self.left, self.right
        self.entry, self.head, self.score, self.left, self.right = (
            extended(array, used, values) for array, values in zip(stored, columns, strict=True)
        )
        starts = run_starts(entries)
        self._first[entries[starts[:-1]]] = used + starts[:-1]
        self.charts.items[entries[starts[:-1]]] = lengths_of(starts)
        self.item_count += len(entries)
