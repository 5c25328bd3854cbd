"""The bundled span models: each stage of the default, and end to end."""

import numpy as np
import pytest

import treefold
from treefold._models.opening import open_model
from treefold_runtime.span.chart import Chart
from treefold_runtime.span.layout import Layout
from treefold_runtime.span.scorer import SpanScorer
from treefold_runtime.tagging.neural import NeuralTagger
from treefold_runtime.tagging.tokens import Tokens
from treefold_trees.settings.span import SpanSettings

pytestmark = pytest.mark.benchmark(group="span")


@pytest.fixture(scope="module")
def stages(sentences):
    """Functions that encode, score and search, each on what the one before gave."""
    model, tokens = open_model("span"), Tokens.of(sorted(sentences, key=len, reverse=True))
    tagger, scorer = NeuralTagger(model), SpanScorer(model, model.settings(SpanSettings, "span"))
    layout = Layout(tokens.offsets)
    chart, encoding = Chart(layout, False), tagger.scores_and_encoding(tokens)[1]
    scorer.fill(chart, layout, encoding)

    def search():
        chart.search()
        return chart.best_phrases()[0]

    return (
        lambda: tagger.scores_and_encoding(tokens)[1],
        lambda: scorer.fill(chart, layout, encoding).scores,
        search,
    )


def test_encoding(throughput, stages, sentences):
    assert len(throughput(stages[0], sentences)) == sum(map(len, sentences))


def test_span_scores(throughput, stages, sentences):
    lengths = np.array([len(each) for each in sentences])
    assert len(throughput(stages[1], sentences)) == (lengths * (lengths + 1) // 2).sum()


def test_search(throughput, stages, sentences):
    assert len(throughput(stages[2], sentences)) > len(sentences)


@pytest.mark.parametrize("options", [{}, {"function_tags": True}, {"nbest": 5}], ids=str)
def test_tokens_to_strings(throughput, sentences, options):
    parser = treefold.load("span", **options)
    trees = throughput(lambda: list(map(str, parser.pipe(sentences))), sentences)
    assert len(trees) == len(sentences)


def test_the_medium_model(throughput, sentences):
    parser = treefold.load("span-medium")
    assert len(throughput(lambda: list(map(str, parser.pipe(sentences))), sentences)) == len(
        sentences
    )


def test_the_large_model(throughput, sentences):
    parser, few = treefold.load("span-large"), sentences[:100]
    assert len(throughput(lambda: list(map(str, parser.pipe(few))), few)) == len(few)
