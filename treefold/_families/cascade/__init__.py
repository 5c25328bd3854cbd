"""The CRF chunk cascade."""

from collections.abc import Callable, Sequence
from importlib import import_module

from treefold._families.cascade.engines import reference, runtime
from treefold._models.families import Family, Option, ReportJob, Table, TrainingJob
from treefold_trees.errors import InputError
from treefold_trees.model.file import ModelFile


def _train(job: TrainingJob, model: ModelFile) -> None:
    from treefold._families.cascade.training import train

    train(job, model)


def _report(name: str) -> Callable[[ReportJob], Sequence[Table]]:
    return lambda job: getattr(import_module(f"{__name__}.reports"), name)(job)


def _describe(model: ModelFile, label: str | None) -> Sequence[Table]:
    if label is not None:
        raise InputError("--label does not apply to a cascade model")
    return _report("weights")(ReportJob(model, ()))


FAMILY = Family(
    name="cascade",
    runtime=runtime,
    reference=reference,
    train=_train,
    options=(
        Option("beam", int, "Hypotheses kept on each level; 1 is fastest.", minimum=1, maximum=100),
        Option("nbest", int, "Give up to this many distinct trees.", minimum=1, maximum=100),
    ),
    training_options=(
        Option("iterations", int, "The most passes over the training data.", minimum=1),
        Option("penalty", float, "Strength of the L1 penalty.", minimum=0),
    ),
    reports={
        name: _report(name) for name in ("chunking", "beam", "networks", "heights", "weights")
    },
    describe=_describe,
    verified_options=({"beam": 1}, {"beam": 4}),
    batch_tokens=40_000,
)
