"""The `paper` preset against the settings of the C&C parser, written out a second time."""

from itertools import product

import numpy as np
import pytest

from tests.reference.ccg import toy
from treefold._models.opening import open_model
from treefold_reference.ccg.preset import PAPER, PaperPreset
from treefold_reference.ccg.supertagger import by_level
from treefold_trees.settings.ccg import Layout, Options

WORD_OR_TAG = ("word", "tag")


def test_the_levels_and_cutoffs():
    assert PAPER.levels == ((0.075, 20), (0.03, 20), (0.01, 20), (0.005, 20), (0.001, 150))
    assert PAPER.category_cutoff.among(1_000_000) == 10
    assert PAPER.binary_cutoff.among(1_000_000) == 1
    assert PAPER.training_beta == 0.1


def test_each_level_gives_only_its_new_categories_under_its_own_cutoff():
    chances = {20: [1, 0.08, 0.07, 0.02, 0.006, 0.002, 1e-9], 150: [1, 0, 0, 0, 0.5, 9e-4, 0.002]}
    levels = by_level(lambda cutoff: np.log(np.add([chances[cutoff]], 1e-12)), PAPER.levels)
    assert [[each.category for each in level] for level in levels] == [[0, 1], [2], [3], [4], [6]]


def test_the_features_of_the_normal_form_model():
    heads = [f"head_{kind}" for kind in WORD_OR_TAG]
    pairs = [(f"left_{a}", f"right_{b}") for a, b in product(WORD_OR_TAG, repeat=2)]
    distances = product(heads, ["words_between", "verbs_between", "marks_between"])
    headed = [(), *zip(heads)]
    assert {part: sorted(templates) for part, templates in PAPER.templates.items()} == {
        "leaves": sorted(("category", head) for head in heads),
        "roots": sorted(("category", *rest) for rest in headed),
        "unary": sorted(("rule", *rest) for rest in headed),
        "binary": sorted(("rule", *rest) for rest in [*headed, *pairs, *distances]),
    }


def test_the_supertagger_sees_five_words_and_tags_and_two_categories():
    singles = [(f"{kind}{shift:+}",) for kind in WORD_OR_TAG for shift in range(-2, 3)]
    pairs = [(f"tag{a:+}", f"tag{b:+}") for a, b in [(-2, -1), (-1, 0), (-1, 1), (0, 1), (1, 2)]]
    assert sorted(PAPER.maxent.context) == sorted((*each, "label") for each in singles + pairs)
    assert PAPER.maxent.history == (("label-1", "label"), ("label-2", "label-1", "label"))


def test_distances_count_what_lies_strictly_between_the_heads():
    # Tag 2 is a verb and tag 3 a punctuation mark.
    sentence = toy.Encoded(["w"] * 7, list(range(10, 17)), [2, 3, 2, 4, 3, 4, 2])
    context = toy.SpanContext.of(sentence, Layout(PAPER, 1, verb_tags=(2,), mark_tags=(3,)))

    def between(left, right):
        atoms = context.binary(0, left, right, right)
        return [atoms[f"{kind}_between"] for kind in ("words", "verbs", "marks")]

    assert between(0, 1) == [0, 0, 0]
    assert between(1, 4) == [2, 1, 0]
    assert between(0, 6) == [3, 1, 2]  # three or more words are one group
    atoms = context.binary(0, 1, 3, 3)
    assert [atoms[f"{side}_word"] for side in ("left", "right", "head")] == [11, 13, 13]
    assert [atoms[f"{side}_tag"] for side in ("left", "right", "head")] == [3, 4, 4]


def test_none_of_our_additions_is_on():
    assert (PAPER.supertagger, PAPER.supertag_weight, PAPER.guessed_levels) == ("maxent", 0, 1)
    assert not (PAPER.lower_case or PAPER.repair_by_level or PAPER.chart_order_counts)
    assert PAPER.heads_per_entry >= PAPER.longest_piece


def test_the_default_options_are_the_best_system_of_table_3():
    best = {"repair": True, "order": "chart", "repair_growth": 0, "punctuation_constraints": True}
    best |= {"chunk_constraints": False, "beam_shortest": 3, "beam_longest": 4}
    assert vars(Options()).items() >= (best | {"chart_limit": 300_000}).items()
    assert Options().beam > 0


@pytest.mark.parametrize("name", ["ccg-paper", "golden"])
def test_the_shipped_paper_models_have_this_preset(golden, name):
    model = open_model(golden / "ccg" / "paper.treefold" if name == "golden" else name)
    saved = model.settings(PaperPreset, "settings")
    assert vars(saved) == vars(PAPER) | {"iterations": saved.iterations}
    assert model.settings(Options, "defaults") == Options()
