"""log Z by the forward algorithm, on probabilities rescaled at each position."""

import numpy as np

from treefold_runtime.chain.layout import Edges, Steps

# log Z is rounded to this grid, so that log probabilities add and compare exactly.
_GRID = 2.0**20
_LOWEST_SINGLE = np.float32(-80)  # exp of anything lower is subnormal in float32, and slow


def log_normalisers(
    states: np.ndarray,
    offsets: np.ndarray,
    edges: Edges,
    rows: np.ndarray | None = None,
    *,
    precise: bool,
) -> np.ndarray:
    """One per sequence. No score in `states` is positive; `rows` may say which is each position's.

    Unless `precise`, exponentials are in float32: four times faster, and good to about 1e-6 a
    sequence, which is enough where no decision depends on them.
    """
    factors = _exp(states, precise)
    if not edges.weighted and not edges.inside:
        totals = np.einsum("ij->i", factors if rows is None else factors[rows])
        return _on_grid(np.add.reduceat(np.log(totals, dtype=np.float64), offsets[:-1]))
    steps = Steps.of(offsets)
    factors = factors.take(steps.positions if rows is None else rows[steps.positions], axis=0)
    totals = np.empty(len(factors))
    forward = _weighted_totals if edges.weighted else _unweighted_totals
    totals[steps.positions] = forward(factors, steps, edges)
    return _on_grid(np.add.reduceat(np.log(totals), offsets[:-1]))


def _weighted_totals(factors: np.ndarray, steps: Steps, edges: Edges) -> np.ndarray:
    """alpha_t = (alpha_t-1 @ exp(edges)) * factors_t, divided by its total."""
    edge_factors = np.exp(edges.weights.astype(np.float64))
    totals = np.empty(len(factors))
    alpha = np.zeros((steps.sizes[0], edges.labels))
    alpha[:, : edges.free] = 1
    for start, size in zip(steps.starts, steps.sizes, strict=False):
        if start:
            alpha = alpha[:size] @ edge_factors
        alpha *= factors[start : start + size]
        alpha /= np.einsum("ij->i", alpha, out=totals[start : start + size])[:, None]
    return totals


def _unweighted_totals(factors: np.ndarray, steps: Steps, edges: Edges) -> np.ndarray:
    """Without edge weights it is enough to know the mass that is in an open chunk of each label.

    open_t = B_t + open_t-1 * I_t, and the total adds O.
    """
    totals = factors[:, 0].astype(np.float64)
    begins, insides = factors[:, edges.begins], factors[:, edges.insides]
    open_mass = np.zeros((steps.sizes[0], edges.inside), dtype=factors.dtype)
    for start, size in zip(steps.starts, steps.sizes, strict=False):
        block = slice(start, start + size)
        open_mass, total = open_mass[:size], totals[block]
        open_mass *= insides[block]
        open_mass += begins[block]
        total += np.einsum("ij->i", open_mass)
        open_mass /= total.astype(factors.dtype)[:, None]
    return totals


def _exp(states: np.ndarray, precise: bool) -> np.ndarray:
    if precise:
        return np.exp(states, dtype=np.float64)
    floored = np.maximum(states, _LOWEST_SINGLE)
    return np.exp(floored, out=floored)


def _on_grid(values: np.ndarray) -> np.ndarray:
    return np.rint(values * _GRID) / _GRID
