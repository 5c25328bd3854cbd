"""The best label sequence. Of equals, the one with the lower label at the last difference."""

import numpy as np

from treefold_runtime.chain.layout import Edges, Steps
from treefold_runtime.ragged import lengths_of, offsets_of, ranges

_STEPS_BETWEEN_RECENTRING = 64
_ROWS_IN_CACHE = 96
_FEW_ROWS = 16


def best_labels(states: np.ndarray, offsets: np.ndarray, edges: Edges) -> np.ndarray:
    """The label of each position."""
    if edges.weighted:
        return _viterbi(states, offsets, edges)
    # Without edge weights, each position's best label is right wherever the result is allowed.
    labels = states.argmax(axis=1)
    before = np.zeros_like(labels)
    before[1:] = labels[:-1]
    before[offsets[:-1]] = 0
    clashes = edges.forbidden[before, labels].nonzero()[0]
    if len(clashes):
        rows = np.unique(offsets.searchsorted(clashes, "right") - 1)
        lengths = lengths_of(offsets)[rows]
        positions = ranges(offsets[rows], lengths)
        labels[positions] = _viterbi(states[positions], offsets_of(lengths), edges)
    return labels


def path_scores(
    states: np.ndarray, positions: np.ndarray, labels: np.ndarray, offsets: np.ndarray, edges: Edges
) -> np.ndarray:
    """The score of each sequence of `labels`, whose rows of `states` are `positions`."""
    terms = states[positions, labels].astype(np.float64)
    if edges.weighted:
        entering = edges.weights[np.roll(labels, 1), labels]
        entering[offsets[:-1]] = 0
        terms += entering
    return np.add.reduceat(terms, offsets[:-1])


def prefix_bounds(states: np.ndarray, steps: Steps, edges: Edges) -> np.ndarray:
    """delta_t(y), the best score of a prefix that ends in y, in the order of `steps`.

    Each row is known only up to a constant, which keeps the sums small enough to be exact.
    """
    delta = states.take(steps.positions, axis=0)
    delta[: steps.sizes[0], edges.insides] = -np.inf
    for t in range(1, len(steps.sizes)):
        start, size = steps.starts[t - 1], steps.sizes[t]
        before, now = delta[start : start + size], delta[steps.starts[t] : steps.starts[t + 1]]
        begins, insides = before[:, edges.begins], before[:, edges.insides]
        if edges.weighted:
            now[:, : edges.free] += _max_plus(before, edges.weights[:, : edges.free])
            begins, insides = begins + edges.begin_to_inside, insides + edges.inside_to_inside
        else:
            now[:, : edges.free] += np.maximum.reduce(before, axis=1, keepdims=True)
        now[:, edges.insides] += np.maximum(begins, insides)
        if t % _STEPS_BETWEEN_RECENTRING == 0:
            now -= now.max(axis=1, keepdims=True)
    return delta


def _viterbi(states: np.ndarray, offsets: np.ndarray, edges: Edges) -> np.ndarray:
    steps = Steps.of(offsets)
    delta = prefix_bounds(states, steps, edges)
    chosen = np.empty(len(delta), dtype=np.intp)
    following = np.full(steps.sizes[0], edges.labels)
    for start, size in zip(steps.starts[-2::-1], reversed(steps.sizes), strict=True):
        bounds = delta[start : start + size] + edges.into.take(following[:size], axis=0)
        chosen[start : start + size] = following[:size] = bounds.argmax(axis=1)
    labels = np.empty_like(chosen)
    labels[steps.positions] = chosen
    return labels


def _max_plus(rows: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """result[i, y] = max over y' of rows[i, y'] + weights[y', y]."""
    if len(rows) <= _FEW_ROWS:
        return (rows[:, :, None] + weights).max(axis=1)
    # With the batch innermost, NumPy's loops are long enough to be vectorized.
    result = np.empty((weights.shape[1], len(rows)), dtype=np.float32)
    for first in range(0, len(rows), _ROWS_IN_CACHE):
        block = slice(first, first + _ROWS_IN_CACHE)
        columns = np.ascontiguousarray(rows[block].T)
        (columns[:, None, :] + weights[:, :, None]).max(axis=0, out=result[:, block])
    return result.T
