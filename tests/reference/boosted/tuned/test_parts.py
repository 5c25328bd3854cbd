from dataclasses import replace

import pytest

from tests.reference.boosted.support import logic_of, tree_of
from treefold_reference.boosted.states import Inference
from treefold_reference.boosted.tuned.parts import PartLogic, split_wide_phrases
from treefold_reference.boosted.tuned.preset import TUNED


@pytest.mark.parametrize(("strategy", "starts"), [("r2l", [1, 2]), ("l2r", [0, 0])])
def test_wide_phrases_are_folded_from_the_side_where_the_strategy_begins(strategy, starts):
    tree, parts = tree_of("(NP (DT a) (JJ b) (JJ c) (NN d))"), {}
    split = split_wide_phrases(tree, replace(TUNED, strategy=strategy), parts)
    assert parts == {"NP part": "NP"}
    assert [node.span[0] for node in split.phrases() if node.label in parts] == starts


def test_a_part_passes_its_head_up_to_the_whole_phrase():
    logic = PartLogic(**vars(logic_of("r2l")), parts={"VP part": "VP"})
    state = logic.apply(logic.initial(["NN", "VBD", "RB"]), Inference("VP part", 1, 2))
    assert logic.item(state, Inference("VP", 0, 1)).head_word == 1
