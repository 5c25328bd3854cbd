"""Reading CCG corpora, and training a model from them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from treefold._families.ccg.engines import runtime_tagger
from treefold._families.ccg.teaching import taught
from treefold._families.tagging import add_tagger
from treefold._models.families import TrainingJob
from treefold._training.distillation import pretrained_encoder
from treefold_export.ccg.graphs import add_graphs
from treefold_export.tagging.neural import export_neural_tagger
from treefold_reference.ccg.preset import PAPER, Preset
from treefold_reference.ccg.training import Training
from treefold_reference.ccg.tuned.preset import (
    DISTILLING,
    FINE_TUNING,
    FROM_GOLD,
    TUNED,
    TUNED_OPTIONS,
    WIDTH,
    dense_encoder,
)
from treefold_reference.ccg.tuned.training import TunedTraining
from treefold_reference.neural.convolutional_training import TrainableConvolutional
from treefold_trees.ccg.corpus import read_ccg
from treefold_trees.ccg.derivation import UNKNOWN_TAG, Sentence
from treefold_trees.errors import InputError
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import Options
from treefold_trees.tree import ROOT, Tree
from treefold_trees.words.spelling import plain

_LEXICON_SIZE = 20_000  # the words whose forms the runtime need not work out

AnyPreset = TypeVar("AnyPreset", bound=Preset)


def read(
    paths: Sequence[Path], bad: list[Any] | None, encoding: str | None = None
) -> list[Sentence]:
    """Words get their plain spelling. If every tag is the placeholder, there are no tags."""
    sentences = [each for each in read_ccg(paths, bad, encoding=encoding) if each.words]
    if all(set(each.tags or ()) <= {UNKNOWN_TAG} for each in sentences):
        sentences = [each._replace(tags=None) for each in sentences]
    return [each._replace(words=list(map(plain, each.words))) for each in sentences]


def train(job: TrainingJob, model: ModelFile) -> None:
    if job.preset == "paper":
        _train_paper(job, model)
    else:
        _train_tuned(job, model)
    add_graphs(model)


def _train_paper(job: TrainingJob, model: ModelFile) -> None:
    if "width" in job.options or job.encoder or job.teacher:
        raise InputError(
            "the paper preset has no network, so it takes no width, encoder or teacher"
        )
    model.manifest["respell"] = False
    maxent = replace(PAPER.maxent, epochs=job.options.get("epochs", PAPER.maxent.epochs))
    preset = _sized(replace(PAPER, maxent=maxent), job)
    Training(_tagged(job, model), model, preset, job.seed, job.checkpoints, job.progress).run()
    model.add_settings("defaults", Options())


def _train_tuned(job: TrainingJob, model: ModelFile) -> None:
    if job.encoder and "width" in job.options:
        raise InputError("a pretrained encoder has its own width, so width does not go with it")
    recipe = FINE_TUNING if job.encoder else DISTILLING if job.teacher else FROM_GOLD
    recipe = replace(recipe, iterations=job.options.get("epochs", recipe.iterations))
    dense = partial(TrainableConvolutional, dense_encoder(job.options.get("width", WIDTH)))
    training = TunedTraining(
        shards=taught(job, model, job.teacher) if job.teacher else (),
        sentences=_tagged(job, model),
        model=model,
        preset=_sized(replace(TUNED, recipe=recipe), job),
        make_encoder=pretrained_encoder(job) or dense,
        seed=job.seed,
        checkpoints=job.checkpoints,
        progress=job.progress,
    )
    training.run()
    commonest = training.data.word_counts.most_common(_LEXICON_SIZE)
    export_neural_tagger(model, [word for word, _ in commonest], "supertagger")
    model.add_settings("defaults", TUNED_OPTIONS)


def _sized(preset: AnyPreset, job: TrainingJob) -> AnyPreset:
    return replace(
        preset,
        iterations=job.options.get("iterations", preset.iterations),
        training_sentences=job.options.get("charts", preset.training_sentences),
    )


def _tagged(job: TrainingJob, model: ModelFile) -> list[Sentence]:
    """Add a tagger to the model, and give its tags to the sentences that have none.

    The parser learns from the treebank's POS tags, so any tagger can stand in front of it. If most
    sentences have none, it must be a copied one.
    """
    sentences = job.train
    trees = [_flat_tree(each.words, each.tags) for each in sentences if each.tags]
    if job.tagger or 2 * len(trees) > len(sentences):
        add_tagger(job, model, trees)
    else:
        sentences = [each._replace(tags=None) for each in sentences]
    untagged = [each.words for each in sentences if not each.tags]
    guesses = iter(runtime_tagger(model)(untagged) if untagged else ())
    return [each._replace(tags=each.tags or next(guesses)) for each in sentences]


def _flat_tree(words: Sequence[str], tags: Sequence[str]) -> Tree:
    pairs = enumerate(zip(words, tags, strict=True))
    return Tree(ROOT, [Tree(tag, word=word, position=i) for i, (word, tag) in pairs])
