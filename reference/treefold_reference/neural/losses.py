"""Negative log-likelihoods. Each leaves its gradient on the scores."""

import numpy as np

from treefold_reference.neural.tape import Value

NO_TARGET = -1
# Far smaller probabilities would be subnormal, and slow every product that meets them.
_LOWEST_LOG = -30


def softmax_loss(
    scores: Value, targets: np.ndarray, allowed: np.ndarray | None = None, weight: float = 1
) -> float:
    """Each row chooses one column, among those `allowed`. Rows with `NO_TARGET` do not count."""
    logits = scores.data if allowed is None else np.where(allowed, scores.data, -np.inf)
    logits = np.maximum(logits - logits.max(axis=1, keepdims=True), _LOWEST_LOG)
    known = np.flatnonzero(targets != NO_TARGET)
    gradient = np.exp(logits)
    totals = gradient.sum(axis=1)
    gradient *= ((targets != NO_TARGET) / totals * weight)[:, None]
    gradient[known, targets[known]] -= weight
    scores.accumulate(gradient)
    return weight * float(np.log(totals[known]).sum() - logits[known, targets[known]].sum())


def logistic_loss(scores: Value, targets: np.ndarray) -> float:
    """Each score is the log odds of a fact of its own, and its target is a probability."""
    logits = scores.data.clip(_LOWEST_LOG, -_LOWEST_LOG)
    odds = np.exp(logits)
    scores.accumulate(odds / (1 + odds) - targets[:, None])
    return float(np.log1p(odds).sum() - targets @ logits[:, 0])
