"""The settings of the two presets. A model carries its own copy."""

from typing import Any

from treefold_reference.window.features import parse_templates

_TABLE_1 = {
    **dict.fromkeys(["NNP", "NNS", "NNPS", "PRP"], "NN"),
    **dict.fromkeys(["RBR", "RBS"], "RB"),
    **dict.fromkeys(["JJR", "JJS", "PRP$"], "JJ"),
    **dict.fromkeys(["VBD", "VBZ"], "VBP"),
    ":": ",",
    "``": None,
    "''": None,
}

_TABLE_3 = """
    symbol[b-1], symbol[e+1],
    symbol[b] symbol[e], symbol[b-2] symbol[b-1], symbol[b-1] symbol[e+1], symbol[e+1] symbol[e+2],
    symbol[b-3] symbol[b-2] symbol[b-1], symbol[b-2] symbol[b-1] symbol[e+1],
    symbol[b-1] symbol[e+1] symbol[e+2], symbol[e+1] symbol[e+2] symbol[e+3],
    head_word[b-1], head_word[e+1],
    head_word[b-2] head_word[b-1], head_word[b-1] head_word[e+1], head_word[e+1] head_word[e+2],
    symbol[b] head_word[b], symbol[e] head_word[e], symbol[i] head_word[i],
    rhs, symbol[b-1] rhs, symbol[e+1] rhs, symbol[b-1] symbol[e+1] rhs
"""

_TUNED_TEMPLATES = """
    rhs, rule, symbol[b-1] rhs, symbol[e+1] rhs, symbol[b-1] symbol[e+1] rule,
    symbol[b-1] symbol[b], symbol[e] symbol[e+1], symbol[b-1] symbol[e+1],
    symbol[e+1] symbol[e+2], symbol[b-3] symbol[b-2] symbol[b-1],
    symbol[b-2] symbol[b-1] symbol[e+1], symbol[b-1] symbol[e+1] symbol[e+2],
    symbol[e+1] symbol[e+2] symbol[e+3], rule symbol[e+1] symbol[e+2],
    rule symbol[b-2] symbol[b-1], head_normalised[b-1], head_normalised[e+1],
    head_normalised[b-2] symbol[b-1], head_normalised[b-1] symbol[e+1],
    head_normalised[e+1] symbol[e+2], symbol[e+1] head_normalised[e+2],
    symbol[b] head_normalised[b], symbol[e] head_normalised[e], symbol[i] head_normalised[i],
    symbol[i] symbol[i+1], rule head_normalised[b], rule head_normalised[b-1],
    rule head_normalised[e+1], head_normalised[b] head_normalised[e],
    head_normalised[b] symbol[e+1], head_normalised[e] symbol[e+1],
    head_normalised[e] head_normalised[e+1], head_normalised[b-1] head_normalised[b],
    head_normalised[b-1] head_normalised[e], symbol[b-1] head_normalised[b],
    rule head_tag[b] head_tag[e], head_tag[b-1] head_tag[b] symbol[e],
    head_tag[e] head_tag[e+1] symbol[b], symbol[b] opener[b] closer[b] symbol[e],
    symbol[e] opener[e] closer[e] symbol[b], symbol[e+1] opener[e+1] closer[e+1],
    first_normalised[b] symbol[b-1], first_normalised[e] symbol[e] symbol[b],
    last_tag[b-1] first_tag[b] symbol[b], last_tag[e] first_tag[e+1] symbol[e],
    head_normalised[e] object_normalised[e] symbol[b], width[e] symbol[e] symbol[e+1] width[e+1]
"""

_PAPER: dict[str, Any] = {
    "replacements": _TABLE_1,
    "separators": ["CC", ","],
    "longest_candidate": 24,
    "reach": None,
    "filter_templates": parse_templates("rhs, symbol[b-1], symbol[e+1]"),
    "filter_threshold": 0.0001,
    "parsing_filter_threshold": None,  # if it differs from training's
    "classifier_templates": parse_templates(_TABLE_3),
    "penalty": 1.0,  # the width of the inequality constraints
    "ridge": 0.0,
    "min_count": 1,
    "iterations": 150,
    "first_parser": None,
    "parse_score": "product",
    "phrase_cost": 0.0,
    "margin_step": 0.1,
    "most_levels": 64,
}

_TUNED = {
    **_PAPER,
    "replacements": {**_TABLE_1, "NML": "NN"},
    "longest_candidate": 16,
    "reach": 2,
    "filter_threshold": 0.001,
    "parsing_filter_threshold": 0.004,
    "classifier_templates": parse_templates(_TUNED_TEMPLATES),
    "penalty": 0.6,
    "ridge": 0.5,
    "min_count": 3,
    "iterations": 70,
    "phrase_cost": -1.6,  # a plain product prefers parses with too few phrases
    "margin_step": 0.2,
    # How the parser whose mistakes are learned from differs, and the threshold that it parses with.
    "first_parser": {
        "classifier_templates": _PAPER["classifier_templates"],
        "parsing_filter_threshold": None,
        "iterations": 25,
        "threshold": 0.25,
    },
}

SETTINGS = {"paper": _PAPER, "tuned": _TUNED}
DEFAULTS = {
    "paper": {"mode": "deterministic", "threshold": 0.25, "margin": 0.3, "node_limit": 100},
    "tuned": {"mode": "deterministic", "threshold": 0.2, "margin": 0.4, "node_limit": 25},
}
