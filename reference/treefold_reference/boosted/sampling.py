"""Estimating the gradients from a sample of the examples (section 4).

The paper leaves the method to Turian and Melamed's workshop paper of the same year. Both ways of
sampling here keep the expected value of every sum over the examples.
"""

import numpy as np

_EASY = 0.005  # an example with less error than this is thinned as far as it can be


def priority_sample(
    weights: np.ndarray, draws: np.ndarray, size: int, least: float
) -> tuple[np.ndarray, np.ndarray]:
    """At most `size` examples for one tree, and their weights, given a uniform draw for each.

    An example lighter than a threshold is kept with probability w / threshold, and then weighs as
    much as the threshold. The threshold is `least`, unless that would keep too many.
    """
    threshold = np.float32(least)
    sample = np.flatnonzero(weights > draws * threshold)
    if len(sample) > size:
        priorities = weights[sample] / np.maximum(draws[sample], np.float32(1e-12))
        threshold = np.partition(priorities, -size - 1)[-size - 1]
        sample = sample[priorities > threshold]
    return sample, np.maximum(weights[sample], threshold)


def keeping_probabilities(
    bias: np.ndarray, weights: np.ndarray, positives: int, limit: float
) -> np.ndarray:
    """Each example's probability of staying for the next stage. The first `positives` always stay.

    Departure: for speed, negatives that are both light and well classified are dropped for good.
    Those that stay take over the bias of the others, up to `limit` each.
    """
    probabilities = np.minimum(np.maximum(bias, weights / _EASY) / limit, 1)
    probabilities[:positives] = 1
    return probabilities
