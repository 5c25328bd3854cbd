"""The best labelling that has exactly one chunk, where edges weigh nothing."""

import numpy as np

from treefold_runtime.chain.layout import Edges
from treefold_runtime.ragged import best_of_groups, lengths_of, owners, ranges


def best_single_chunk(states: np.ndarray, offsets: np.ndarray, edges: Edges) -> np.ndarray:
    """The label of each position. Where all O is the best labelling, this is the second best.

    Against O, a chunk from s to t gains begin[s] + total[t] - total[s], where `total` is the
    running sum of the inside scores. So a running maximum over s finds every best chunk.
    """
    sequence, places = owners(lengths_of(offsets)), np.arange(len(states))
    gains = states.astype(np.float64) - states[:, :1]
    total = gains[:, edges.insides].cumsum(axis=0)
    opening = gains[:, edges.begins] - total
    # Each sequence is lifted above the one before, so that the running maximum starts afresh.
    lift = (np.ptp(opening) + 1) * sequence[:, None]
    opening += lift
    best_opening = np.maximum.accumulate(opening, axis=0)
    opens_here = opening == best_opening
    starts = np.maximum.accumulate(opens_here * places[:, None], axis=0)
    ending = best_opening - lift + total
    # Ties go to the earliest end, then to the lowest label there, then to the latest start.
    by_label = np.hstack([np.where(opens_here, ending, -np.inf), ending])
    ends = best_of_groups(sequence, -ending.max(axis=1), 1)
    kinds = by_label[ends].argmax(axis=1) % edges.inside
    firsts = starts[ends, kinds]
    labels = np.zeros(len(states), dtype=np.intp)
    labels[ranges(firsts + 1, ends - firsts)] = (edges.free + kinds).repeat(ends - firsts)
    labels[firsts] = edges.begins.start + kinds
    return labels
