"""The sliding-window maximum entropy parser."""

from collections.abc import Callable, Sequence
from importlib import import_module

from treefold._models.families import Family, Option, ReportJob, Table, TrainingJob
from treefold_trees.model.engine import Engine
from treefold_trees.model.file import ModelFile

_MODES = ("deterministic", "search", "iterative")


def _runtime(model: ModelFile) -> Engine:
    from treefold_runtime.window.parser import WindowParser

    return WindowParser(model)


def _reference(model: ModelFile) -> Engine:
    from treefold_reference.window.tuned.parser import open_parser

    return open_parser(model)


def _train(job: TrainingJob, model: ModelFile) -> None:
    from treefold._families.window.training import train_window

    train_window(job, model)


def _report(name: str) -> Callable[[ReportJob], Sequence[Table]]:
    return lambda job: getattr(import_module(f"{__name__}.reports"), name)(job)


def _describe(model: ModelFile, label: str | None) -> Sequence[Table]:
    from treefold._families.window.weights import describe

    return describe(model, label)


FAMILY = Family(
    name="window",
    runtime=_runtime,
    reference=_reference,
    train=_train,
    options=(
        Option("mode", str, "How hard to look for a full parse.", choices=_MODES),
        Option(
            "threshold",
            float,
            "Keep only phrases likelier than this, in deterministic mode or after a failed search.",
            minimum=0,
            maximum=1,
        ),
        Option(
            "margin",
            float,
            "Search over the phrases whose probability is this close to 0.5; "
            "in iterative mode, the widest margin tried.",
            minimum=0,
            maximum=0.5,
        ),
        Option("node_limit", int, "The most states that a search visits.", minimum=1, maximum=1000),
    ),
    training_options=(
        Option("iterations", int, "The most passes over the training data.", minimum=1),
        Option("penalty", float, "Strength of the L1 penalty.", minimum=0),
    ),
    reports={
        "rules": _report("rules"),
        "filter": _report("filter_losses"),
        **{name: _report(name) for name in ("threshold", "margin", "nodes", "modes")},
    },
    describe=_describe,
    verified_options=tuple({"mode": mode} for mode in _MODES),
    flat_details=lambda _: {"partial": True},
)
