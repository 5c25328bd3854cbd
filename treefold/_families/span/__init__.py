"""The span chart parser."""

from collections.abc import Sequence

from treefold._families.span.engine import SpanEngine
from treefold._models.families import Family, Option, ReportJob, Table, TrainingJob
from treefold_trees.errors import InputError
from treefold_trees.model.engine import Engine
from treefold_trees.model.file import ModelFile


def _runtime(model: ModelFile) -> Engine:
    from treefold_runtime.span.parser import SpanParser

    return SpanEngine(model, SpanParser(model))


def _reference(model: ModelFile) -> Engine:
    from treefold_reference.span.parser import SpanParser

    return SpanEngine(model, SpanParser(model))


def _train(job: TrainingJob, model: ModelFile) -> None:
    from treefold._families.span.training import train

    train(job, model)


def _heights(job: ReportJob) -> Sequence[Table]:
    from treefold._families.cascade.reports import heights

    return heights(job)


def _weights(job: ReportJob) -> Sequence[Table]:
    from treefold._families.span.reports import weights

    return weights(job.model)


def _describe(model: ModelFile, label: str | None) -> Sequence[Table]:
    if label is not None:
        raise InputError("--label does not apply to a span model")
    return _weights(ReportJob(model, ()))


FAMILY = Family(
    name="span",
    runtime=_runtime,
    reference=_reference,
    train=_train,
    options=(
        Option("beam", int, "Changes nothing, as the search is exact.", minimum=1, maximum=100),
        Option("nbest", int, "Give up to this many distinct trees.", minimum=1, maximum=100),
        Option("root", str, "Make each sentence one phrase with this label, such as NP."),
        Option("function_tags", bool, "Write function tags, as in NP-SBJ and PP-TMP."),
    ),
    training_options=(
        Option("iterations", int, "Passes over the training data.", minimum=1),
        Option("size", str, "The size of the network.", choices=("small", "medium")),
        Option("width", int, "The units in each layer of the encoder.", minimum=8, maximum=1024),
        Option("layers", int, "The encoder's layers that see context.", minimum=1, maximum=64),
    ),
    reports={"heights": _heights, "weights": _weights},
    describe=_describe,
    verified_options=({}, {"nbest": 3, "function_tags": True}),
    batch_tokens=15_000,
    takes_constraints=True,
    needs_nested_constraints=True,
    learns_function_tags=True,
    can_be_taught=True,
)
