"""The boosted decision tree parser."""

from collections.abc import Callable, Sequence
from importlib import import_module

from treefold._models.families import Family, Option, ReportJob, Table, TrainingJob
from treefold_trees.model.engine import Engine
from treefold_trees.model.file import ModelFile


def _runtime(model: ModelFile) -> Engine:
    from treefold_runtime.boosted.parser import BoostedParser

    if "tagger" not in model.manifest:
        raise model.damaged("it has no tagger")
    return BoostedParser(model)


def _reference(model: ModelFile) -> Engine:
    from treefold_reference.boosted.tuned.parser import open_parser

    return open_parser(model)


def _train(job: TrainingJob, model: ModelFile) -> None:
    from treefold._families.boosted.training import train

    train(job, model)


def _describe(model: ModelFile, label: str | None) -> Sequence[Table]:
    from treefold._families.boosted.description import describe

    return describe(model, label)


def _report(name: str) -> Callable[[ReportJob], Sequence[Table]]:
    return lambda job: getattr(import_module(f"{__name__}.reports"), name)(job)


FAMILY = Family(
    name="boosted",
    runtime=_runtime,
    reference=_reference,
    train=_train,
    options=(
        Option(
            "budget",
            int,
            "Stop once there is a parse and this many inferences are scored; 0 is greedy.",
            minimum=0,
            maximum=10_000_000,
        ),
    ),
    training_options=(
        Option(
            "strategy", str, "The order in which phrases are built.", ("r2l", "l2r", "bottom-up")
        ),
        Option(
            "features", str, "The atomic feature set.", ("baseline", "kitchen-sink", "positional")
        ),
        Option("max_length", int, "Train on sentences of at most this many tokens.", minimum=1),
        Option("penalty", float, "Strength of the L1 penalty.", minimum=0),
    ),
    reports={name: _report(name) for name in ("strategies", "curve", "search", "widths")},
    describe=_describe,
    verified_options=({"budget": 0}, {}),
    flat_details=lambda labels: {"optimal": False, "inferences": 0},
)
