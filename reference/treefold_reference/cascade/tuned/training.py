"""Training the dense tagger and chunker together, and rounding them to integers."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from treefold_reference.cascade.training import phrase_labels
from treefold_reference.cascade.tuned.examples import Example, ExampleMaker, count_forms
from treefold_reference.cascade.tuned.network import DenseNetwork
from treefold_reference.cascade.tuned.preset import CHUNKER, TAGGER, TunedTraining
from treefold_reference.checkpoint import checkpoint_path
from treefold_reference.neural.network import Pass
from treefold_reference.neural.quantiser import Quantiser
from treefold_reference.neural.trainer import Rates, fit
from treefold_reference.tagging.template_training import tagset_of
from treefold_trees.heads import HeadRules
from treefold_trees.model.file import ModelFile
from treefold_trees.model.progress import Progress
from treefold_trees.settings.cascade import DRAFT, NETWORKS
from treefold_trees.settings.encoders import UNKNOWN
from treefold_trees.tree import Tree

_FEWEST_BATCHES = 20  # an epoch's; a small treebank gets smaller batches
_CALIBRATION_SENTENCES = 500


def train_tuned(
    trees: Sequence[Tree],
    rules: HeadRules,
    model: ModelFile,
    settings: TunedTraining,
    seed: int,
    checkpoints: Path | None,
    progress: Progress,
) -> None:
    """Add the manifest's `tagger` and `chunker`, and their members."""
    tagger, labels = replace(TAGGER, tags=tagset_of(trees)), phrase_labels(trees)
    symbols = tuple(dict.fromkeys([*tagger.tags, *labels]))
    chunker = replace(CHUNKER, labels=labels, symbols=symbols)
    model.add_settings("tagger", tagger)
    model.add_settings("chunker", chunker)
    counts = count_forms(trees, tagger)
    for form, values in zip(tagger.forms, counts, strict=True):
        model.add_strings(f"tagger/{form.name}", list(values))
    make_example = ExampleMaker(tagger, chunker, [list(values) for values in counts], rules)
    examples = []
    for done, tree in enumerate(trees, 1):
        examples.append(make_example(tree))
        if done % 1000 == 0 or done == len(trees):
            progress("features", done, len(trees), "")
    network = DenseNetwork(tagger, chunker, list(map(len, counts)), np.random.default_rng(seed))
    word_counts = np.array([0, *counts[0].values()])
    sample = Example.join(examples[:: len(examples) // _CALIBRATION_SENTENCES + 1])
    activations: dict[str, np.ndarray] = {}
    for name in NETWORKS:
        checkpoint = checkpoint_path(checkpoints, name)
        _fit(network, name, examples, word_counts, settings, seed, checkpoint, progress)
        activations |= network.run(sample, name, settings.dropout, None).activations
    Quantiser(network, activations, model).everything()


def _fit(
    network: DenseNetwork,
    chunker: str,
    examples: Sequence[Example],
    word_counts: np.ndarray,
    settings: TunedTraining,
    seed: int,
    checkpoint: Path | None,
    progress: Progress,
) -> None:
    stage, epochs = "tagger and chunker", settings.iterations
    if chunker == DRAFT:
        stage, epochs = "draft chunker", math.ceil(epochs * settings.draft_share)
    tokens = sum(len(example.tags) for example in examples)
    batches = min(len(examples), max(_FEWEST_BATCHES, tokens // settings.batch_tokens))
    # Hiding rare words teaches the network what to do with unknown ones.
    hidden_share = settings.rare_word_dropout / (settings.rare_word_dropout + word_counts)

    def learn(members: np.ndarray, rng: np.random.Generator) -> Pass:
        batch = Example.join([examples[member] for member in members])
        words = batch.forms[:, 0]
        words[rng.random(len(words)) < hidden_share[words]] = UNKNOWN
        return network.run(batch, chunker, settings.dropout, rng)

    def report(epoch: int, done: int, total: int, loss: float) -> None:
        if done == total:
            progress(stage, epoch + 1, epochs, f"loss {loss / tokens:.4f} a token")

    fit(
        network.parameters_of(chunker),
        network.tables,
        Rates(
            learning_rate=settings.learning_rate,
            hidden_rate_factor=settings.hidden_rate_factor,
            table_rate_factor=settings.table_rate_factor,
            weight_decay=settings.weight_decay,
        ),
        rounds=epochs,
        batches=lambda _, rng: np.array_split(rng.permutation(len(examples)), batches),
        learn=learn,
        seed=seed,
        checkpoint=checkpoint,
        report=report,
    )
