"""The boosted decision tree parser."""

from treefold._families.deferred import deferred
from treefold._models.families import Family, Option
from treefold_trees.model.engine import Engine
from treefold_trees.model.file import ModelFile


def _runtime(model: ModelFile) -> Engine:
    from treefold_runtime.boosted.parser import BoostedParser

    if "tagger" not in model.manifest:
        raise model.damaged("it has no tagger")
    return BoostedParser(model)


FAMILY = Family(
    name="boosted",
    runtime=_runtime,
    reference=deferred("treefold_reference.boosted.tuned.parser:open_parser"),
    train=deferred(f"{__name__}.training:train"),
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
    reports={
        name: deferred(f"{__name__}.reports:{name}")
        for name in ("strategies", "figures", "curve", "search", "widths")
    },
    describe=deferred(f"{__name__}.description:describe"),
    verified_options=({"budget": 0}, {}),
    flat_details=lambda labels: {"optimal": False, "inferences": 0},
)
