"""The bundled cascade: each stage on the base level, and end to end."""

import numpy as np
import pytest

import treefold
from treefold._families.cascade.engines import runtime
from treefold._models.opening import open_model
from treefold_runtime.cascade.hypotheses import best_hypothesis
from treefold_runtime.chain.normaliser import log_normalisers
from treefold_runtime.chain.top import top_paths
from treefold_runtime.nodes import Sequences
from treefold_runtime.tagging.tagger import Tagger
from treefold_trees.model.engine import Batch

pytestmark = pytest.mark.benchmark(group="cascade")


@pytest.fixture(scope="module")
def model():
    return open_model("cascade")


@pytest.fixture(scope="module")
def base_level(model, sentences):
    """A function that scores the base level, and that level's states, offsets and edges."""
    parser = runtime(model)
    search = parser.search(Batch(sentences), parser.scorers)
    tags = Tagger(model).tag(sentences)

    def score():
        leaves = search.nodes.add_leaves(tags, np.arange(len(tags)))
        return search.scorer.chunk_scores(Sequences(leaves, search.tokens.offsets), 1)

    states = score()
    states -= states.max(axis=1, keepdims=True)
    return score, (states, search.tokens.offsets, search.scorers.edges(1))


def test_tagging(throughput, model, sentences):
    tagger = Tagger(model)
    assert len(throughput(lambda: tagger.tag(sentences), sentences)) == sum(map(len, sentences))


def test_features_and_scoring(throughput, base_level, sentences):
    score, (states, _, _) = base_level
    assert throughput(score, sentences).shape == states.shape


def test_viterbi(throughput, base_level, sentences):
    assert throughput(lambda: best_hypothesis(*base_level[1], 1), sentences).any()


def test_normalisers(throughput, base_level, sentences):
    log_z = throughput(lambda: log_normalisers(*base_level[1], precise=False), sentences)
    assert len(log_z) == len(sentences)


def test_top_hypotheses(throughput, base_level, sentences):
    slack = np.full(len(sentences), np.inf)
    paths = throughput(lambda: top_paths(*base_level[1], 4, slack), sentences)
    assert len(paths.rows) == 4 * len(sentences)


def test_writing_brackets(throughput, model, sentences):
    forest = runtime(model).parse(Batch(sentences), {"beam": 1, "nbest": 1})
    assert len(throughput(lambda: forest.bracketed(sentences), sentences)) == len(sentences)


@pytest.mark.parametrize("options", [{"beam": 1}, {"beam": 4}, {"nbest": 5}], ids=str)
def test_tokens_to_strings(throughput, sentences, options):
    parser = treefold.load("cascade", **options)
    trees = throughput(lambda: list(map(str, parser.pipe(sentences))), sentences)
    assert len(trees) == len(sentences)
