"""The part-of-speech tagger that every model carries under `tagger/`."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from treefold._models.families import TrainingJob
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import TaggerSettings
from treefold_trees.tree import Tree

if TYPE_CHECKING:
    from treefold_reference.cascade.preset import PaperTraining
    from treefold_reference.cascade.tuned.preset import TunedTraining
    from treefold_reference.linear.template_training import TemplateTrainer

_LEXICON_SIZE = 50_000


def add_tagger(job: TrainingJob, model: ModelFile, trees: Sequence[Tree]) -> None:
    """Copy the tagger of `job.tagger`, or train that of the job's preset on `trees`."""
    source = job.tagger or _trained(job, trees)
    source.settings(TaggerSettings, "tagger")
    model.manifest["tagger"] = source.manifest["tagger"]
    for name in source.names():
        if name.startswith("tagger/"):
            model.write(name, source.read(name))


def template_trainer(job: TrainingJob, settings: "PaperTraining") -> "TemplateTrainer":
    from treefold_reference.linear.template_training import TemplateTrainer

    return TemplateTrainer(settings.penalty, settings.iterations, _checkpoints(job), job.progress)


def add_template_tagger(
    model: ModelFile, trees: Sequence[Tree], trainer: "TemplateTrainer"
) -> None:
    from treefold_export.tagging.templates import export_template_tagger
    from treefold_reference.tagging.template_training import train_template_tagger

    train_template_tagger(trees, model, trainer)
    export_template_tagger(model, _commonest_words(trees))


def add_dense_tagger(
    job: TrainingJob, model: ModelFile, trees: Sequence[Tree], settings: "TunedTraining"
) -> None:
    """It learns together with the tuned cascade's chunkers, whose weights are added too."""
    from treefold_export.tagging.neural import export_neural_tagger
    from treefold_reference.cascade.tuned.training import train_tuned

    train_tuned(trees, job.head_rules, model, settings, job.seed, _checkpoints(job), job.progress)
    export_neural_tagger(model, _commonest_words(trees))


def _trained(job: TrainingJob, trees: Sequence[Tree]) -> ModelFile:
    from treefold_reference.cascade.preset import PaperTraining
    from treefold_reference.cascade.tuned.preset import TunedTraining

    model = ModelFile({})
    if job.preset == "paper":
        add_template_tagger(model, trees, template_trainer(job, PaperTraining()))
    else:
        add_dense_tagger(job, model, trees, TunedTraining())
    return model


def _checkpoints(job: TrainingJob) -> Path | None:
    return job.checkpoints and job.checkpoints / "cascade"


def _commonest_words(trees: Sequence[Tree]) -> list[str]:
    counts = Counter(word for tree in trees for word in tree.words)
    return [word for word, _ in counts.most_common(_LEXICON_SIZE)]
