"""The CCG parser with chart repair (Djordjevic, Curran and Clark 2007)."""

from treefold._families.deferred import deferred
from treefold._models.families import Family, Option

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
    Option("nbest", int, "Give up to this many distinct trees.", minimum=1, maximum=100),
)

FAMILY = Family(
    name="ccg",
    runtime=deferred(f"{__name__}.engines:runtime"),
    reference=deferred(f"{__name__}.engines:reference"),
    train=deferred(f"{__name__}.training:train"),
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
        "accuracy": deferred(f"{__name__}.accuracy:accuracy"),
        **{
            name: deferred(f"{__name__}.reports:{name}")
            for name in ("constraints", "orders", "efficiency", "paper", "departures")
        },
    },
    describe=deferred(f"{__name__}.description:describe"),
    verified_options=(
        {},
        {"repair": False, "punctuation_constraints": False, "beam": 0},
        {"order": "chart", "repair_growth": 0.0, "chunk_constraints": True, "beam": 2},
        {"nbest": 3},
    ),
    read=deferred(f"{__name__}.training:read"),
    writers={name: deferred(f"{__name__}.output:{name}") for name in ("auto", "deps", "parg")},
    evaluate=deferred(f"{__name__}.output:evaluate"),
    flat_details=deferred(f"{__name__}.output:flat_details"),
    takes_constraints=True,
    can_be_taught=True,
)
