"""Training a span parser into a model file."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from treefold_reference.checkpoint import checkpoint_path
from treefold_reference.neural.convolutional_training import TrainableConvolutional
from treefold_reference.neural.learners import EncoderMaker
from treefold_reference.neural.recipes import (
    FINE_TUNING,
    FINE_TUNING_WITH_TEACHER,
    FROM_GOLD,
)
from treefold_reference.neural.training_data import Example, TrainingData
from treefold_reference.neural.word_vectors import VectorSource
from treefold_reference.span import presets
from treefold_reference.span.learner import SpanLearner
from treefold_trees.model.file import ModelFile
from treefold_trees.model.progress import Progress


def train_span(
    gold: Sequence[Example],
    shards: Sequence[Path],
    encoder: EncoderMaker | presets.Size,
    model: ModelFile,
    *,
    vectors: VectorSource | None,
    iterations: int | None,
    seed: int,
    checkpoints: Path | None,
    progress: Progress,
) -> TrainingData:
    """`shards` hold a teacher's examples, if any. Returns what was learned from."""
    if isinstance(encoder, presets.Size):
        settings, recipe = encoder.span, encoder.distilling if shards else FROM_GOLD
        encoder = partial(TrainableConvolutional, encoder.encoder(), vectors=vectors)
    else:
        settings, recipe = presets.LARGE, FINE_TUNING_WITH_TEACHER if shards else FINE_TUNING
    iterations = iterations or recipe.iterations
    recipe = replace(recipe, iterations=iterations, joined_share=presets.JOINED_SHARE)
    data = TrainingData(gold, shards, recipe, seed)
    learner = SpanLearner(settings, encoder, data, recipe, seed)
    learner.fit("span parser", checkpoint_path(checkpoints, "span"), progress)
    learner.save(model)
    model.add_settings("settings", recipe)
    return data
