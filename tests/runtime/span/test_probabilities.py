import pytest
from scipy.special import expit

from treefold_reference.span.scorer import SentenceScorer, SpanLayers
from treefold_reference.tagging.neural import NeuralTagger
from treefold_runtime.span.parser import SpanParser
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.span import SCORE_UNITS, SpanOptions


def test_a_teacher_gives_the_chances_of_the_references_scores(golden):
    model = ModelFile.open(golden / "span" / "tuned.treefold")
    encoder, layers = NeuralTagger(model).encoder, SpanLayers(model)
    texts = ["Snow fell .", "She saw the man with the old telescope .", "Go", "It is not far ."]
    sentences = [text.split() for text in texts]
    _, found = SpanParser(model).parse_with_probabilities(Batch(sentences), SpanOptions())
    for words, probabilities in zip(sentences, found, strict=True):
        scores = SentenceScorer(layers, encoder.encode(words), encoder.boundary).scores()
        every = {span: expit(score / SCORE_UNITS) for span, score in scores.items()}
        assert probabilities == pytest.approx({span: p for span, p in every.items() if p >= 0.01})
    assert any(
        0.1 < probability < 0.9 for probabilities in found for probability in probabilities.values()
    )
