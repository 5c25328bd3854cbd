"""text-parser.onnx against Treefold with its learned segmenter."""

import random
from itertools import pairwise

import numpy as np
import onnx
import pytest

from tests.export.span.support import MODEL, codes_of, run, session_of, trees_of
from tests.export.span.test_parser import assert_evaluator_agrees
from tests.segmenting import golden_texts, odd_texts, saved, segmenting_model, text_graph
from tests.treefold.support import invoke, succeed
from treefold._engine.batching import Request
from treefold._engine.loaded import LoadedModel
from treefold._parse import Parse
from treefold._text.learned import load_tokeniser

pytestmark = pytest.mark.filterwarnings("ignore:some text is in a script without spaces")


@pytest.fixture(scope="module")
def session():
    return session_of(text_graph())


def inputs_of(texts):
    lengths = np.array([len(text) for text in texts], np.int32)
    return {"text": codes_of("".join(texts)), "text_lengths": lengths}


def assert_same_as_treefold(session, texts):
    out, model = run(session, **inputs_of(texts)), segmenting_model()
    split = load_tokeniser(model, "runtime", "learned").split_all(texts)
    sentences = [each for own in split for each in own]
    answers = LoadedModel(model, "runtime").answerer()([Request(s.tokens) for s in sentences])
    parses = [Parse(*answer) for answer in answers]
    assert [b - a for a, b in pairwise(out["sentence_offsets"])] == list(map(len, split))
    offsets = list(zip(out["token_starts"].tolist(), out["token_ends"].tolist(), strict=True))
    assert offsets == [span for each in sentences for span in each.offsets]
    assert trees_of(out) == [
        (list(parse.tags), [(node.label, *node.span) for node in parse.phrases()])
        for parse in parses
    ]
    assert out["too_long"].tolist() == [parse.fallback for parse in parses]
    return out


def test_it_gives_treefolds_sentences_and_trees(session):
    assert_same_as_treefold(session, [*golden_texts(), *odd_texts(100)])


def test_a_long_sentence_is_cut_where_treefold_cuts_it(session):
    rng = random.Random(0)
    words = ["the", "old", "boat", "sank", "in", "port"] * 12
    texts = [
        " ".join(rng.choices(words + marks, k=size))
        for size, marks in [(200, []), (201, []), (450, [","]), (620, [",", ",", ";", "—"])]
    ]
    out = assert_same_as_treefold(session, ["It rained.", *texts, "so ; " + texts[1], "Go."])
    assert out["too_long"].sum() == 4


@pytest.mark.parametrize("texts", [[], [""], ["", " \n", ""]])
def test_texts_without_words_have_no_sentences(session, texts):
    out = run(session, **inputs_of(texts))
    assert out["sentence_offsets"].tolist() == [0] * (len(texts) + 1)
    assert out["tag_offsets"].tolist() == out["phrase_offsets"].tolist() == [0]


@pytest.mark.parametrize(
    ("codes", "lengths"), [([97, 98], [1]), ([97], [2]), ([97], []), ([-1], [1]), ([1 << 21], [1])]
)
def test_wrong_input_makes_the_run_fail(session, codes, lengths):
    with pytest.raises(Exception, match="ONNXRuntimeError"):
        run(session, text=np.array(codes, np.int32), text_lengths=np.array(lengths, np.int32))


def test_onnxs_own_evaluator_agrees(session):
    assert_evaluator_agrees(text_graph(), session, **inputs_of(["Dr. Lund didn't go. I did.", ""]))


def test_the_command_writes_it_if_the_model_has_a_segmenter(tmp_path):
    succeed("export", saved(segmenting_model(), tmp_path), "-o", tmp_path / "with")
    graph = onnx.load(tmp_path / "with" / "text-parser.onnx")
    assert {each.domain for each in graph.opset_import} == {"", "ai.onnx.ml"}
    assert "no text-parser.onnx" in invoke("export", MODEL, "-o", tmp_path / "without").stderr
    assert len({path.read_bytes() for path in tmp_path.glob("*/parser.onnx")}) == 1
