"""Multi-tagging (section 2): each word gets every category within a factor β of its best."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from treefold_trees.settings.ccg import Level


class Candidate(NamedTuple):
    position: int
    category: int
    log_probability: float
    log_ratio: float  # against the word's best category: the logarithm of its β value


def within_beta(log_probabilities: np.ndarray, beta: float) -> list[Candidate]:
    """`log_probabilities` has the shape (words, categories)."""
    ratios = log_probabilities - log_probabilities.max(axis=1, keepdims=True)
    return [
        Candidate(word, label, log_probabilities.item(word, label), ratios.item(word, label))
        for word, label in np.argwhere(ratios >= math.log(beta)).tolist()
    ]


def by_level(
    supertag: Callable[[int], np.ndarray], levels: Iterable[Level]
) -> Iterator[list[Candidate]]:
    """For each β level in turn, the categories that no earlier level gave.

    `supertag` gives a sentence's log probabilities under a cutoff of the tag dictionary.
    """
    supertag = cache(supertag)
    given: set[tuple[int, int]] = set()
    for beta, cutoff in levels:
        level = within_beta(supertag(cutoff), beta)
        yield [candidate for candidate in level if candidate[:2] not in given]
        given.update(candidate[:2] for candidate in level)
