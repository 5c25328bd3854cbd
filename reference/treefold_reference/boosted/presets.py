"""The two presets. A model saves its settings, so these affect new models only."""

from typing import Any

_PAPER: dict[str, Any] = {
    # Parsing logic and Table 1
    "strategy": "r2l",
    "features": "baseline",
    "max_length": 15,
    "max_children": 5,
    "split_wide_phrases": False,
    "least_rule_precision": None,
    "merge_particles": True,
    "raise_punctuation": True,
    "remove_outermost": True,
    # Boosting; the margin, the tolerance and the resolution are multiples of the penalty
    "sample_size": 10_000,
    "resolution": 0.25,
    "thinned_bias": 0.03,
    "split_margin": 1.0,
    "shrinkage": 1.0,
    "trees_per_stage": 20,
    "tolerance": 1.0,
    # The penalty
    "decay": 0.5,
    "penalty": 0.06,
    "lowest_penalty": 0.015,
    "patience": 1,
    # Search; each gate is a penalty and a score
    "gates": [],
    "budget": 100_000,
    "dives": 1,
    "longest_piece": 40,
    "last_resort_cost": 12,
}

_TUNED = _PAPER | {
    "features": "positional",
    "max_length": 80,
    "max_children": 2,
    "split_wide_phrases": True,
    "least_rule_precision": 0.0005,
    "merge_particles": False,
    "raise_punctuation": False,
    "remove_outermost": False,
    "thinned_bias": 0.25,
    "sample_size": 30_000,
    "trees_per_stage": 25,
    "penalty": 0.25,
    "lowest_penalty": 0.25,
    "gates": [[16, -3], [4, -2.5], [1, -2]],
    "budget": 5000,
    "dives": 8,
    "longest_piece": 200,
}

PRESETS = {"paper": _PAPER, "tuned": _TUNED}
