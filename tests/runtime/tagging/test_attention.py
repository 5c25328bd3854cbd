import random

import numpy as np
import onnx
import pytest
from onnx.reference import ReferenceEvaluator

import treefold
from treefold_export.tagging.neural import export_neural_tagger
from treefold_reference.neural.forms import neighbours
from treefold_reference.tagging import neural as reference
from treefold_runtime.neural import convolutional
from treefold_runtime.ragged import offsets_of, padded_slices
from treefold_runtime.tagging.neural import NeuralTagger
from treefold_runtime.tagging.tokens import Tokens
from treefold_trees.model.file import ModelFile


@pytest.fixture(scope="module")
def model(golden):
    """With graphs from today's exporter."""
    model = ModelFile.open(golden / "span" / "medium.treefold")
    export_neural_tagger(model, ["the"])
    return model


@pytest.fixture(scope="module")
def words(golden):
    return [word for tree in treefold.read_trees(golden / "treebank.mrg") for word in tree.words]


@pytest.mark.parametrize("block", [64, 2048])
def test_padding_and_windows_leave_the_encoding_of_the_reference(block, model, words, monkeypatch):
    monkeypatch.setattr(convolutional, "_BLOCK", block)
    rng = random.Random(0)
    sentences = [rng.sample(words, length) for length in (3, 1, 40, 0, 7, 255, 2, 256, 600, 9)]
    encoder = reference.NeuralTagger(model).encoder
    _, found = NeuralTagger(model).scores_and_encoding(Tokens.of(sentences))
    np.testing.assert_array_equal(found, np.vstack([encoder.encode(s) for s in sentences if s]))


def test_a_token_sees_beyond_the_reach_of_the_convolutions(model, words):
    encoder = reference.NeuralTagger(model).encoder
    reach = sum(max(layer.offsets) for layer in encoder.settings.layers)
    near = words[: reach + 1]
    first, second = (encoder.encode([*near, *[far] * 60])[0] for far in ("the", "?"))
    assert (first != second).any()


def test_onnxs_own_evaluator_agrees(model, words):
    encoder, sentence = reference.NeuralTagger(model).encoder, words[:9]
    reach = encoder.settings.reach
    inputs = {
        "forms": encoder.vocabularies.rows(sentence),
        "neighbours": neighbours(len(sentence), range(-reach, reach + 1)),
        "lengths": np.array([len(sentence)]),
    }
    evaluator = ReferenceEvaluator(onnx.load_from_string(model.graph("tagger/tagger")))
    np.testing.assert_array_equal(evaluator.run(["encoding"], inputs)[0], encoder.encode(sentence))


def test_a_block_is_bounded_with_its_padding():
    lengths = np.array([9, 1, 1, 1, 1, 1, 30, 2, 5, 5, 5, 5])
    blocks = [lengths[rows].tolist() for rows in padded_slices(offsets_of(lengths), 20)]
    assert blocks == [[9, 1], [1, 1, 1, 1], [30], [2, 5, 5, 5], [5]]
