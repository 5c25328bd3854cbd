"""The leaves and phrases built while parsing a batch bottom-up, as columns of integers."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from treefold_runtime.heads import HeadTable
from treefold_runtime.ragged import lengths_of, offsets_of, owners, ranges
from treefold_trees.tree_batch import TreeBatch

BOUNDARY = 0  # the node that stands beyond either end of a sequence


class Sequences(NamedTuple):
    """Sequences of node numbers, none empty."""

    nodes: np.ndarray
    offsets: np.ndarray

    def take(self, rows: np.ndarray) -> "Sequences":
        lengths = lengths_of(self.offsets)[rows]
        return Sequences(self.nodes[ranges(self.offsets[rows], lengths)], offsets_of(lengths))

    def part(self, rows: slice) -> "Sequences":
        offsets = self.offsets[rows.start : rows.stop + 1]
        return Sequences(self.nodes[offsets[0] : offsets[-1]], offsets - offsets[0])

    def padded(self, radius: int) -> tuple[np.ndarray, np.ndarray]:
        """The nodes with `radius` boundaries around each sequence, and where each node went."""
        lengths = lengths_of(self.offsets)
        places = np.arange(radius, radius * (len(lengths) + 1), radius).repeat(lengths)
        places += np.arange(len(places))
        padded = np.zeros(len(places) + radius * (len(lengths) + 1), dtype=self.nodes.dtype)
        padded[places] = self.nodes
        return padded, places

    @classmethod
    def join(cls, parts: Sequence["Sequences"]) -> "Sequences":
        if len(parts) == 1:
            return parts[0]
        lengths = np.concatenate([lengths_of(part.offsets) for part in parts])
        return cls(np.concatenate([part.nodes for part in parts]), offsets_of(lengths))


class Nodes:
    """Nodes never change once made, so competing derivations share them.

    A parent's number is higher than its children's. Symbols are numbered as in `head_table`.
    """

    symbol: np.ndarray
    level: np.ndarray  # the level that made the node; 0 for a leaf
    first: np.ndarray  # the first leaf below it
    last: np.ndarray  # the last leaf below it
    head: np.ndarray  # the leaf of its head word
    token: np.ndarray  # its head word's index among the batch's tokens
    child_start: np.ndarray  # where its children stand in `children`
    arity: np.ndarray

    def __init__(self, head_table: HeadTable, tokens: int) -> None:
        self.head_table = head_table
        self.count = 1
        self._columns = np.zeros((8, 0), dtype=np.intp)
        self.probability = np.zeros(0)
        self.children = np.zeros(2 * tokens, dtype=np.intp)
        self._child_count = 0
        self._grow(2 * tokens + 8)

    def add_leaves(self, tags: np.ndarray, tokens: np.ndarray) -> np.ndarray:
        """Leaves for whole sentences, so that a leaf's neighbours have the numbers next to its."""
        new = self._allot(len(tags))
        numbers = np.arange(new.start, new.stop)
        self.symbol[new], self.token[new] = tags, tokens
        self.first[new] = self.last[new] = self.head[new] = numbers
        return numbers

    def add_phrases(
        self,
        labels: np.ndarray,
        children: np.ndarray,
        arities: np.ndarray,
        level: int | np.ndarray,
        probabilities: np.ndarray | None = None,
    ) -> np.ndarray:
        """One phrase per label, over the next `arities[i]` nodes of `children`."""
        new = self._allot(len(labels))
        ends = arities.cumsum()
        starts = ends - arities
        heads = children[self.head_table.choose(labels, self.symbol[children], starts, arities)]
        self.symbol[new], self.level[new], self.arity[new] = labels, level, arities
        self.first[new] = self.first[children[starts]]
        self.last[new] = self.last[children[ends - 1]]
        self.head[new], self.token[new] = self.head[heads], self.token[heads]
        self.child_start[new] = starts + self._child_count
        if probabilities is not None:
            self.probability[new] = probabilities
        used = self._child_count + len(children)
        if used > len(self.children):
            self.children = np.resize(self.children, 2 * used)
        self.children[self._child_count : used] = children
        self._child_count = used
        return np.arange(new.start, new.stop)

    def chunk(
        self,
        sequences: Sequences,
        starts: np.ndarray,
        arities: np.ndarray,
        labels: np.ndarray,
        level: int | np.ndarray,
        probabilities: np.ndarray | None = None,
    ) -> tuple[Sequences, np.ndarray]:
        """Replace chunks, given by ascending flat positions, with new phrases.

        Also returns the old flat position of each symbol in the new sequences.
        """
        nodes = sequences.nodes.copy()
        members = ranges(starts, arities)
        nodes[starts] = self.add_phrases(labels, nodes[members], arities, level, probabilities)
        absorbed = np.zeros(len(nodes), dtype=bool)
        absorbed[members] = True
        absorbed[starts] = False
        kept = (~absorbed).nonzero()[0]
        return Sequences(nodes[kept], kept.searchsorted(sequences.offsets)), kept

    def tree_batch(
        self,
        sequences: Sequences,
        sentences: np.ndarray,
        scores: np.ndarray,
        fallbacks: np.ndarray,
        *,
        with_probabilities: bool = False,
        details: Mapping[str, Sequence[Any]] | None = None,
        all_used: bool = False,
    ) -> TreeBatch:
        """One tree per sequence, its symbols under the root. Chunks labelled as the root vanish.

        `all_used` promises that each node is in exactly one tree, and the trees in the order of
        their leaves, which saves walking them.
        """
        root = self.head_table.root
        count = len(sentences)
        roots = self.add_phrases(
            np.full(count, root), sequences.nodes, lengths_of(sequences.offsets), 0
        )
        if all_used:
            phrases = self.arity[: self.count].nonzero()[0]
            trees = self.last[roots].searchsorted(self.first[phrases])
        else:
            trees, phrases = self._phrases_below(roots)
        kept = (self.symbol[phrases] != root) | (phrases >= roots[0])
        trees, phrases = trees[kept], phrases[kept]
        first_leaves = self.first[roots]
        lengths = self.last[roots] - first_leaves + 1
        tag_offsets = offsets_of(lengths)
        starts = self.first[phrases] - first_leaves[trees]
        # Pre-order: by first word, and of the phrases that share it, the latest made first.
        order = ((tag_offsets[trees] + starts) * self.count - phrases).argsort()
        trees, phrases = trees[order], phrases[order]
        origins = first_leaves[trees]
        return TreeBatch(
            symbols=self.head_table.symbols,
            sentences=sentences,
            scores=scores,
            fallbacks=fallbacks,
            tag_offsets=tag_offsets,
            tags=self.symbol[ranges(first_leaves, lengths)],
            phrase_offsets=trees.searchsorted(np.arange(count + 1)),
            labels=self.symbol[phrases],
            starts=starts[order],
            ends=self.last[phrases] - origins + 1,
            heads=self.head[phrases] - origins,
            probabilities=self.probability[phrases] if with_probabilities else None,
            details=details or {},
        )

    def children_of(self, phrases: np.ndarray) -> np.ndarray:
        return self.children[ranges(self.child_start[phrases], self.arity[phrases])]

    def _phrases_below(self, roots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Every phrase under the roots, them included, and which root it is under."""
        trees, phrases = [np.arange(len(roots))], [roots]
        while len(phrases[-1]):
            children = self.children_of(phrases[-1])
            inner = self.arity[children].nonzero()[0]
            trees.append(trees[-1][owners(self.arity[phrases[-1]])[inner]])
            phrases.append(children[inner])
        return np.concatenate(trees), np.concatenate(phrases)

    def _allot(self, count: int) -> slice:
        new = slice(self.count, self.count + count)
        # One spare node, so that the leaf after the last can always be looked at.
        if new.stop >= len(self.symbol):
            self._grow(new.stop * 3 // 2 + 1)
        self.count = new.stop
        return new

    def _grow(self, capacity: int) -> None:
        old = self._columns.shape[1]
        columns = np.zeros((len(self._columns), capacity), dtype=np.intp)
        columns[:, :old] = self._columns
        self._columns = columns
        self.symbol, self.level, self.first, self.last = columns[:4]
        self.head, self.token, self.child_start, self.arity = columns[4:]
        self.probability = np.concatenate([self.probability, np.full(capacity - old, np.nan)])
