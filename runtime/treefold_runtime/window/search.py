"""Depth-first search for all sentences in step: each round visits the next state of each.

Deterministic parsing is the case in which no chunk is uncertain, so nothing is revisited.
"""

from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from treefold_runtime.nodes import Nodes, Sequences
from treefold_runtime.ragged import lengths_of, offsets_of, ranges
from treefold_runtime.window.chunker import Proposals
from treefold_runtime.window.conflicts import resolve
from treefold_runtime.window.stacks import Pool, Stacks, States

Propose = Callable[[Sequences, np.ndarray, float, Proposals | None], Proposals]


class Attempt(NamedTuple):
    ignored: float  # chunks up to this probability are left out
    assured: float  # and those above this one are fixed
    node_limit: int
    accepts_partial: bool = False


class Parses:
    """The best parse so far of each sentence. One with none has the score -inf."""

    def __init__(self, sentences: int) -> None:
        self.full = np.zeros(sentences, dtype=bool)
        self.scores = np.full(sentences, -np.inf)
        self._nodes = Pool(np.intp)
        self._starts, self._lengths = np.zeros((2, sentences), dtype=np.intp)

    def missing(self) -> np.ndarray:
        return (self.scores == -np.inf).nonzero()[0]

    def consider(self, states: States, acceptable: np.ndarray, full: np.ndarray) -> None:
        """The higher score wins, then the earlier parse."""
        rows = (acceptable & (states.scores > self.scores[states.sentences])).nonzero()[0]
        if len(rows):
            sentences, kept, _, scores = states.take(rows)
            self._starts[sentences] = self._nodes.add(kept.nodes) + kept.offsets[:-1]
            self._lengths[sentences] = lengths_of(kept.offsets)
            self.full[sentences], self.scores[sentences] = full[rows], scores

    def sequences(self) -> Sequences:
        [nodes] = self._nodes.take(ranges(self._starts, self._lengths))
        return Sequences(nodes, offsets_of(self._lengths))


class Search:
    """`labels` gives the node store's number for each label of the proposals."""

    def __init__(
        self, propose: Propose, nodes: Nodes, labels: np.ndarray, leaves: Sequences
    ) -> None:
        self._propose, self._nodes, self._labels, self._leaves = propose, nodes, labels, leaves
        self.parses = Parses(len(leaves.offsets) - 1)

    def run(self, sentences: np.ndarray, attempt: Attempt) -> None:
        stacks = Stacks(len(self.parses.full))
        levels, scores = np.ones(len(sentences), dtype=np.intp), np.zeros(len(sentences))
        states = States(sentences, self._leaves.take(sentences), levels, scores)
        earlier = None
        for visited in count(1):
            proposals = self._propose(states.sequences, states.levels, attempt.ignored, earlier)
            numbers, offsets = states.sequences
            full = (lengths_of(offsets) == 1) & (self._nodes.arity[numbers[offsets[:-1]]] > 0)
            acceptable = full | attempt.accepts_partial
            acceptable[proposals.row[proposals.probability > attempt.assured]] = False
            self.parses.consider(states, acceptable, full)
            stacks.push(states, proposals)
            sentences = sentences[stacks.any_open(sentences)]
            if not len(sentences) or visited == attempt.node_limit:
                return
            states, earlier = self._next_states(stacks, sentences, attempt.assured)

    def _next_states(
        self, stacks: Stacks, sentences: np.ndarray, assured: float
    ) -> tuple[States, Proposals]:
        """Apply the next hypothesis of each top frame, and make it ready for the one after.

        The frames' proposals come too, each over the new symbols that hold its children.
        """
        states, proposals, offered, handles = stacks.peek(sentences)
        sequences, rows = states.sequences, proposals.row
        starts = sequences.offsets[rows] + proposals.start
        offers = offered.nonzero()[0]
        taken = offers[resolve(starts[offers], proposals.arity[offers], len(sequences.nodes))]

        # The following hypothesis drops the last chunk taken and may use any that comes later.
        counts = np.bincount(rows[taken], minlength=len(sentences))
        dropped = taken[counts.cumsum() - 1]
        offered = np.arange(len(rows)) > dropped[rows]
        offered[taken] = True
        offered[dropped] = False
        stacks.offer(handles, offered)
        nothing_left = np.bincount(rows[offered], minlength=len(sentences)) == 0
        stacks.pop(sentences[nothing_left | (proposals.probability[dropped] > assured)])

        taken = taken[starts[taken].argsort()]
        following, origins = self._nodes.chunk(
            sequences,
            starts[taken],
            proposals.arity[taken],
            self._labels[proposals.label[taken]],
            states.levels[rows[taken]],
            proposals.probability[taken],
        )
        scores = states.scores + np.bincount(rows[taken], proposals.worth[taken], len(sentences))
        first, last = origins.searchsorted([starts, starts + proposals.arity - 1], "right") - 1
        moved = proposals._replace(start=first - following.offsets[rows], arity=last - first + 1)
        return States(sentences, following, states.levels + 1, scores), moved
