from typing import NamedTuple

import numpy as np
import pytest

from tests.chains import enumerate_sequences, random_chain, random_edges, score
from treefold_reference.linear import chain_crf
from treefold_runtime.chain.layout import Edges
from treefold_runtime.chain.normaliser import log_normalisers
from treefold_runtime.chain.one_chunk import best_single_chunk
from treefold_runtime.chain.top import top_paths
from treefold_runtime.chain.viterbi import best_labels, path_scores
from treefold_runtime.ragged import offsets_of


class Case(NamedTuple):
    chains: list
    states: np.ndarray
    offsets: np.ndarray
    edges: Edges


def case_of(phrase_labels, weighted, lengths):
    rng = np.random.default_rng(phrase_labels)
    weights = random_edges(rng, phrase_labels, weighted)
    chains = [random_chain(rng, weights, length) for length in lengths]
    # The runtime must itself rule out a first label that is inside a chunk, however good it looks.
    states = np.nan_to_num(np.vstack([chain.states for chain in chains]), neginf=2)
    edges = Edges(len(weights), phrase_labels, weights.astype(np.float32) if weighted else None)
    return Case(chains, states.astype(np.float32), offsets_of(np.array(lengths)), edges)


@pytest.fixture(scope="module", params=[(0, False), (0, True), (2, False), (2, True)])
def enumerated(request):
    case = case_of(*request.param, [3, 1, 4, 2, 2, 3] * 6)
    return case, [enumerate_sequences(chain) for chain in case.chains]


def split(labels, offsets):
    return [tuple(each.tolist()) for each in np.split(labels, offsets[1:-1])]


@pytest.mark.parametrize("precise", [True, False])
def test_best_labels_and_their_probabilities_match_enumeration(enumerated, precise):
    (_, states, offsets, edges), everything = enumerated
    labels = best_labels(states, offsets, edges)
    assert split(labels, offsets) == [each[0][0] for each in everything]
    lowered = states - states.max(axis=1, keepdims=True)
    scores = path_scores(lowered, np.arange(len(labels)), labels, offsets, edges)
    scores -= log_normalisers(lowered, offsets, edges, precise=precise)
    np.testing.assert_allclose(scores, [each[0][1] for each in everything], atol=2e-6)


def test_a_sequence_alone_matches_enumeration(enumerated):
    (_, states, offsets, edges), everything = enumerated
    for own, each in zip(np.split(states, offsets[1:-1]), everything, strict=True):
        assert tuple(best_labels(own, np.array([0, len(own)]), edges)) == each[0][0]


@pytest.mark.parametrize("length", [32, 33])
def test_a_sequence_alone_gets_the_labels_that_it_gets_in_a_batch(length):
    _, states, offsets, edges = case_of(2, False, [length] * 20)
    alone = [tuple(best_labels(own, offsets[:2], edges)) for own in np.split(states, offsets[1:-1])]
    assert alone == split(best_labels(states, offsets, edges), offsets)


@pytest.mark.parametrize(("count", "slack"), [(1, np.inf), (4, np.inf), (3, 0.5), (50, 1.0)])
def test_top_paths_match_enumeration(enumerated, count, slack):
    (chains, states, offsets, edges), everything = enumerated
    paths = top_paths(states, offsets, edges, count, np.full(len(chains), slack))
    assert list(zip(paths.rows, split(paths.labels, paths.offsets), strict=True)) == [
        (row, labels)
        for row, each in enumerate(everything)
        for labels, log_p in each[:count]
        if log_p >= each[0][1] - slack - 1e-9
    ]


def test_top_paths_leave_out_what_scores_below_the_lowest(enumerated):
    (chains, states, offsets, edges), everything = enumerated
    slack, lowest = np.full((2, len(chains)), [[np.inf], [2.0]])
    paths = top_paths(states, offsets, edges, 3, slack, lowest)
    assert list(zip(paths.rows, split(paths.labels, paths.offsets), strict=True)) == [
        (row, labels)
        for row, each in enumerate(everything)
        for labels, _ in each[:3]
        if score(chains[row], labels) >= 2
    ]


@pytest.mark.parametrize("weighted", [False, True])
def test_long_sequences_in_a_large_batch_match_the_reference(weighted):
    chains, states, offsets, edges = case_of(2, weighted, [200, *[2] * 130])
    paths = top_paths(states, offsets, edges, 2, np.full(len(chains), np.inf))
    expected = [each.labels for c in chains for each in chain_crf.best_sequences(c, -np.inf, 2)]
    assert split(paths.labels, paths.offsets) == expected


def test_the_best_single_chunk_matches_enumeration():
    chains, states, offsets, edges = case_of(2, False, [3, 1, 4, 2, 4] * 10)
    expected = [
        next(y for y, _ in enumerate_sequences(chain) if y.count(1) + y.count(2) == 1)
        for chain in chains
    ]
    assert split(best_single_chunk(states, offsets, edges), offsets) == expected
