"""The objective (section 3.1), and the gain, split and line search that lower it (section 3.2).

An example i has a bias b(i), a sign y(i), features X(i) and a score h(i) = Θ · X(i). With the
paper's numbers:

    (4)   objective   R = L + Ω
    (5)   loss        L = Σ l(i), over the examples
    (6)               l(i) = b(i) ln(1 + exp(-μ(i)))
    (7)   margin      μ(i) = y(i) h(i)
    (9)   penalty     Ω = λ Σ |Θ_f|, over the compound features
    (10)  gradient    ∂L/∂Θ_f = Σ ∂l(i)/∂μ(i) · ∂μ(i)/∂Θ_f
    (11)              ∂μ(i)/∂Θ_f = y(i) X_f(i)
    (12)  weight      w(i) = -∂l(i)/∂μ(i) = b(i) / (1 + exp(μ(i)))
    (13)              ∂L/∂Θ_f = -Σ y(i) w(i), over the examples with f

Training never adds R up: it needs only the slopes, and finds a minimum where they balance.
"""

import math

import numpy as np

# Confidences are multiples of 2^-GRID_BITS, so that float32 adds them exactly.
GRID_BITS = 8
_LARGEST_VALUE = 16.0
_LEAST_WEIGHT = 1e-30  # with no penalty, nothing opposes the step in a leaf of one sign


def gain(gradient: float, penalty: float) -> float:
    """Equation 14: the slope of the loss, less that of the penalty (equation 9)."""
    return max(0.0, abs(gradient) - penalty)


def best_split(total: float, gradients: np.ndarray, penalty: float, margin: float) -> int | None:
    """Equations 15 and 16, given the sum of y·w over a node and over its examples with each atom.

    Departure: the split must raise the gain by more than `margin`. At 0, any atom that picks out
    one example of the opposite sign splits a node, and on a sample such splits are noise.
    """
    if not len(gradients):
        return None
    best, highest = None, gain(total, penalty) + margin
    # The children's gain is convex in the atom's gradient, so one of the extremes is best.
    for atom in (int(gradients.argmax()), int(gradients.argmin())):
        inside = float(gradients[atom])
        gained = gain(inside, penalty) + gain(total - inside, penalty)
        if gained > highest:
            best, highest = atom, gained
    return best


def line_search(
    odds: np.ndarray, bias: np.ndarray, positives: int, penalty: float
) -> tuple[float, float]:
    """The confidence that minimises equation 4 over a leaf (step 1.12), and the leaf's gain.

    `odds` is exp(μ) for each of the leaf's examples, of which the first are the `positives`.
    """
    sides = [(odds[:positives], bias[:positives]), (odds[positives:], bias[positives:])]
    weights = [_total_weight(*side, 1.0) for side in sides]
    # Equations 10 and 11, negated: the weight of the positives less that of the negatives.
    gradient = weights[0][0] - weights[1][0]
    if abs(gradient) <= penalty:
        return 0.0, 0.0
    if gradient < 0:
        sides.reverse()
        weights.reverse()
    # At the minimum, the weight of the examples that want a larger step equals that of the others
    # plus the penalty. Their log ratio is nearly linear in the step, which suits Newton's method.
    step, low, high, tolerance = 0.0, 0.0, _LARGEST_VALUE, 2.0**-GRID_BITS
    while high - low > tolerance:
        (favouring, favouring_slope), (opposing, opposing_slope) = weights
        opposing = max(opposing + penalty, _LEAST_WEIGHT)
        low, high = (step, high) if favouring > opposing else (low, step)
        slope = favouring_slope / favouring + opposing_slope / opposing
        move = math.log(favouring / opposing) / max(slope, 1e-9)
        step += move
        if abs(move) < 8 * tolerance:
            break
        if not low < step < high:
            step = (low + high) / 2
        weights = [
            _total_weight(*sides[0], math.exp(step)),
            _total_weight(*sides[1], math.exp(-step)),
        ]
    return math.copysign(step, gradient), gain(gradient, penalty)


def _total_weight(odds: np.ndarray, bias: np.ndarray, factor: float) -> tuple[float, float]:
    """How fast the loss of equations 5 and 6 falls as these examples' margins grow, which is Σw.

    The odds are first multiplied by `factor`. The second result is how fast Σw itself falls.
    """
    error = odds * factor
    error += 1
    np.reciprocal(error, out=error)
    weight = float(bias @ error)
    error *= error
    return weight, weight - float(bias @ error)
