from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from tests.gradients import assert_gradient
from treefold_reference.neural.convolutional_training import TrainableConvolutional
from treefold_reference.neural.recipes import FROM_GOLD
from treefold_reference.neural.shapes import ATTENTION
from treefold_reference.neural.training_data import Example, TrainingData
from treefold_reference.span import presets
from treefold_reference.span.chains import chains_of, example_of, with_chains, with_soft_targets
from treefold_reference.span.layout import layout_of
from treefold_reference.span.learner import SpanLearner
from treefold_reference.span.scorer import SentenceScorer, SpanLayers
from treefold_reference.tagging.neural import NeuralTagger
from treefold_trees.formats.treebank import load_treebank
from treefold_trees.model.file import ModelFile
from treefold_trees.model.progress import silent
from treefold_trees.settings.span import SCORE_UNITS
from treefold_trees.tree import Tree


@pytest.fixture(scope="module")
def examples(golden):
    trees, _ = load_treebank(golden / "treebank.mrg", functions=True)
    return [example_of(tree) for tree in trees[:60]]


class Vectors:
    """Stands for a pretrained encoder."""

    def whole_words(self):
        return ["the", "Tapir", "tapir", "雪"]

    def word_vectors(self, words):
        return np.array([np.random.default_rng(list(word.encode())).random(6) for word in words])


def small_learner(examples, width=8, **recipe):
    size = replace(presets.SIZES["small"], width=width, layers=3, dilations=(2, ATTENTION))
    encoder = partial(TrainableConvolutional, size.encoder(), vectors=Vectors())
    settings = replace(presets.LARGE, span_width=width, label_width=width)
    recipe = replace(FROM_GOLD, **recipe)
    data = TrainingData(examples, [], recipe, 0)
    return SpanLearner(settings, encoder, data, recipe, 0)


@pytest.mark.parametrize("dropout", [0, 0.15])
def test_every_gradient_matches_finite_differences(examples, dropout):
    learner = small_learner(examples, dropout=dropout)
    parameters, rng = learner.network.parameters, np.random.default_rng(1)
    for name, array in parameters.items():
        parameters[name] = array + rng.normal(0, 0.01, array.shape)

    batch = [*examples[:3], with_soft_targets(examples[3], {(0, 2): 0.4, (1, 3): 0.7})]

    def run():
        return learner.learn(batch, np.random.default_rng(0))

    gradients = run().gradients
    assert gradients.keys() == parameters.keys()
    for name, (rows, values) in gradients.items():
        whole = np.zeros_like(parameters[name])
        whole[rows] = values
        used = slice(rows[0], rows[0] + 1) if isinstance(rows, np.ndarray) else rows
        assert_gradient(lambda: run().loss, parameters[name][used], whole[used], rng, samples=3)


def test_the_saved_integers_score_spans_as_the_trained_network_does(examples):
    learner, model = small_learner(examples, width=32, iterations=6), ModelFile({})
    learner.fit("", None, silent)
    learner.save(model)
    encoder, layers = NeuralTagger(model).encoder, SpanLayers(model)
    forward, encoding = learner.encode(examples[:10], None)
    layout = layout_of(examples[:10], 200)
    around = forward.tape.rows(encoding, layout.around)
    trained = learner.scorer.scores(forward, around, layout)[0].data[:, 0]
    saved = [
        score / SCORE_UNITS
        for each in examples[:10]
        for score in SentenceScorer(layers, encoder.encode(each.words), encoder.boundary)
        .scores()
        .values()
    ]
    assert trained.std() > 1
    assert np.abs(trained - saved).mean() < 0.1 * trained.std()


def test_words_that_only_the_vectors_know_are_listed_and_encoded_as_in_training(examples):
    learner, model = small_learner(examples, width=32, iterations=2), ModelFile({})
    learner.fit("", None, silent)
    learner.save(model)
    listed = model.strings("tagger/folded")
    assert "tapir" in listed and "雪" not in listed and len(set(listed)) == len(listed)
    table = model.array("tagger/folded").astype(int)
    assert np.abs(table[1 + listed.index("tapir")] - table[0]).mean() > 5

    def trained(word):
        return learner.encode([Example([word], ["NN"])], None)[1].data[1]

    def saved(word):
        return NeuralTagger(model).encoder.encode([word])[0].astype(float)

    changes = [encode("tapir") - encode("tapor") for encode in (trained, saved)]
    assert np.corrcoef(changes)[0, 1] > 0.8


def test_joined_sentences_keep_their_phrases_under_one_root(examples):
    learner = small_learner(examples, joined_share=0.5)
    mixed = learner.augmented(examples, np.random.default_rng(0))

    def phrases(some):
        return Counter((tuple(e.words[i:j]), label) for e in some for i, j, label in e.spans)

    runs = [each for each in mixed if each not in examples]
    assert 40 < max(len(each.words) for each in runs) <= 200
    assert sum(len(each.words) for each in mixed) == sum(len(each.words) for each in examples)
    assert phrases(mixed) == phrases(examples) + Counter((tuple(e.words), "S") for e in runs)


def test_a_target_lies_between_the_teachers_tree_and_its_probabilities():
    sure = Example(["a", "b"], ["DT", "NN"], [(0, 2, "NP")])
    taught = with_soft_targets(
        Example(["a", "b", "c"], ["DT", "NN", "NN"], [(0, 3, "NP"), (0, 2, "NP"), (2, 3, "NP")]),
        {(0, 3): 0.999, (0, 2): 0.6, (1, 3): 0.4},
    )
    targets = layout_of([sure, taught], 10).targets
    assert targets.tolist() == pytest.approx([0, 1, 0, 0, 0.8, 1, 0, 0.2, 0.5])


def test_phrases_over_one_span_are_one_chain():
    verb = Tree("S-NOM", [Tree("VP", [Tree("VBG", word="Running")])])
    tree = Tree("TOP", [Tree("S", [verb, Tree("VBZ", word="helps", position=1)])])
    example = example_of(tree)
    assert [(i, j, chains_of(label)) for i, j, label in example.spans] == [
        (0, 2, (("S",), ("S",))),
        (0, 1, (("S", "VP"), ("S-NOM", "VP"))),
    ]
    settings = with_chains(presets.SMALL, [example] * 3)
    assert settings.chains == (("S",), ("S", "VP"), ("VP",))
    assert (1, ("S-NOM", "VP")) in settings.functions
    assert settings.single_root
    assert chains_of(example_of(tree, has_functions=False).spans[0][2]) == (("S",), ())
