"""The settings and default options of the two presets. A model keeps its own copy."""

from typing import Any


def _templates(text: str) -> list[list[str]]:
    return [template.split() for template in text.split(",")]


_MAXENT = {
    "context": _templates(
        "word-2 label, word-1 label, word+0 label, word+1 label, word+2 label,"
        "tag-2 label, tag-1 label, tag+0 label, tag+1 label, tag+2 label,"
        "tag-2 tag-1 label, tag-1 tag+0 label, tag-1 tag+1 label, tag+0 tag+1 label,"
        "tag+1 tag+2 label"
    ),
    "history": _templates("label-1 label, label-2 label-1 label"),
    "variance": 2.0,
    "rate": 0.5,
    "damping": 0.5,
    "epochs": 6,
    "forward_beam": 0.001,
}

_NETWORK = {
    "views": ["normalised", "shape", "start1", "start3", "end1", "end2", "end3", "end4"],
    "dilations": [1, 2, 4, 1],
    "vector_width": 96,
    "hidden_width": 256,
    "word_cutoff": 2,
    "affix_cutoff": 8,
    "forgetting": 1.0,
    "form_dropout": 0.05,
    "dropout": 0.2,
    "weight_decay": 0.05,
    "rate": 0.003,
    "vector_rate": 0.3,
    "batch_tokens": 1000,
    "epochs": 10,
    "fewest_steps": 40,
}

_PAPER_TEMPLATES = {
    "leaves": _templates("category head_word, category head_tag"),
    "roots": _templates("category, category head_word, category head_tag"),
    "unary": _templates("rule, rule head_word, rule head_tag"),
    "binary": _templates(
        "rule, rule head_word, rule head_tag,"
        "rule left_word right_word, rule left_word right_tag,"
        "rule left_tag right_word, rule left_tag right_tag,"
        "rule head_word words_between, rule head_word verbs_between, rule head_word marks_between,"
        "rule head_tag words_between, rule head_tag verbs_between, rule head_tag marks_between"
    ),
    "spans": [],
}

_TUNED_TEMPLATES = _PAPER_TEMPLATES | {
    "leaves": _templates("category, category head_tag"),
    "binary": _templates(
        "rule, rule left_word, rule right_word,"
        "rule left_word right_word, rule left_word right_tag,"
        "rule left_tag right_word, rule left_tag right_tag,"
        "rule head_tag words_between, rule verbs_between marks_between"
    ),
    "spans": _templates(
        "rule tag_before first_tag, rule last_tag tag_after, rule first_word,"
        "rule tag_before_split tag_after_split, rule word_after_split left_length,"
        "rule left_length right_length"
    ),
}

_PAPER: dict[str, Any] = {
    "supertagger": "maxent",
    "maxent": _MAXENT,
    "chunker": _MAXENT | {"epochs": 3},
    "chunker_cutoff": 20,
    "lower_case": False,
    "word_cutoff": 1,
    # A category must be seen 10 times, or in a small treebank once in 5,000 tokens, and so on.
    "cutoffs": {"category": [10, 5000], "unary": [100, 10_000], "binary": [1, 1]},
    "levels": [[0.075, 20], [0.03, 20], [0.01, 20], [0.005, 20], [0.001, 150]],  # β, cutoff
    "guessed_levels": 1,
    "categories_per_word": 1000,
    "heads_per_entry": 250,
    "longest_piece": 250,
    "marks": {
        "final": [".", "?", "!"],
        "pairs": [["(", ")"], ["[", "]"], ["{", "}"], ['"', '"']],
        "separators": [":", ";", "--"],
        "commas": [","],
    },
    "templates": _PAPER_TEMPLATES,
    "thresholds": {"words": [1, 2, 3], "verbs": [1, 2], "marks": [1, 2, 3], "length": []},
    "supertag_weight": 0.0,
    "training_supertag_weight": 0.0,
    "training_beta": 0.1,
    "training_sentences": 50_000,
    "training_length": 60,
    "training_limit": 6000,
    "training_edges": 4000,
    "cutoff": 2,
    "variance": 2.0,
    "penalty": 0.0,
    "iterations": 60,
}

SETTINGS = {
    "paper": _PAPER,
    "tuned": {name: value for name, value in _PAPER.items() if name != "maxent"}
    | {
        "supertagger": "network",
        "network": _NETWORK,
        "lower_case": True,
        "word_cutoff": 3,
        "cutoffs": {"category": [10, 20_000], "unary": [100, 10_000], "binary": [2, 100_000]},
        "levels": [[beta, 0] for beta in (0.1, 0.03, 0.01, 0.001, 0.0001)],
        "guessed_levels": 3,
        "categories_per_word": 24,
        "heads_per_entry": 2,
        "longest_piece": 120,
        "templates": _TUNED_TEMPLATES,
        "thresholds": _PAPER["thresholds"]
        | {"words": [1, 2, 3, 5, 8], "length": [2, 3, 4, 6, 10, 16]},
        # In training the supertagger is made noisy, so there it deserves less trust.
        "supertag_weight": 2.0,
        "training_supertag_weight": 1.0,
        "training_beta": 0.05,
        "training_sentences": 15_000,
        "variance": 1.0,
        "penalty": 0.1,
        "iterations": 40,
    },
}

_PAPER_DEFAULTS = {
    "repair": True,
    "order": "chart",
    "repair_growth": 0.0,
    "punctuation_constraints": True,
    "chunk_constraints": False,
    "beam": 8,
    "beam_shortest": 3,
    "beam_longest": 4,
    "chart_limit": 300_000,
}

DEFAULTS = {
    "paper": _PAPER_DEFAULTS,
    "tuned": _PAPER_DEFAULTS
    | {"order": "probability", "repair_growth": 3.0, "chart_limit": 100_000},
}
