"""Trains a cascade of either preset, and adds its graphs."""

from dataclasses import fields
from typing import TypeVar

from treefold._families.tagging import add_dense_tagger, add_template_tagger, template_trainer
from treefold._models.families import TrainingJob
from treefold_export.cascade.graphs import export_template_chunkers
from treefold_export.cascade.tuned.graphs import export_dense_chunkers
from treefold_reference.cascade import preset as paper
from treefold_reference.cascade.training import train_chunkers
from treefold_reference.cascade.tuned import preset as tuned
from treefold_trees.errors import InputError
from treefold_trees.model.file import ModelFile

Training = TypeVar("Training", paper.PaperTraining, tuned.TunedTraining)


def train(job: TrainingJob, model: ModelFile) -> None:
    if job.tagger is not None:
        raise InputError("--tagger does not apply: the cascade trains its own tagger")
    (_train_paper if job.preset == "paper" else _train_tuned)(job, model)
    model.add_settings("defaults", paper.DEFAULTS)


def _train_paper(job: TrainingJob, model: ModelFile) -> None:
    settings = _with_options(paper.PaperTraining, job)
    model.add_settings("settings", settings)
    model.add_settings("search", paper.SEARCH)
    model.manifest["respell"] = False
    trainer = template_trainer(job, settings)
    add_template_tagger(model, job.train, trainer)
    train_chunkers(job.train, job.head_rules, model, trainer, settings.upper_min_count)
    export_template_chunkers(model)


def _train_tuned(job: TrainingJob, model: ModelFile) -> None:
    settings = _with_options(tuned.TunedTraining, job)
    model.add_settings("settings", settings)
    model.add_settings("search", tuned.SEARCH)
    add_dense_tagger(job, model, job.train, settings)
    export_dense_chunkers(model)


def _with_options(kind: type[Training], job: TrainingJob) -> Training:
    if foreign := sorted(job.options.keys() - {field.name for field in fields(kind)}):
        raise InputError(f"--{foreign[0]} does not apply to the cascade's {job.preset} preset")
    return kind(**job.options)
