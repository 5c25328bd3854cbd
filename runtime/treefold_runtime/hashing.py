"""64-bit hashes of rows of integers, to find equal rows without comparing them.

Two different rows share a hash about once in 2^64.
"""

from collections.abc import Iterable

import numpy as np

_SPLITMIX = ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB))


def hashed(columns: Iterable[np.ndarray]) -> np.ndarray:
    """One hash a row. The order of the columns counts."""
    result = np.ones(1, dtype=np.uint64)
    for column in columns:
        result = result + column.astype(np.uint64)
        for shift, factor in _SPLITMIX:
            result ^= result >> np.uint64(shift)
            result *= np.uint64(factor)
    return result ^ (result >> np.uint64(31))


def distinct(hashes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One row for each different hash, and which of those stands for each row."""
    order = hashes.argsort()
    opens = np.ones(len(order), dtype=bool)
    np.not_equal(hashes[order[1:]], hashes[order[:-1]], out=opens[1:])
    copies = np.empty_like(order)
    copies[order] = opens.cumsum() - 1
    return order[opens], copies
