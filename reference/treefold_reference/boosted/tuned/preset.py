"""The settings of the `tuned` preset."""

from dataclasses import dataclass, replace

from treefold_reference.boosted.preset import PAPER
from treefold_trees.settings.boosted import Settings


@dataclass(frozen=True, kw_only=True)
class TunedSettings(Settings):
    """With the setting that only training needs."""

    gates: tuple[tuple[float, float], ...]  # each is a penalty, and the least score that passes


_CHANGED = replace(
    PAPER,
    features="positional",
    max_length=80,
    max_children=2,
    retags=False,
    sample_size=30_000,
    thinned_bias=0.25,
    trees_per_stage=25,
    # F1 still rises below this, but each halving nearly doubles the model.
    penalty=0.25,
    holds_out=False,
    budget=5000,
    longest_piece=200,
    least_rule_precision=0.0005,
    dives=8,
)

TUNED = TunedSettings(**vars(_CHANGED), gates=((16, -3), (4, -2.5), (1, -2)))
