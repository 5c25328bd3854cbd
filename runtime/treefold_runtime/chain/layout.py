"""Which labels may follow which, and the order in which positions are visited."""

from typing import NamedTuple

import numpy as np

from treefold_runtime.ragged import lengths_of, offsets_of, ranges


class Edges:
    """Labels are free, or inside a chunk. A free label may start a sequence and follow any label.

    The last `inside` labels pair up with the `inside` before them: I-X only follows B-X or itself.
    Without `weights`, every edge that exists weighs nothing.
    """

    def __init__(self, labels: int, inside: int, weights: np.ndarray | None = None) -> None:
        self.labels, self.inside, self.free = labels, inside, labels - inside
        self.weighted = weights is not None
        self.begins = slice(self.free - inside, self.free)
        self.insides = slice(self.free, labels)
        i = np.arange(self.free, labels)
        if weights is None:
            weights = np.zeros((labels, labels), dtype=np.float32)
            weights[:, self.insides] = -np.inf
            weights[i - inside, i] = weights[i, i] = 0
        self.weights = weights
        self.begin_to_inside, self.inside_to_inside = weights[i - inside, i], weights[i, i]
        # Row y holds the edges into y. An extra label, which any may precede, ends every sequence.
        self.into = np.vstack([weights.T, np.zeros(labels, dtype=np.float32)])
        self.forbidden = np.isinf(weights)
        self.into_free = np.ascontiguousarray(weights[:, : self.free])
        # [a, b]: the most that coming from b can gain over coming from a, into any free label.
        self.advantage = np.array([(self.into_free - row).max(axis=1) for row in self.into_free])


class Steps(NamedTuple):
    """Positions regrouped so that step t is one block: position t of each sequence that has one.

    Sequences take the same rows in every block, longest first, so blocks only shrink.
    """

    order: np.ndarray  # the sequence in each row
    positions: np.ndarray  # the flat position of each regrouped one
    sizes: list[int]  # rows at each step
    starts: list[int]  # where each step's block starts, and where the last ends

    @classmethod
    def of(cls, offsets: np.ndarray) -> "Steps":
        if len(offsets) == 2:
            length = int(offsets[1])
            return cls(offsets[:1], np.arange(length), [1] * length, list(range(length + 1)))
        shortfalls = -lengths_of(offsets)
        order = shortfalls.argsort(kind="stable")
        steps = np.arange(-shortfalls[order[0]])
        sizes = shortfalls[order].searchsorted(-steps)
        positions = offsets[order][ranges(0 * sizes, sizes)] + steps.repeat(sizes)
        return cls(order, positions, sizes.tolist(), offsets_of(sizes).tolist())
