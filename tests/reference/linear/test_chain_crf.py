import numpy as np
import pytest

from tests.chains import enumerate_sequences, random_chain, random_edges, score
from tests.gradients import assert_gradient
from treefold_reference.linear import chain_crf
from treefold_reference.linear.chain_loss import chain_loss


@pytest.fixture(params=range(24))
def chain(request):
    rng = np.random.default_rng(request.param)
    edges = random_edges(rng, request.param % 3, weighted=request.param % 5 > 0)
    chain = random_chain(rng, edges, 1 + request.param % 4)
    if request.param < 16:
        return chain
    by_position = rng.integers(-2, 3, (len(chain.states), *edges.shape)) / 2
    return chain._replace(edges=edges + by_position)


def test_viterbi_and_forward_backward_match_enumeration(chain):
    everything = enumerate_sequences(chain)
    best, log_probability = everything[0]
    states, edges = np.zeros_like(chain.states), np.zeros(chain.edges.shape[-2:])
    for labels, log_p in everything:
        y = np.array(labels)
        states[np.arange(len(y)), y] += np.exp(log_p)
        np.add.at(edges, (y[:-1], y[1:]), np.exp(log_p))
    assert chain_crf.viterbi(chain) == best
    assert score(chain, best) - chain_crf.log_partition(chain) == pytest.approx(log_probability)
    for found, expected in zip(chain_crf.marginals(chain), (states, edges), strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-12)


@pytest.mark.parametrize(("threshold", "beam"), [(-np.inf, 3), (-3.01, 1000), (-2.51, 2), (0.1, 4)])
def test_branch_and_bound_matches_enumeration(chain, threshold, beam):
    expected = [each for each in enumerate_sequences(chain) if each[1] >= threshold][:beam]
    found = chain_crf.best_sequences(chain, threshold, beam)
    assert [each.labels for each in found] == [labels for labels, _ in expected]
    assert [each[1] for each in found] == pytest.approx([p for _, p in expected], abs=1e-6)


def test_branch_and_bound_is_not_exponential_when_everything_ties():
    flat = chain_crf.Chain(np.zeros((200, 9)), np.zeros((9, 9)))
    found = chain_crf.best_sequences(flat, -np.inf, 3)
    assert [each.labels for each in found] == [(first,) + (0,) * 199 for first in range(3)]


def test_batched_loss_is_the_plain_one_with_the_right_gradient():
    rng = np.random.default_rng(0)
    edges = random_edges(rng, 2, weighted=True)
    lengths = np.array([3, 1, 4, 2, 4])
    chains = [random_chain(rng, edges, length) for length in lengths]
    picks = [enumerate_sequences(chain)[1] for chain in chains]
    states = np.nan_to_num(np.vstack([chain.states for chain in chains]), neginf=3.0)
    gold = np.concatenate([labels for labels, _ in picks])

    def run():
        return chain_loss(states, edges, np.arange(5) < 3, gold, lengths)

    result = run()
    assert result.loss == pytest.approx(-sum(log_p for _, log_p in picks))
    assert_gradient(lambda: run().loss, states, result.state_gradient, rng, samples=70)
    assert_gradient(lambda: run().loss, edges, result.edge_gradient, rng)
