"""Of two overlapping chunks the likelier wins, in all sequences at once."""

import numpy as np

from treefold_runtime.ragged import offsets_of, owners, ranges

_MOST_ROUNDS = 8


def resolve(starts: np.ndarray, arities: np.ndarray, positions: int) -> np.ndarray:
    """Which chunks are taken if each, in order, is taken unless it overlaps one taken before.

    A chunk that comes first at all its positions is sure to be taken. Each round takes those and
    discards what overlaps them.
    """
    taken = np.zeros(len(starts), dtype=bool)
    covered = np.zeros(positions, dtype=bool)
    undecided = np.arange(len(starts))
    for _ in range(_MOST_ROUNDS):
        if not len(undecided):
            return taken
        sizes = arities[undecided]
        members, chunks = ranges(starts[undecided], sizes), owners(sizes)
        bounds = offsets_of(sizes)[:-1]
        earliest = np.full(positions, len(undecided))
        np.minimum.at(earliest, members, chunks)
        wins = np.logical_and.reduceat(earliest[members] == chunks, bounds)
        taken[undecided[wins]] = True
        covered[members[wins[chunks]]] = True
        undecided = undecided[~np.logical_or.reduceat(covered[members], bounds)]
    # A long run of equal chunks would need a round for each, which is quadratic.
    for chunk in undecided.tolist():
        places = covered[starts[chunk] : starts[chunk] + arities[chunk]]
        if not places.any():
            places[:] = taken[chunk] = True
    return taken
