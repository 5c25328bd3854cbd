"""Grouping sorted keys, and arrays that grow. They cost less per call than NumPy's `unique`."""

import numpy as np

from treefold_runtime.ragged import lengths_of, owners


def run_starts(ordered: np.ndarray) -> np.ndarray:
    """Where each run of equal values starts, and at last where the last one ends."""
    changes = np.ones(len(ordered) + 1, bool)
    np.not_equal(ordered[1:], ordered[:-1], out=changes[1:-1])
    return changes.nonzero()[0]


def distinct(ordered: np.ndarray) -> np.ndarray:
    return ordered[run_starts(ordered)[:-1]]


def classes_of(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct keys in ascending order, and each key's place among them."""
    order = keys.argsort()
    ordered, places = keys[order], np.empty(len(keys), np.intp)
    starts = run_starts(ordered)
    places[order] = owners(lengths_of(starts))
    return ordered[starts[:-1]], places


def extended(array: np.ndarray, used: int, values: np.ndarray) -> np.ndarray:
    if used + len(values) > len(array):
        array = np.concatenate([array[:used], np.empty(used + len(values), array.dtype)])
    array[used : used + len(values)] = values
    return array
