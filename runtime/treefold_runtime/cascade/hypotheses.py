"""One level's label sequences and their probabilities, for many sequences at once.

On a chunking level, a sequence of several symbols must chunk something: all O is no hypothesis.
"""

import numpy as np

from treefold_runtime.chain.layout import Edges
from treefold_runtime.chain.normaliser import log_normalisers
from treefold_runtime.chain.one_chunk import best_single_chunk
from treefold_runtime.chain.top import Paths, top_paths
from treefold_runtime.chain.viterbi import best_labels, path_scores
from treefold_runtime.ragged import lengths_of, offsets_of, ranges, ranks_within

_POSITIONS_WORTH_A_PASS = 4096


def best_hypothesis(
    states: np.ndarray, offsets: np.ndarray, edges: Edges, level: int
) -> np.ndarray:
    """The label of each position."""
    labels = best_labels(states, offsets, edges)
    if not level or (len(offsets) == 2 and np.count_nonzero(labels)):
        return labels
    idle = _idle(labels, offsets).nonzero()[0]
    if len(idle):
        lengths = lengths_of(offsets)[idle]
        positions = ranges(offsets[idle], lengths)
        if edges.weighted:
            paths = _top_paths_of(idle, states, offsets, edges, 2, np.full(len(idle), np.inf))
            labels[positions] = paths.take(np.arange(1, len(paths.rows), 2)).labels
        else:
            labels[positions] = best_single_chunk(states[positions], offsets_of(lengths), edges)
    return labels


def top_hypotheses(
    distinct_states: np.ndarray,
    copies: np.ndarray,
    offsets: np.ndarray,
    edges: Edges,
    level: int,
    count: int,
    floors: np.ndarray,
    margin: float,
) -> tuple[Paths, np.ndarray]:
    """Each sequence's `count` best hypotheses and their log probabilities.

    Position p has row `copies[p]` of `distinct_states`. Hypotheses below the sequence's floor, or
    over `margin` below its best, may be left out.
    """
    _lower_to_zero(distinct_states)
    log_z = log_normalisers(distinct_states, offsets, edges, copies, precise=True)
    states = distinct_states.take(copies, axis=0)
    everywhere = np.arange(len(states))
    if count == 1:
        labels = best_hypothesis(states, offsets, edges, level)
        paths = Paths(np.arange(len(log_z)), labels, offsets)
        return paths, path_scores(states, everywhere, labels, offsets, edges) - log_z
    # No probability is above 1, so a hypothesis above the floor is within -floor of the best.
    paths = top_paths(
        states, offsets, edges, count + 1, np.minimum(-floors, margin), floors + log_z
    )
    if level and margin < np.inf:
        # Where the best path is no hypothesis, the margin counts from the next one.
        idle = paths.rows[_idle(paths.labels, paths.offsets) & (ranks_within(paths.rows) == 0)]
        if len(idle):
            again = _top_paths_of(idle, states, offsets, edges, count + 1, -floors[idle])
            paths = paths.take((~np.isin(paths.rows, idle)).nonzero()[0]).merged(again)
    admissible = np.arange(len(paths.rows))
    if level:
        admissible = (~_idle(paths.labels, paths.offsets)).nonzero()[0]
    paths = paths.take(admissible[ranks_within(paths.rows[admissible]) < count])
    if not len(paths.rows):
        return paths, np.zeros(0)
    positions = ranges(offsets[paths.rows], lengths_of(paths.offsets))
    scores = path_scores(states, positions, paths.labels, paths.offsets, edges)
    return paths, scores - log_z[paths.rows]


class ScoreTally:
    """Sums each sentence's log probabilities at beam 1, where nothing waits for them.

    Small levels are held back and normalised together, in one pass over positions.
    """

    def __init__(self, sentences: int) -> None:
        self._totals = np.zeros(sentences)
        self._waiting: list[tuple[np.ndarray, ...]] = []
        self._positions = 0
        self._edges: Edges | None = None

    def add(
        self,
        sentences: np.ndarray,
        states: np.ndarray,
        labels: np.ndarray,
        lengths: np.ndarray,
        edges: Edges,
    ) -> None:
        if edges is not self._edges or self._positions > _POSITIONS_WORTH_A_PASS:
            self.totals()
        self._edges = edges
        self._waiting.append((sentences, states, labels, lengths))
        self._positions += len(labels)

    def totals(self) -> np.ndarray:
        if self._waiting and self._edges:
            sentences, states, labels, lengths = (
                parts[0] if len(parts) == 1 else np.concatenate(parts)
                for parts in zip(*self._waiting, strict=True)
            )
            offsets = offsets_of(lengths)
            _lower_to_zero(states)
            scores = path_scores(states, np.arange(len(labels)), labels, offsets, self._edges)
            scores -= log_normalisers(states, offsets, self._edges, precise=False)
            np.add.at(self._totals, sentences, np.minimum(scores, 0))
        self._waiting, self._positions = [], 0
        return self._totals


def _top_paths_of(
    rows: np.ndarray,
    states: np.ndarray,
    offsets: np.ndarray,
    edges: Edges,
    count: int,
    slack: np.ndarray,
) -> Paths:
    lengths = lengths_of(offsets)[rows]
    own = states.take(ranges(offsets[rows], lengths), axis=0)
    paths = top_paths(own, offsets_of(lengths), edges, count, slack)
    return paths._replace(rows=rows[paths.rows])


def _idle(labels: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Which sequences have several symbols and chunk none."""
    return (np.maximum.reduceat(labels, offsets[:-1]) == 0) & (lengths_of(offsets) > 1)


def _lower_to_zero(states: np.ndarray) -> None:
    """Make each position's best score 0, which changes no probability."""
    states -= states[np.arange(len(states)), states.argmax(axis=1), None]
