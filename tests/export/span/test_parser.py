"""parser.onnx as `treefold export` writes it, against the reference."""

from dataclasses import replace
from itertools import chain

import numpy as np
import onnx
import pytest
from onnx.reference import ReferenceEvaluator

import treefold
from tests.encoders import save_encoder
from tests.export.span.support import (
    MODEL,
    assert_same,
    codes_of,
    golden_graph,
    odd_sentences,
    run,
    session_of,
    text_of,
    trees_of,
)
from tests.treefold.support import CASCADE, TREEBANK, fail, sentences, succeed
from treefold._models.opening import open_model
from treefold_reference.span import presets
from treefold_reference.tagging.neural import NeuralTagger

LIMIT = 200
EDGES = [[], ["Hello"], ["雪", "が", "降る"], ["x" * 100_000, "-" * 5000], [], ["I", "AM", "HERE"]]


@pytest.fixture(scope="module")
def session():
    return session_of(golden_graph())


def reference(model, sentences, **options):
    return list(treefold.load(model, engine="reference", **options).pipe(sentences))


def exported(model, folder, *flags):
    succeed("export", model, "-o", folder / "out", *flags)
    return session_of(folder / "out" / "parser.onnx")


def assert_evaluator_agrees(graph, session, **inputs):
    evaluator = ReferenceEvaluator(onnx.load_from_string(graph))
    found, expected = evaluator.run(None, inputs), session.run(None, inputs)
    for own, other in zip(found, expected, strict=True):
        if other.dtype == np.float32:
            np.testing.assert_allclose(own, other, atol=1e-5)
        else:
            assert own.tolist() == other.tolist()


def test_the_command_writes_one_standard_file(tmp_path):
    assert str(tmp_path / "parser.onnx") in succeed("export", MODEL, "-o", tmp_path)
    assert (tmp_path / "parser.onnx").read_bytes() == golden_graph()
    model = onnx.load_from_string(golden_graph())
    onnx.checker.check_model(model, full_check=True)
    assert {each.domain for each in model.opset_import} == {"", "ai.onnx.ml"}
    assert not model.functions
    assert all(value.doc_string for value in chain(model.graph.input, model.graph.output))


def test_trees_and_probabilities(session):
    """The batch is large enough to be cut into blocks at every stage."""
    batch = [tree.words for tree in treefold.read_trees(TREEBANK)] + EDGES + odd_sentences(60)
    assert_same(run(session, text=text_of(batch)), reference(MODEL, batch))


def test_tag_probabilities_are_the_softmax_of_the_tagger(session):
    words = ["Nobody", "expected", "a", "zebra", "."]
    tagger = NeuralTagger(open_model(MODEL))
    odds = np.exp(tagger.output.scores(tagger.encoder.encode(words)))
    found = run(session, text=text_of([words]))["tag_probabilities"]
    np.testing.assert_allclose(found, odds.max(axis=1) / odds.sum(axis=1), atol=1e-5)


def test_a_sentence_alone_gets_the_same_answer(session):
    batch = EDGES + sentences(10)
    alone = [trees_of(run(session, text=text_of([tokens])))[0] for tokens in batch]
    assert alone == trees_of(run(session, text=text_of(batch)))


def test_an_empty_batch(session):
    out = run(session, text=codes_of(""))
    assert {
        name: each.tolist() for name, each in out.items() if name != "symbols" and len(each)
    } == {
        "tag_offsets": [0],
        "phrase_offsets": [0],
    }


def test_a_sentence_past_the_limit_is_flagged_and_gets_no_tree(session):
    words = list(chain.from_iterable(sentences(60)))
    batch = [words[: LIMIT + 1], words[:LIMIT], ["word"] * 30_000, ["Yes"]]
    out = run(session, text=text_of(batch))
    assert out["too_long"].tolist() == [True, False, True, False]
    within = run(session, text=text_of([[], batch[1], [], batch[3]]))
    assert trees_of(out) == trees_of(within)
    assert_same(within, list(treefold.load(MODEL).pipe([[], batch[1], [], batch[3]])))
    assert trees_of(run(session, text=text_of(batch[:1]))) == [([], [])]


@pytest.mark.parametrize("number", [-1, -(2**31), 0x110000, 2**31 - 1])
def test_a_number_that_is_no_code_point_is_an_error(session, number):
    with pytest.raises(Exception, match=r"(?i)out of (range|bounds)"):
        run(session, text=np.array([97, number, 32, 98], np.int32))


@pytest.mark.parametrize(
    "batch",
    [[], [[]], [["One"]], [["x"] * (LIMIT + 1), *sentences(3), *odd_sentences(6)]],
    ids=["no sentence", "no token", "one token", "mixed"],
)
def test_the_evaluator_of_onnx_agrees(session, batch):
    assert_evaluator_agrees(golden_graph(), session, text=text_of(batch))


def test_attention_among_sentences_of_every_length(tmp_path):
    model = MODEL.with_name("medium.treefold")
    words = list(chain.from_iterable(sentences(99)))
    batch = [
        *sentences(40),
        words[:LIMIT],
        *EDGES,
        *([word] for word in words[:600]),
        words[:70],
    ]
    succeed("export", model, "-o", tmp_path)
    found = run(session_of(tmp_path / "parser.onnx"), text=text_of(batch))
    assert_same(found, list(treefold.load(model).pipe(batch)))


def test_function_tags(tmp_path):
    batch = sentences(30)
    out = run(exported(MODEL, tmp_path, "--function-tags"), text=text_of(batch))
    assert_same(out, reference(MODEL, batch, function_tags=True))
    assert "NP-SBJ" in out["symbols"][out["labels"]]
    assert "only to a span model" in fail("export", CASCADE, "-o", tmp_path, "--function-tags")


def test_a_damaged_model_writes_nothing(tmp_path):
    model = open_model(MODEL)
    model.manifest["span"]["chains"].pop()
    model.save(tmp_path / "bad.treefold")
    assert "damaged" in fail("export", tmp_path / "bad.treefold", "-o", tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "trees",
    ["(TOP (NN word))", "( (SN (art el) (nom niño)) (SV (ver lee)) (pun .))\n" * 9],
    ids=["no phrase", "no single root"],
)
def test_any_treebank_gives_a_graph(trees, tmp_path):
    (tmp_path / "few.mrg").write_text(trees, encoding="utf-8")
    model = tmp_path / "few.treefold"
    treefold.train("span", tmp_path / "few.mrg", model, iterations=4)
    session = exported(model, tmp_path)
    for batch in [["word"]], [["el", "niño", "lee", "."], ["."], ["lee", "el", "libro"]]:
        assert_same(run(session, text=text_of(batch)), reference(model, batch))


def test_a_pretrained_encoder_takes_word_pieces(tmp_path, monkeypatch):
    monkeypatch.setattr(presets, "LARGE", replace(presets.LARGE, span_width=16, label_width=16))
    encoder, model = save_encoder(tmp_path / "tiny"), tmp_path / "tiny.treefold"
    (tmp_path / "few.mrg").write_text("".join(TREEBANK.read_text().splitlines(True)[:30]))
    treefold.train("span", tmp_path / "few.mrg", model, encoder=encoder, iterations=2)
    session, folder = exported(model, tmp_path), tmp_path / "out"

    page = (MODEL.parents[2] / "docs" / "deploying.md").read_text(encoding="utf-8")
    namespace = {}
    monkeypatch.chdir(tmp_path)
    folder.rename("large")
    exec(page.split("```py\n")[1].split("```")[0], namespace)

    def inputs(batch):
        return namespace["inputs_of"](text_of(batch))

    hard = [["[SEP]", "\u0301", "ab" * 300, "a.b" * 90], ["many", "letters"] * 30]
    for batch in [], [[]], EDGES + hard + sentences(8) + odd_sentences(12):
        assert_same(run(session, **inputs(batch)), reference(model, batch))
    after_long = run(session, **inputs([["x"] * (LIMIT + 1), ["the", "end"]]))
    assert trees_of(after_long) == trees_of(run(session, **inputs([[], ["the", "end"]])))
    graph = (tmp_path / "large" / "parser.onnx").read_bytes()
    assert_evaluator_agrees(graph, session, **inputs([["the", "cat"], ["letters"] * 6]))
    for name in "pieces", "piece_counts":
        given = inputs([["the", "cat"]])
        with pytest.raises(Exception, match="Reshape"):
            run(session, **given | {name: given[name][:-1]})
