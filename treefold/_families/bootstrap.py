"""95% intervals for comparing two systems on the same sentences, by the paired bootstrap."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treefold_trees.scoring.brackets import Counts

CHANGE_COLUMNS = ("F1 change", "95% from", "95% to")

_RESAMPLES = 1000


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def f1_change(before: Sequence[Counts], after: Sequence[Counts]) -> Estimate:
    """In points, from the counts of each sentence."""

    def f1(sentences: Sequence[Counts]) -> np.ndarray:
        matched = _totals([each.matched for each in sentences])
        return _percent(2 * matched, _totals([each.gold + each.test for each in sentences]))

    return _estimate(f1(after) - f1(before), decimals=2)


def time_saved(before: Sequence[float], after: Sequence[float]) -> Estimate:
    """In percent, from the seconds of each sentence."""
    whole = _totals(before)
    return _estimate(_percent(whole - _totals(after), whole), decimals=1)


def _totals(values: Sequence[float]) -> np.ndarray:
    """The sum of the values, and then that of each resample. Every call draws the same places."""
    rng, array = np.random.default_rng(0), np.array(values)
    resamples = (array[rng.integers(len(array), size=len(array))] for _ in range(_RESAMPLES))
    return np.array([array.sum(), *map(np.sum, resamples)], dtype=float)


def _percent(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.divide(100 * part, whole, out=np.zeros_like(part), where=whole > 0)


def _estimate(statistics: np.ndarray, decimals: int) -> Estimate:
    low, high = np.percentile(statistics[1:], [2.5, 97.5])
    return Estimate(*(round(float(each), decimals) for each in (statistics[0], low, high)))
