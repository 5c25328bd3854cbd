"""The naive Bayes filter of one label (Tsuruoka and Tsujii 2005, section 5).

    P(y | c, l, r) = P(c | y) P(l | y) P(r | y) P(y) / the sum of the same over both values of y

so its log odds are a sum with one term for each of the right-hand side c and the neighbours l, r.
"""

import numpy as np

from treefold_reference.window.examples import Design


def fit_naive_bayes(design: Design, positive: np.ndarray) -> tuple[np.ndarray, float]:
    """The weights and the bias, with Laplace smoothing.

    Each template has one more value than was seen, which stands for all unseen ones. Its term goes
    into the bias, so that an unseen value weighs nothing.
    """
    positives, negatives = int(positive.sum()), int((~positive).sum())
    with_phrase = design.matrix.T @ positive.astype(np.float64)
    without = design.matrix.T @ (~positive).astype(np.float64)
    outcomes = np.bincount(design.features[:, 0]) + 1
    unseen = np.log((negatives + outcomes) / (positives + outcomes)).sum()
    prior = np.log((positives + 1) / (negatives + 1))
    return np.log((with_phrase + 1) / (without + 1)), float(prior + unseen)
