"""The CCG parser with chart repair (Djordjevic, Curran and Clark 2007)."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from treefold._models.families import Family, Option


def _deferred(module: str, name: str) -> Callable[..., Any]:
    """A function whose module is imported when it is first called."""

    def call(*arguments: Any, **keywords: Any) -> Any:
        return getattr(import_module(f"{__name__}.{module}"), name)(*arguments, **keywords)

    return call


_OPTIONS = (
    Option("repair", bool, "Repair the chart when categories are added, instead of rebuilding it."),
    Option(
        "order",
        str,
        "Which category chart repair adds next.",
        choices=("beta", "probability", "chart", "random"),
    ),
    Option(
        "repair_growth",
        float,
        "Each repair adds one category, and this many more for each one added so far.",
        minimum=0,
        maximum=1000,
    ),
    Option("punctuation_constraints", bool, "Require the spans that punctuation sets apart."),
    Option("chunk_constraints", bool, "Require the noun phrases that the chunker finds."),
    Option(
        "beam", int, "Drop entries this far below their cell's best score; 0 is off.", minimum=0
    ),
    Option("beam_shortest", int, "The shortest span that the beam prunes.", minimum=2),
    Option("beam_longest", int, "The longest span that the beam prunes.", minimum=2),
    Option(
        "chart_limit",
        int,
        "A chart with more entries than this stops growing and gives fragments.",
        minimum=1,
        maximum=10_000_000,
    ),
    Option("nbest", int, "Give up to this many distinct trees.", minimum=1, maximum=100, unsaved=1),
)

FAMILY = Family(
    name="ccg",
    runtime=_deferred("engines", "runtime"),
    reference=_deferred("engines", "reference"),
    train=_deferred("training", "train"),
    options=_OPTIONS,
    training_options=(
        Option("epochs", int, "The supertagger's passes over the data.", minimum=1),
        Option(
            "charts", int, "The most sentences that the derivation model learns from.", minimum=1
        ),
        Option("iterations", int, "The most steps of the optimiser.", minimum=1),
        Option(
            "width",
            int,
            "The units in each layer of the tuned supertagger.",
            minimum=8,
            maximum=2048,
        ),
    ),
    reports={
        "accuracy": _deferred("accuracy", "accuracy"),
        **{
            name: _deferred("reports", name)
            for name in ("constraints", "orders", "efficiency", "paper", "departures")
        },
    },
    describe=_deferred("description", "describe"),
    verified_options=(
        {},
        {"repair": False, "punctuation_constraints": False, "beam": 0},
        {"order": "chart", "repair_growth": 0.0, "chunk_constraints": True, "beam": 2},
        {"nbest": 3},
    ),
    read=_deferred("training", "read"),
    writers={name: _deferred("output", name) for name in ("auto", "deps", "parg")},
    evaluate=_deferred("output", "evaluate"),
    flat_details=_deferred("output", "flat_details"),
    takes_constraints=True,
    can_be_taught=True,
)
