"""The CRF chunk cascade."""

from treefold._families.cascade.engines import reference, runtime
from treefold._families.deferred import deferred
from treefold._models.families import Family, Option

FAMILY = Family(
    name="cascade",
    runtime=runtime,
    reference=reference,
    train=deferred(f"{__name__}.training:train"),
    options=(
        Option("beam", int, "Hypotheses kept on each level; 1 is fastest.", minimum=1, maximum=100),
        Option("nbest", int, "Give up to this many distinct trees.", minimum=1, maximum=100),
    ),
    training_options=(
        Option("iterations", int, "The most passes over the training data.", minimum=1),
        Option("penalty", float, "Strength of the L1 penalty.", minimum=0),
    ),
    reports={
        name: deferred(f"{__name__}.reports:{name}")
        for name in ("chunking", "beam", "networks", "heights", "weights")
    },
    describe=deferred(f"{__name__}.reports:describe"),
    verified_options=({"beam": 1}, {"beam": 4}),
    batch_tokens=40_000,
)
