import pytest

from tests.segmenting import GOLDEN, golden_texts, odd_texts, segmenting_model
from treefold._conformance import segmenting
from treefold._text.learned import segmenter_of
from treefold_reference.segmenter.segmenter import Segmenter
from treefold_trees.settings.segmenter import CONTEXT_TOKENS

TEXTS = [*golden_texts(), *odd_texts(150), "a lone \ud83d surrogate"]


@pytest.mark.parametrize("engine", ["runtime", "reference"])
def test_the_golden_cases(engine):
    expected = segmenting.read_text_cases(GOLDEN / segmenting.CASES)
    assert segmenting.segmented(GOLDEN, engine) == expected


def test_a_wrong_or_missing_answer_is_reported():
    expected = segmenting.read_text_cases(GOLDEN / segmenting.CASES)
    answers = [*expected[1:-1], segmenting.TextCase(expected[-1].id, sentences=[[(0, 1)]])]
    report, failed = segmenting.report_on_texts(expected, answers, 5)
    assert failed
    assert report.startswith(f"2 of {len(expected)} DIFFER")


@pytest.mark.parametrize("erratic", [False, True])
def test_the_engines_agree_and_lose_nothing(erratic):
    runtime = segmenter_of(segmenting_model(erratic), "runtime")
    found = runtime.segment(TEXTS)
    assert found == Segmenter(segmenting_model(erratic)).segment(TEXTS)
    assert found[:40] == [runtime.segment([text])[0] for text in TEXTS[:40]]
    assert runtime.segment([]) == []
    for text, sentences in zip(TEXTS, found, strict=True):
        tokens = [text[start:end] for sentence in sentences for start, end in sentence]
        assert all(tokens)
        assert "".join(tokens) == "".join(text.replace("\u200b", " ").split())


def test_the_context_covers_all_that_the_encoder_sees():
    """A run is at most two tokens, and those at the edges of the context may be cut short."""
    layers = Segmenter(segmenting_model()).tagger.encoder.settings.layers
    assert 2 * (sum(max(layer.offsets) for layer in layers) + 2) <= CONTEXT_TOKENS
