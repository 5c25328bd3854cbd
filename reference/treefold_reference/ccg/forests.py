"""Packed charts as arrays, and the inside-outside algorithm over many of them at once."""

from array import array
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from treefold_reference.ccg.chart import Edge, Entry, Rules, height, mark

LEAF, ROOT, UNARY, BINARY = range(4)
# `number` is a leaf's or root's category, or else the rule. Positions count through the corpus.
COLUMNS = (
    *("height", "parent", "left", "right", "part", "number"),
    *("head", "left_head", "right_head", "start", "split", "end"),
)
_NOTHING = 0  # the missing child of a leaf or a unary edge, with an inside score of one
_TOP = 2**30

Keep = Callable[[Entry, Edge | None], bool]


class Unpacked(NamedTuple):
    rows: list[int]
    supertag_scores: list[float]
    node_count: int


class ForestBuilder:
    """A node is a chart entry with one head word; each sentence has one more node on top."""

    def __init__(self, rules: Rules, limit: int) -> None:
        self.rules, self.limit = rules, limit
        self.rows = array("i")
        self.supertag_scores = array("f")  # one for each leaf
        self.node_count = 1

    def unpack(
        self,
        roots: Sequence[Entry],
        offset: int,
        keep: Keep | None = None,
    ) -> Unpacked | None:
        """The derivations made only of edges and leaves (edge None) that `keep` accepts.

        None if there are none or they need over `limit` edges.
        """
        edges = _live_edges(roots, keep) if keep else {each: each.edges for each in mark(roots)}
        nodes: dict[Entry, dict[int, int]] = {}  # by head word
        rows: list[int] = []
        scores, count = [], self.node_count
        for entry, kept in edges.items():
            own = nodes[entry] = {}
            level, start, end = height(entry), offset + entry.start, offset + entry.end
            if not entry.edges:
                own[start] = count
                rows += (level, count, _NOTHING, _NOTHING, LEAF, entry.category, start, *[0] * 5)
                scores.append(entry.log_probability)
            for rule, left, right in kept:
                rights = nodes[right] if right else {0: _NOTHING}
                part, split = BINARY if right else UNARY, offset + left.end
                for left_head, left_node in nodes[left].items():
                    for right_head, right_node in rights.items():
                        head = right_head if self.rules.rows[rule].head else left_head
                        node = own.setdefault(head, count + len(own))
                        rows += (level, node, left_node, right_node, part, rule, head)
                        rows += (left_head, right_head, start, split, end)
            count += len(own)
            if len(rows) > self.limit * len(COLUMNS):
                return None
        for root in roots:
            for head, node in nodes.get(root, {}).items():
                rows += (_TOP, count, node, _NOTHING, ROOT, root.category, head, *[0] * 5)
        return Unpacked(rows, scores, count + 1) if rows else None

    def add(self, sentence: Unpacked) -> None:
        """Keep the sentence that was unpacked last."""
        self.rows.fromlist(sentence.rows)
        self.supertag_scores.fromlist(sentence.supertag_scores)
        self.node_count = sentence.node_count

    def build(self) -> "Forests":
        table = np.frombuffer(self.rows, np.intc).reshape(-1, len(COLUMNS))
        order = np.lexsort((table[:, 1], table[:, 0]))
        columns = {name: table[order, i] for i, name in enumerate(COLUMNS)}
        log_probabilities = np.zeros(len(table), np.float32)
        log_probabilities[table[:, COLUMNS.index("part")] == LEAF] = self.supertag_scores
        return Forests(columns, log_probabilities[order])


def _live_edges(roots: Sequence[Entry], keep: Keep) -> dict[Entry, list[Edge]]:
    """The accepted edges that lie on a whole derivation of accepted edges, children first."""
    derivable: dict[Entry, list[Edge]] = {}
    for entry in mark(roots):
        kept = [
            edge
            for edge in entry.edges
            if edge[1] in derivable
            and (edge[2] is None or edge[2] in derivable)
            and keep(entry, edge)
        ]
        if kept or (not entry.edges and keep(entry, None)):
            derivable[entry] = kept
    reached: set[Entry | None] = set(roots)
    for entry, kept in reversed(derivable.items()):
        if entry in reached:
            for edge in kept:
                reached.update(edge[1:])
    return {entry: kept for entry, kept in derivable.items() if entry in reached}


class Forests:
    """Edges are sorted by height and then by parent, so each level needs only those before it."""

    def __init__(self, columns: dict[str, np.ndarray], log_probabilities: np.ndarray) -> None:
        self.columns, self.log_probabilities = columns, log_probabilities
        # Nodes are renumbered in the order of their edges, so a level's nodes are a range.
        is_first = np.diff(columns["parent"], prepend=-1) != 0
        self.parents = is_first.cumsum()
        numbers = np.zeros(columns["parent"].max() + 1, np.intp)
        numbers[columns["parent"]] = self.parents
        self.lefts, self.rights = numbers[columns["left"]], numbers[columns["right"]]
        bounds = [0, *np.flatnonzero(np.diff(columns["height"])) + 1, len(is_first)]
        self.levels = [slice(first, last) for first, last in pairwise(bounds)]

    def inside_outside(self, scores: np.ndarray) -> tuple[float, np.ndarray]:
        """The sum of the sentences' log Z, and each edge's probability given its sentence.

        inside(p) = sum over edges p -> l r of exp(score) inside(l) inside(r), kept as logarithms.
        The outside pass hands each node's probability to its edges, in proportion to their part of
        its inside score, and on to their children.
        """
        inside = np.zeros(self.parents[-1] + 1)
        shares = np.empty(len(scores))
        for edges in self.levels:
            first, last = self.parents[edges.start], self.parents[edges.stop - 1] + 1
            parents = self.parents[edges] - first
            totals = scores[edges] + inside[self.lefts[edges]] + inside[self.rights[edges]]
            peaks = np.full(last - first, -np.inf)
            np.maximum.at(peaks, parents, totals)
            masses = np.exp(totals - peaks[parents])
            sums = np.bincount(parents, masses)
            inside[first:last] = peaks + np.log(sums)
            shares[edges] = masses / sums[parents]
        tops = slice(self.parents[self.levels[-1].start], None)
        posteriors = np.zeros(len(inside))
        posteriors[tops] = 1
        for edges in reversed(self.levels):
            shares[edges] *= posteriors[self.parents[edges]]
            np.add.at(posteriors, self.lefts[edges], shares[edges])
            np.add.at(posteriors, self.rights[edges], shares[edges])
        return float(inside[tops].sum()), shares
