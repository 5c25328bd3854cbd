from collections import Counter

import numpy as np
import pytest

from tests.chains import score
from tests.gradients import assert_gradient
from treefold_reference.cascade.tuned.examples import Example, ExampleMaker, count_forms
from treefold_reference.cascade.tuned.network import DenseNetwork
from treefold_reference.cascade.tuned.parser import TunedCascade
from treefold_reference.cascade.tuned.preset import SEARCH, Dropout, TunedTraining
from treefold_reference.cascade.tuned.training import train_tuned
from treefold_reference.levels import apply_chunks, tagged_sequence, tree_to_levels
from treefold_reference.linear import chain_crf
from treefold_reference.neural.quantiser import Quantiser
from treefold_reference.tagging.tagger import Tagger
from treefold_trees.formats.treebank import load_treebank
from treefold_trees.heads import HeadRules
from treefold_trees.model.file import ModelFile
from treefold_trees.model.progress import silent
from treefold_trees.settings.cascade import NETWORKS, DenseChunkerSettings
from treefold_trees.settings.encoders import UNKNOWN, ConvolutionalSettings

RULES = HeadRules.english()
DROPOUT = Dropout()


@pytest.fixture(scope="module")
def trees(golden):
    return load_treebank([golden / "treebank.mrg"])[0][:4]


def trained(trees, epochs, checkpoints=None, progress=silent):
    model = ModelFile({"head_rules": RULES.to_json()})
    model.add_settings("search", SEARCH)
    train_tuned(trees, RULES, model, TunedTraining(iterations=epochs), 3, checkpoints, progress)
    return model


@pytest.fixture
def untrained(trees):
    """A model with its vocabularies, a fresh network for it, and the trees as one batch."""
    model = trained(trees, 1)
    tagger = model.settings(ConvolutionalSettings, "tagger")
    chunker = model.settings(DenseChunkerSettings, "chunker")
    vocabularies = [list(values) for values in count_forms(trees, tagger)]
    batch = Example.join(list(map(ExampleMaker(tagger, chunker, vocabularies, RULES), trees)))
    network = DenseNetwork(tagger, chunker, list(map(len, vocabularies)), np.random.default_rng(0))
    return model, network, batch


@pytest.mark.parametrize("chunker", NETWORKS)
def test_every_gradient_matches_finite_differences(untrained, chunker):
    _, network, batch = untrained
    network.parameters = {name: a.astype(float) for name, a in network.parameters.items()}

    def run():
        return network.run(batch, chunker, DROPOUT, np.random.default_rng(5))

    rng = np.random.default_rng(0)
    gradients = run().gradients
    assert gradients.keys() >= {n for n in network.parameters_of(chunker) if "boundary" not in n}
    for name, (rows, values) in gradients.items():
        whole = np.zeros_like(network.parameters[name])
        whole[rows] = values
        assert_gradient(lambda: run().loss, network.parameters[name], whole, rng, samples=3)


def test_the_batched_loss_is_that_of_the_rounded_model_sentence_by_sentence(untrained, trees):
    model, network, batch = untrained
    result, draft = (network.run(batch, chunker, DROPOUT, None) for chunker in NETWORKS)
    Quantiser(network, result.activations | draft.activations, model).everything()
    parser = TunedCascade(model)
    plain = 0.0
    for tree in trees:
        gold_tags = [parser.tagset.index(tag) for tag in tree.tags]
        scored = [(parser.tagger.chain(tree.words), gold_tags)]
        chain_of = parser.chunker.for_sentence(tree.words)
        # The chunker sees the tagger's tags, under the heads that the gold tags give.
        tags = Tagger(model).tag(tree.words)
        sequence = leaves = tagged_sequence(tree.words, tree.tags)
        levels = []
        for number, level in enumerate(tree_to_levels(tree, RULES), 1):
            levels.append((sequence, number, parser.bio.encode(level.chunks, len(sequence))))
            sequence = apply_chunks(sequence, level.chunks, number, RULES)
        for leaf, tag in zip(leaves, tags, strict=True):
            leaf.label = leaf.head_token.label = tag
        scored += [(parser.bio.constrain(chain_of(each, n)), labels) for each, n, labels in levels]
        plain += sum(chain_crf.log_partition(c) - score(c, y) for c, y in scored)
    assert plain == pytest.approx(result.loss, rel=1e-3)


def test_interrupted_training_resumes_to_the_same_model(trees, tmp_path):
    def interrupt(stage, done, total, remark):
        if remark and done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        trained(trees, 3, tmp_path, interrupt)
    epochs = []
    resumed = trained(trees, 3, tmp_path, lambda _, done, __, loss: loss and epochs.append(done))
    undisturbed = trained(trees, 3)
    assert epochs == [3, 1, 2]  # the draft's two follow
    assert all(resumed.read(name) == undisturbed.read(name) for name in undisturbed.names())


def test_rare_words_are_hidden_more_often_than_common_ones(trees, monkeypatch):
    shown, run = Counter(), DenseNetwork.run

    def counting_run(self, batch, chunker, dropout, rng):
        shown.update(batch.forms[:, 0].tolist() if rng else [])
        return run(self, batch, chunker, dropout, rng)

    monkeypatch.setattr(DenseNetwork, "run", counting_run)
    counts = count_forms(trees, trained(trees, 10).settings(ConvolutionalSettings, "tagger"))[0]
    # A word seen n times is hidden with probability 1 / (1 + n).
    expected = sum(n / (1 + n) for n in counts.values()) / sum(counts.values())
    assert shown[UNKNOWN] / shown.total() == pytest.approx(expected, abs=0.07)
