"""The settings of the published method. A model saves its own, so `PAPER` affects new ones only."""

from treefold_trees.settings.boosted import Settings

PAPER = Settings(
    strategy="r2l",
    features="baseline",
    max_length=15,
    max_children=5,
    retags=True,
    sample_size=10_000,
    resolution=0.25,
    thinned_bias=0.03,
    split_margin=1.0,
    trees_per_stage=20,
    tolerance=1.0,
    penalty=0.0625,
    decay=0.5,
    patience=2,
    holds_out=True,
    budget=100_000,
    longest_piece=40,
    last_resort_cost=12,
)
