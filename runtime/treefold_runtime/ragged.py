"""Rows of different lengths, kept as one flat array with offsets."""

from collections.abc import Iterator

import numpy as np


def offsets_of(lengths: np.ndarray) -> np.ndarray:
    """Where each row starts, and at last where the last one ends."""
    offsets = np.zeros(len(lengths) + 1, dtype=np.intp)
    np.add.accumulate(lengths, out=offsets[1:], dtype=np.intp)
    return offsets


def lengths_of(offsets: np.ndarray) -> np.ndarray:
    return offsets[1:] - offsets[:-1]


def owners(lengths: np.ndarray) -> np.ndarray:
    """The row of each flat element: [2, 0, 1] gives [0, 0, 2]."""
    return np.arange(len(lengths)).repeat(lengths)


def ranges(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The ranges from each start, joined: starts [5, 1], lengths [2, 3] give [5, 6, 1, 2, 3]."""
    shifts = (starts + lengths - lengths.cumsum()).repeat(lengths)
    return shifts + np.arange(len(shifts))


def ranks_within(groups: np.ndarray) -> np.ndarray:
    """For sorted group numbers, each element's place in its group: [4, 4, 7] gives [0, 1, 0]."""
    return np.arange(len(groups)) - groups.searchsorted(groups)


def best_of_groups(groups: np.ndarray, costs: np.ndarray, count: int) -> np.ndarray:
    """The indices of each group's `count` lowest costs, by group and cost; ties keep order."""
    order = np.lexsort((costs, groups))
    return order[ranks_within(groups[order]) < count]


def row_slices(offsets: np.ndarray, size: int) -> Iterator[slice]:
    """Runs of whole rows with at most `size` elements; a longer row stands alone."""
    first, rows = 0, len(offsets) - 1
    while first < rows:
        last = max(first + 1, int(offsets.searchsorted(offsets[first] + size, "right")) - 1)
        yield slice(first, last)
        first = last


def padded_slices(offsets: np.ndarray, size: int) -> Iterator[slice]:
    """As `row_slices`, where each row counts as much as the longest of its run."""
    first, lengths = 0, lengths_of(offsets)
    while first < len(lengths):
        longest = np.maximum.accumulate(lengths[first : first + size])
        fitting = np.count_nonzero(longest * np.arange(1, len(longest) + 1) <= size)
        last = first + max(1, int(fitting))
        yield slice(first, last)
        first = last
