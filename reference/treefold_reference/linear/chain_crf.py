"""The first-order linear-chain CRF of Tsuruoka et al. 2009, section 3.1, on one sequence.

    score(y) = sum over t of states[t, y_t] + edges[y_t-1, y_t]        p(y | x) = exp score(y) / Z

Edge weights may differ from one position to the next, as they do if edges have features.
Of two label sequences with one score, the better has the lower label at the last place where they
differ.
"""

from bisect import insort
from typing import NamedTuple

import numpy as np

from treefold_reference.linear.grid import to_grid

# log Z is rounded to this grid, so that log probabilities add and compare exactly.
LOG_PROBABILITY_BITS = 20


class Chain(NamedTuple):
    states: np.ndarray  # (positions, labels); -inf forbids a label
    edges: np.ndarray  # (labels, labels), from row to column; -inf forbids a pair

    def edges_into(self, t: int) -> np.ndarray:
        """`edges` may also be (positions, labels, labels), where the first is not used."""
        return self.edges[t] if self.edges.ndim == 3 else self.edges

    @classmethod
    def without_edge_weights(cls, states: np.ndarray) -> "Chain":
        return cls(states, np.zeros((states.shape[1], states.shape[1])))


class Hypothesis(NamedTuple):
    labels: tuple[int, ...]
    log_probability: float


def forward(chain: Chain) -> np.ndarray:
    """alpha[t, y] = states[t, y] + log sum over y' of exp(alpha[t-1, y'] + edges[y', y])."""
    alpha = chain.states.copy()
    factors = chain._replace(edges=np.exp(chain.edges))
    for t in range(1, len(alpha)):
        alpha[t] += _log_product(alpha[t - 1], factors.edges_into(t))
    return alpha


def backward(chain: Chain) -> np.ndarray:
    """beta[t, y] = log sum over y' of exp(edges[y, y'] + states[t+1, y'] + beta[t+1, y'])."""
    beta = np.zeros_like(chain.states)
    factors = chain._replace(edges=np.exp(chain.edges))
    for t in reversed(range(len(beta) - 1)):
        beta[t] = _log_product(chain.states[t + 1] + beta[t + 1], factors.edges_into(t + 1).T)
    return beta


def log_partition(chain: Chain) -> float:
    return float(np.logaddexp.reduce(forward(chain)[-1]))


def marginals(chain: Chain) -> tuple[np.ndarray, np.ndarray]:
    """Forward-backward: p(y_t) as (positions, labels), and the expected count of each edge."""
    alpha, beta, log_z = forward(chain), backward(chain), log_partition(chain)
    after = chain.states + beta
    edges = chain.edges[1:] if chain.edges.ndim == 3 else chain.edges
    pairs = alpha[:-1, :, None] + edges + after[1:, None, :]
    return np.exp(alpha + beta - log_z), np.exp(pairs - log_z).sum(axis=0)


def viterbi_bounds(chain: Chain) -> np.ndarray:
    """delta[t, y] = states[t, y] + max over y' of (delta[t-1, y'] + edges[y', y])."""
    delta = chain.states.copy()
    for t in range(1, len(delta)):
        delta[t] += (delta[t - 1, :, None] + chain.edges_into(t)).max(axis=0)
    return delta


def viterbi(chain: Chain) -> tuple[int, ...]:
    delta = viterbi_bounds(chain)
    labels = [int(delta[-1].argmax())]
    for t in reversed(range(len(delta) - 1)):
        labels.append(int((delta[t] + chain.edges_into(t + 1)[:, labels[-1]]).argmax()))
    return tuple(reversed(labels))


def best_sequences(chain: Chain, log_threshold: float, beam: int) -> list[Hypothesis]:
    """The label sequences with log p >= `log_threshold`, best first, `beam` at the most.

    Section 4: forward Viterbi gives the best score of every prefix, which bounds a depth-first
    search from the last position backward.
    """
    delta = viterbi_bounds(chain)
    log_z = float(to_grid(np.array(log_partition(chain)), LOG_PROBABILITY_BITS))
    length = len(delta)
    found: list[tuple[float, list[int]]] = []  # (-score, labels from the last to the first), sorted
    suffix: list[int] = []
    stack: list[tuple[float, int, int]] = []  # (bound, position, label)

    def branch(t: int, bounds: np.ndarray) -> None:
        floor = -found[-1][0] if len(found) == beam else log_threshold + log_z
        for label in reversed((-bounds).argsort(kind="stable")[:beam].tolist()):
            if (bound := bounds.item(label)) >= floor and bound > -np.inf:
                stack.append((bound, t, label))

    branch(length - 1, delta[-1])
    while stack:
        bound, t, label = stack.pop()
        suffix[length - 1 - t :] = [label]
        if len(found) == beam and (-bound, suffix) > found[-1]:
            continue
        if t == 0:
            insort(found, (-bound, suffix.copy()))
            del found[beam:]
        else:
            from_here_on = bound - delta[t, label] + chain.states[t, label]
            branch(t - 1, delta[t - 1] + chain.edges_into(t)[:, label] + from_here_on)
    return [Hypothesis(tuple(reversed(labels)), -cost - log_z) for cost, labels in found]


def _log_product(logs: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """log(exp(logs) @ factors), without overflow."""
    top = logs.max()
    with np.errstate(divide="ignore"):
        return top + np.log(np.exp(logs - top) @ factors)
