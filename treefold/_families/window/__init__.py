"""The sliding-window maximum entropy parser."""

from treefold._families.deferred import deferred
from treefold._models.families import Family, Option

_MODES = ("deterministic", "search", "iterative")
_REPORTS = ("rules", "threshold", "margin", "nodes", "modes", "departures")


FAMILY = Family(
    name="window",
    runtime=deferred("treefold_runtime.window.parser:WindowParser"),
    reference=deferred("treefold_reference.window.tuned.parser:open_parser"),
    train=deferred(f"{__name__}.training:train_window"),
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
        "filter": deferred(f"{__name__}.reports:filter_losses"),
        **{name: deferred(f"{__name__}.reports:{name}") for name in _REPORTS},
    },
    describe=deferred(f"{__name__}.weights:describe"),
    verified_options=tuple({"mode": mode} for mode in _MODES),
    flat_details=lambda _: {"partial": True},
)
