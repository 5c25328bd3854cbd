import random
from typing import get_args

import pytest

from tests.reference.boosted.support import logic_of, short_trees, tree_of
from treefold_reference.boosted.paths import correct_path
from treefold_reference.boosted.states import Inference
from treefold_trees.settings.boosted import Strategy

TREE = tree_of("(S (NP (NNS Owls)) (VP (VBP hunt) (PP (IN at) (NP (NN dusk)))))")


def test_inferences_have_at_most_five_children_and_never_repeat_an_item():
    logic = logic_of("bottom-up")
    state = logic.initial(["NN"] * 7)
    for label in ("NP", "S"):
        state = logic.apply(state, Inference(label, 2, 2))
    found = set(logic.candidates(state))
    assert {each.last - each.first + 1 for each in found} == {1, 2, 3, 4, 5}
    assert {each.label for each in found if each.first == each.last == 2} == {"PP", "VP"}
    assert len(found) == 4 * (7 + 6 + 5 + 4 + 3) - 2


def test_the_root_must_cover_the_whole_frontier():
    logic = logic_of("r2l")
    roots = [each for each in logic.candidates(logic.initial(["NN"] * 3)) if each.label == "TOP"]
    assert roots == [Inference("TOP", 0, 2)]


def test_the_label_picks_the_head():
    logic = logic_of("r2l")
    state = logic.initial(["IN", "VBD", "NN"])
    heads = {label: logic.item(state, Inference(label, 0, 2)).head_word for label in logic.labels}
    assert (heads["PP"], heads["VP"], heads["NP"]) == (0, 1, 2)


@pytest.mark.parametrize(
    ("strategy", "order"),
    [("r2l", "NP3 PP2 VP1 NP0 S0 TOP0"), ("l2r", "NP0 NP3 PP2 VP1 S0 TOP0")],
)
def test_a_deterministic_strategy_has_one_path_to_a_tree(strategy, order):
    logic = logic_of(strategy)
    wanted = {(node.label, *node.span) for node in TREE.phrases()}
    complete, stack = [], [(logic.initial(TREE.tags), [])]
    while stack:
        state, made = stack.pop()
        if len(made) == len(wanted):
            complete.append(" ".join(made))
        for inference in logic.candidates(state):
            item = logic.item(state, inference)
            in_order = item.label != "S" or len(item.children) == 2
            if item[:3] in wanted and in_order and state.frontier[0].label != "TOP":
                stack.append((logic.apply(state, inference), [*made, f"{item.label}{item.start}"]))
    assert complete == [order]
    path = correct_path(TREE, logic, random.Random(0))
    assert [taken.label for _, _, taken in path] == [step[:-1] for step in order.split()]


def test_bottom_up_takes_a_random_one_of_its_correct_paths():
    paths = {
        tuple(taken for _, _, taken in correct_path(TREE, logic_of("bottom-up"), random.Random(i)))
        for i in range(60)
    }
    assert len(paths) == 4


@pytest.mark.parametrize("strategy", get_args(Strategy))
def test_every_correct_inference_is_a_candidate(strategy):
    for tree in short_trees(15):
        labels = sorted({node.label for node in tree.phrases()})
        logic = logic_of(strategy, labels, max_children=9)
        for state, correct, _ in correct_path(tree, logic, random.Random(0)):
            assert set(correct) <= set(logic.candidates(state))
