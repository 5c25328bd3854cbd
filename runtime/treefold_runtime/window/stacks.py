"""One stack of open choices for each sentence of a batch, in shared arrays."""

from typing import NamedTuple

import numpy as np

from treefold_runtime.nodes import Sequences
from treefold_runtime.ragged import lengths_of, offsets_of, owners, ranges
from treefold_runtime.window.chunker import Proposals

_NONE = -1


class States(NamedTuple):
    """Sequences about to be chunked, at most one for each sentence."""

    sentences: np.ndarray
    sequences: Sequences
    levels: np.ndarray
    scores: np.ndarray

    def take(self, rows: np.ndarray) -> "States":
        sequences = self.sequences.take(rows)
        return States(self.sentences[rows], sequences, self.levels[rows], self.scores[rows])


class Pool:
    """Columns that grow at the end."""

    def __init__(self, *types: type) -> None:
        self.columns: list[np.ndarray] = [np.zeros(0, dtype=each) for each in types]
        self._count = 0

    def add(self, *columns: np.ndarray) -> int:
        """Returns the number of the first new row."""
        first, self._count = self._count, self._count + len(columns[0])
        if self._count > len(self.columns[0]):
            self.columns = [np.resize(column, 2 * self._count) for column in self.columns]
        for column, values in zip(self.columns, columns, strict=True):
            column[first : self._count] = values
        return first

    def take(self, rows: np.ndarray) -> list[np.ndarray]:
        return [column[rows] for column in self.columns]


class Stacks:
    """A frame holds a state, its proposals, and which of them its next hypothesis may use."""

    def __init__(self, sentences: int) -> None:
        self._tops = np.full(sentences, _NONE)
        self._nodes = Pool(np.intp)
        self._proposals = Pool(np.intp, np.intp, np.intp, float, float, float, bool)
        # The frame below, first node, nodes, first proposal, proposals, level, score.
        self._frames = Pool(np.intp, np.intp, np.intp, np.intp, np.intp, np.intp, float)

    def push(self, states: States, proposals: Proposals) -> None:
        """Add a frame for each state that has proposals."""
        counts = np.bincount(proposals.row, minlength=len(states.sentences))
        offsets = states.sequences.offsets
        first_nodes = self._nodes.add(states.sequences.nodes) + offsets[:-1]
        offered = np.ones(len(proposals.row), dtype=bool)
        first_proposals = self._proposals.add(*proposals[1:], offered) + offsets_of(counts)[:-1]
        below = self._tops[states.sentences]
        frames = (below, first_nodes, lengths_of(offsets), first_proposals, counts, *states[2:])
        rows = counts.nonzero()[0]
        first = self._frames.add(*(column[rows] for column in frames))
        self._tops[states.sentences[rows]] = np.arange(first, first + len(rows))

    def any_open(self, sentences: np.ndarray) -> np.ndarray:
        return self._tops[sentences] != _NONE

    def peek(self, sentences: np.ndarray) -> tuple[States, Proposals, np.ndarray, np.ndarray]:
        """The top frames: states, proposals, which are on offer, and handles for `offer`."""
        frames = self._frames.take(self._tops[sentences])
        _, first_nodes, lengths, first_proposals, counts, levels, scores = frames
        [nodes] = self._nodes.take(ranges(first_nodes, lengths))
        states = States(sentences, Sequences(nodes, offsets_of(lengths)), levels, scores)
        handles = ranges(first_proposals, counts)
        *columns, offered = self._proposals.take(handles)
        return states, Proposals(owners(counts), *columns), offered, handles

    def offer(self, handles: np.ndarray, offered: np.ndarray) -> None:
        self._proposals.columns[-1][handles] = offered

    def pop(self, sentences: np.ndarray) -> None:
        self._tops[sentences] = self._frames.columns[0][self._tops[sentences]]
