"""The k best label sequences: forward Viterbi bounds, then branch-and-bound from the end."""

from typing import NamedTuple

import numpy as np

from treefold_runtime.chain.layout import Edges, Steps
from treefold_runtime.chain.viterbi import STEPS_BETWEEN_RECENTRING, prefix_bounds
from treefold_runtime.ragged import lengths_of, offsets_of, ranges, ranks_within

_SCORE_GRID = 2**12  # the finest grid that any scorer uses
_LARGEST_REGRET = 2**11  # float32 is exact on that grid for twice this


class Paths(NamedTuple):
    """Label sequences, by the sequence that they label and best first."""

    rows: np.ndarray
    labels: np.ndarray  # flat
    offsets: np.ndarray

    def take(self, paths: np.ndarray) -> "Paths":
        lengths = lengths_of(self.offsets)[paths]
        labels = self.labels[ranges(self.offsets[paths], lengths)]
        return Paths(self.rows[paths], labels, offsets_of(lengths))

    def merged(self, other: "Paths") -> "Paths":
        rows, labels = np.append(self.rows, other.rows), np.append(self.labels, other.labels)
        offsets = np.append(self.offsets, other.offsets[1:] + len(self.labels))
        return Paths(rows, labels, offsets).take(rows.argsort(kind="stable"))


def top_paths(
    states: np.ndarray,
    offsets: np.ndarray,
    edges: Edges,
    count: int,
    slack: np.ndarray,
    lowest: np.ndarray | None = None,
) -> Paths:
    """Each sequence's `count` best label sequences, of those within its `slack` of the best.

    Those that score below the sequence's `lowest` may be left out too.

    A suffix's regret is how far the best path that ends in it falls short of the best of all. It is
    exact, so keeping each sequence's `count` lowest at every step loses nothing. Suffixes stay in
    the order of their labels from the end, which is the order that breaks ties.
    """
    steps = Steps.of(offsets)
    delta = prefix_bounds(states, steps, edges)
    limits = np.clip(slack[steps.order], 0, _LARGEST_REGRET)
    if lowest is not None:
        last_steps = lengths_of(offsets)[steps.order] - 1
        best = delta[np.take(steps.starts, last_steps) + np.arange(len(limits))].max(axis=1)
        known = last_steps < STEPS_BETWEEN_RECENTRING
        limits[known] = np.minimum(limits, best - lowest[steps.order])[known]
    limits = (np.ceil(limits * _SCORE_GRID) / _SCORE_GRID).astype(np.float32)
    rows, labels = np.zeros((2, 0), dtype=np.intp)
    regrets = np.zeros(0, dtype=np.float32)
    trail, begun = [], 0
    for start, size in zip(steps.starts[-2::-1], reversed(steps.sizes), strict=True):
        if size > begun:  # these sequences end here
            rows = np.concatenate([rows, np.arange(begun, size)])
            labels = np.concatenate([labels, np.full(size - begun, edges.labels)])
            regrets = np.concatenate([regrets, np.zeros(size - begun, dtype=np.float32)])
            begun = size
        bounds = delta.take(start + rows, axis=0)
        bounds += edges.into.take(labels, axis=0)
        origins = bounds[np.arange(len(rows)), bounds.argmax(axis=1)] + regrets
        cells = (bounds >= (origins - limits[rows])[:, None]).ravel().nonzero()[0]
        parents, labels = np.divmod(cells, edges.labels)
        rows, regrets = rows[parents], origins[parents] - bounds.ravel()[cells]
        if (rows[count:] == rows[:-count]).any():
            order = _by_regret(rows, regrets)
            ranks = ranks_within(rows)
            last = order[ranks == count - 1]
            limits[rows[last]] = regrets[last]
            kept = np.sort(order[ranks < count])
            rows, regrets, parents, labels = rows[kept], regrets[kept], parents[kept], labels[kept]
        trail.append((parents, labels))
    return _follow(trail, _by_regret(rows, regrets), rows, steps, offsets)


def _by_regret(rows: np.ndarray, regrets: np.ndarray) -> np.ndarray:
    return ((rows << 32) + (regrets * _SCORE_GRID).astype(np.int64)).argsort(kind="stable")


def _follow(
    trail: list[tuple[np.ndarray, np.ndarray]],
    suffixes: np.ndarray,
    rows: np.ndarray,
    steps: Steps,
    offsets: np.ndarray,
) -> Paths:
    """Read each whole suffix's labels from the first position on."""
    sequences = steps.order[rows]
    by_sequence = sequences.argsort(kind="stable")
    path_offsets = offsets_of(lengths_of(offsets)[sequences[by_sequence]])
    places = np.empty_like(by_sequence)
    places[by_sequence] = path_offsets[:-1]
    result = np.empty(path_offsets[-1], dtype=np.intp)
    alive = rows.searchsorted(steps.sizes).tolist()
    for t, (parents, labels) in enumerate(reversed(trail)):
        suffixes = suffixes[: alive[t]]
        result[places[: alive[t]] + t] = labels[suffixes]
        suffixes = parents[suffixes]
    return Paths(sequences[by_sequence], result, path_offsets)
