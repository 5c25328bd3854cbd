"""The packed charts of many sentences as arrays, filled and repaired one span length at a time."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from treefold_runtime.ccg.arrays import classes_of, distinct, extended, run_starts
from treefold_runtime.ccg.tokens import Tokens
from treefold_runtime.ragged import lengths_of, offsets_of, owners, ranges, row_slices
from treefold_trees.ccg.rule_table import CHANGED, KINDS, RAISED, RuleTable

_PAIRS_AT_ONCE = 1 << 17
# Within a cell, entries are made by binary rules, then by type changes, then by type raising.
BINARY, TYPE_CHANGES, TYPE_RAISING = LAYERS = range(3)


class Grammar:
    """Look-up tables from children to rules."""

    def __init__(self, table: RuleTable) -> None:
        count = self.category_count = len(table.categories)
        lefts, rights, self.results, self.heads, self.allowed = table.rules.astype(np.intp).T.copy()
        self.is_root = np.isin(np.arange(count), table.roots)
        # Rules are grouped by their children. Group 0 is empty.
        layers = np.select([self.results % KINDS == each for each in (CHANGED, RAISED)], [0, 1], 0)
        keys = np.where(rights < 0, (count + layers) * count + lefts, lefts * count + rights)
        used, sizes = np.unique(keys, return_counts=True)
        self._groups = np.zeros((count + 2) * count, np.min_scalar_type(len(used)))
        self._groups[used] = np.arange(1, len(used) + 1)
        self._sizes = np.append(0, sizes)
        self._offsets, self._rules = offsets_of(self._sizes), keys.argsort(kind="stable")

    def matches(self, rows: np.ndarray | int, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which pairs of categories have a rule, and that rule; a pair may come more than once.

        The two rows after the categories' hold the type changes and the type raising of a column.
        """
        groups = self._groups[rows * self.category_count + columns]
        pairs = (groups != 0).nonzero()[0]
        groups = groups[pairs]
        sizes = self._sizes[groups]
        return pairs.repeat(sizes), self._rules[ranges(self._offsets[groups], sizes)]


class Edges(NamedTuple):
    """Individual entries: each makes `parent` by `rule`. In a unary one, `right` is `left`."""

    parent: np.ndarray
    rule: np.ndarray
    left: np.ndarray
    right: np.ndarray

    @classmethod
    def join(cls, parts: list["Edges"]) -> "Edges":
        return parts[0] if len(parts) == 1 else cls(*map(np.concatenate, zip(*parts, strict=True)))


# Given the cells' old entries and their new ones, which new ones to keep.
Beam = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Charts:
    """A cell's entries are `members[first[cell]:][:count[cell]]`, the `old[cell]` old ones first.

    The cell of the `length` tokens from `token` is `base[token] + length`. When a cell grows, its
    members move to the end of the array.
    """

    def __init__(self, grammar: Grammar, tokens: Tokens, limit: int) -> None:
        self.grammar, self.tokens, self.limit = grammar, tokens, limit
        self.base = offsets_of(tokens.remaining)[:-1] - 1
        self.cell_token = owners(tokens.remaining)
        self.cell_length = np.arange(len(self.cell_token)) - self.base[self.cell_token]
        self.cell_sentence = tokens.sentence[self.cell_token]
        self.top = self.base[tokens.offsets[:-1]] + tokens.lengths
        self.first = np.zeros(len(self.cell_token), np.intp)
        self.count, self.old = np.zeros((2, len(self.cell_token)), np.int32)
        self.crossing = np.zeros(len(self.cell_token), bool)
        self.size = np.zeros(len(tokens.lengths), np.intp)  # individual entries, by sentence
        self.members, self._member_count = np.zeros(0, np.int32), 0
        self.entry_count = 0
        # By entry. `items` is the number of head words that Viterbi has scored it with, if any.
        self.cell, self.state, self.items = np.zeros((3, 0), np.int32)
        self.edges: defaultdict[tuple[int, int], list[Edges]] = defaultdict(list)  # length, layer
        self.leaves: list[tuple[np.ndarray, np.ndarray]] = []  # entries, log probabilities

    def crossing_cells(self, spans: np.ndarray) -> np.ndarray:
        """Which cells cross a span. With those empty, no split point can cut into the span."""
        crossing = np.zeros(len(self.count) + 1, np.int32)
        starts, ends = spans[spans[:, 1] - spans[:, 0] > 1].T
        before, inside = self.tokens.position[starts], ends - starts - 1
        # Each token starts a run of crossing cells: mark where it begins and ends, then sum.
        token, span = ranges(starts - before, before), owners(before)
        np.add.at(crossing, self.base[token] + starts[span] + 1 - token, 1)
        np.add.at(crossing, self.base[token] + ends[span] - token, -1)
        token, span = ranges(starts + 1, inside), owners(inside)
        np.add.at(crossing, self.base[token] + ends[span] + 1 - token, 1)
        np.add.at(crossing, self.base[token] + self.tokens.remaining[token] + 1, -1)
        return crossing.cumsum()[:-1] > 0

    def entries_of(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cells' entries, and for each one its place among `cells`."""
        counts = self.count[cells]
        return self.members[ranges(self.first[cells], counts)].astype(np.intp), owners(counts)

    def spans(self, sentences: np.ndarray) -> np.ndarray:
        """Whether each sentence has a spanning analysis with a root category."""
        entries, places = self.entries_of(self.top[sentences])
        is_root = self.grammar.is_root[self.state[entries] // KINDS]
        return np.bincount(places[is_root], minlength=len(sentences)) > 0

    def emptiness(self, sentences: np.ndarray, as_count: bool) -> np.ndarray:
        """For each token of these sentences, the share of the open cells over it that are empty."""
        cells = self.cells_of(sentences)
        cells = cells[~self.crossing[cells]]
        empty = self._over_tokens(cells[self.count[cells] == 0])
        return empty if as_count else empty / np.maximum(self._over_tokens(cells), 1)

    def _over_tokens(self, cells: np.ndarray) -> np.ndarray:
        starts, size = self.cell_token[cells], len(self.tokens) + 1
        ends = starts + self.cell_length[cells]
        return (np.bincount(starts, minlength=size) - np.bincount(ends, minlength=size)).cumsum()

    def cells_of(self, sentences: np.ndarray) -> np.ndarray:
        lengths = self.tokens.lengths[sentences]
        return ranges(self.top[sentences] - lengths + 1, lengths * (lengths + 1) // 2)

    def clear(self, sentences: np.ndarray) -> None:
        cells = self.cells_of(sentences)
        self.count[cells] = self.old[cells] = self.size[sentences] = 0

    def repair(
        self,
        token: np.ndarray,
        category: np.ndarray,
        log_probability: np.ndarray,
        opened: np.ndarray,
        beams: dict[int, Beam],
    ) -> None:
        """Add lexical categories, sorted by token, and fill the `opened` cells, skipped so far."""
        grown = [np.zeros(0, np.intp)]
        if len(token):
            cells = self.base[token] + 1
            entries = self._new_entries(cells, category * KINDS)
            self.leaves.append((entries, log_probability))
            self._count_edges(cells)
            grown.append(self._publish(1, entries))
        changed = np.union1d(self.tokens.sentence[token], self.cell_sentence[opened])
        cells = self.cells_of(changed)
        was_skipped = np.zeros(len(self.count), bool)
        was_skipped[opened] = True
        # A cell is affected if it covers a new category; any may be if cells were opened.
        is_new = np.bincount(token + 1, minlength=len(self.tokens) + 1)
        is_new[self.cell_token[opened] + 1] = 1
        new_before, starts = is_new.cumsum(), self.cell_token[cells]
        is_affected = new_before[starts + self.cell_length[cells]] > new_before[starts]
        cells = cells[is_affected & ~self.crossing[cells]]
        self.items[self.entries_of(cells)[0]] = 0
        cells = cells[self.cell_length[cells] > 1]
        cells = cells[self.cell_length[cells].astype(np.uint16).argsort(kind="stable")]
        for row in np.split(cells, np.diff(self.cell_length[cells]).nonzero()[0] + 1):
            row = row[self.size[self.cell_sentence[row]] <= self.limit]
            if len(row):
                length = int(self.cell_length[row[0]])
                new = self._combine(row, length, was_skipped[row])
                if len(new) and length in beams:
                    old, _ = self.entries_of(distinct(self.cell[new]))
                    new = new[beams[length](old, new)]
                if len(new):
                    grown.append(self._publish(length, new))
        cells = np.concatenate(grown)
        self.old[cells] = self.count[cells]

    def _combine(self, cells: np.ndarray, length: int, was_skipped: np.ndarray) -> np.ndarray:
        """Apply the binary rules to the pairs that have a new member. Returns the new entries."""
        starts, splits = self.cell_token[cells][:, None], np.arange(1, length)
        lefts = (self.base[starts] + splits).ravel()
        live = (self.count[lefts] != 0).nonzero()[0]
        place, split = np.divmod(live, length - 1)
        lefts, rights = lefts[live], self.base[starts[place, 0] + split + 1] + length - 1 - split
        live = (self.count[rights] != 0).nonzero()[0]
        place, lefts, rights = place[live], lefts[live], rights[live]
        old_lefts, old_rights = self.old[lefts] * ~was_skipped[place], self.old[rights]
        # Two blocks for each split: new lefts with all rights, and old lefts with new rights.
        left_starts = np.concatenate([self.first[lefts] + old_lefts, self.first[lefts]])
        left_counts = np.concatenate([self.count[lefts] - old_lefts, old_lefts])
        right_starts = np.concatenate([self.first[rights], self.first[rights] + old_rights])
        right_counts = np.concatenate([self.count[rights], self.count[rights] - old_rights])
        sizes = left_counts * right_counts
        blocks = (sizes != 0).nonzero()[0]
        found = []
        for part in row_slices(offsets_of(sizes[blocks]), _PAIRS_AT_ONCE):
            chosen = blocks[part]
            block = chosen.repeat(left_counts[chosen])
            left = self.members[ranges(left_starts[chosen], left_counts[chosen])]
            right = self.members[ranges(right_starts[block], right_counts[block])]
            row = owners(right_counts[block])
            left_states, right_states = self.state[left], self.state[right]
            pairs, rules = self.grammar.matches((left_states // KINDS)[row], right_states // KINDS)
            bits = left_states[row[pairs]] % KINDS * KINDS + right_states[pairs] % KINDS
            is_allowed = ((self.grammar.allowed[rules] >> bits) & 1) != 0
            pairs, rules = pairs[is_allowed], rules[is_allowed]
            parents = cells[place[block[row[pairs]] % len(place)]]
            found.append(Edges(parents, rules, left[row[pairs]], right[pairs]))
        return self._enter(length, BINARY, Edges.join(found)) if found else blocks

    def _publish(self, length: int, new: np.ndarray) -> np.ndarray:
        """Apply the unary rules to new entries, sorted by cell, and add all to their cells."""
        for layer in (TYPE_CHANGES, TYPE_RAISING):
            row = self.grammar.category_count + layer - TYPE_CHANGES
            places, rules = self.grammar.matches(row, self.state[new] // KINDS)
            children = new[places]
            edges = Edges(self.cell[children].astype(np.intp), rules, children, children)
            new = np.concatenate([new, self._enter(length, layer, edges)])
        cells = distinct(np.sort(self.cell[new])).astype(np.intp)
        members = np.concatenate([self.entries_of(cells)[0], new])
        members = members[self.cell[members].argsort(kind="stable")]
        starts = run_starts(self.cell[members])
        self.first[cells], self.count[cells] = self._member_count + starts[:-1], lengths_of(starts)
        self.members = extended(self.members, self._member_count, members)
        self._member_count += len(members)
        return cells

    def _enter(self, length: int, layer: int, edges: Edges) -> np.ndarray:
        """Pack edges, whose `parent` is still a cell, into classes. Returns the new entries."""
        if not len(edges.rule):
            return edges.rule
        self._count_edges(edges.parent)
        state_count = self.grammar.category_count * KINDS
        keys = edges.parent * state_count + self.grammar.results[edges.rule]
        keys, classes = classes_of(keys)
        cells, states = np.divmod(keys, state_count)
        entries = np.full(len(keys), -1)
        if self.count[cells].any():
            old, _ = self.entries_of(distinct(cells))
            old_keys = self.cell[old].astype(np.intp) * state_count + self.state[old]
            places = np.minimum(keys.searchsorted(old_keys), len(keys) - 1)
            recurs = keys[places] == old_keys
            entries[places[recurs]] = old[recurs]
        is_new = entries < 0
        entries[is_new] = new = self._new_entries(cells[is_new], states[is_new])
        packed = (column.astype(np.int32) for column in (entries[classes], *edges[1:]))
        self.edges[length, layer].append(Edges(*packed))
        return new

    def _new_entries(self, cells: np.ndarray, states: np.ndarray) -> np.ndarray:
        self.cell = extended(self.cell, self.entry_count, cells)
        self.state = extended(self.state, self.entry_count, states)
        self.items = extended(self.items, self.entry_count, np.zeros(len(cells), np.int32))
        self.entry_count += len(cells)
        return np.arange(self.entry_count - len(cells), self.entry_count)

    def _count_edges(self, cells: np.ndarray) -> None:
        self.size += np.bincount(self.cell_sentence[cells], minlength=len(self.size))
