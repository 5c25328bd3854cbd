"""Viterbi for one short sequence whose edges weigh nothing, in a fixed number of NumPy calls."""

from operator import add

import numpy as np

from treefold_runtime.chain.layout import Edges

LONGEST_SHORT = 32  # the work is quadratic


def short_best_labels(states: np.ndarray, edges: Edges) -> list[int]:
    """As `best_labels`. A chunk from s to t scores begin[s] - total[s] + total[t], where `total`
    is the running sum of the inside scores, so all chunks can be scored at once.
    """
    if len(states) == 1:
        return [int(states[0, : edges.free].argmax())]
    delta = states.T.astype(np.float64, order="C")
    total = np.add.accumulate(delta[edges.insides], axis=1)
    opening = delta[edges.begins] - total
    ending_at = np.maximum.reduce(total[:, :, None] + opening[:, None, :]).tolist()
    bests = [0.0]  # of each prefix
    for chunks, outside in zip(ending_at, delta[0].tolist(), strict=True):
        bests.append(max(bests[-1] + outside, *map(add, bests, chunks)))
    before = np.array(bests[:-1])
    delta[: edges.free] += before
    opening += before
    delta[edges.insides, 0] = -np.inf
    delta[edges.insides, 1:] = np.maximum.accumulate(opening, axis=1)[:, :-1] + total[:, 1:]
    labels: list[int] = delta.argmax(axis=0).tolist()
    for t in range(len(labels) - 2, -1, -1):
        if (inside := labels[t + 1]) >= edges.free:
            begin = inside - edges.inside
            labels[t] = begin if delta[begin, t] >= delta[inside, t] else inside
    return labels
