import pytest

from tests.reference.boosted.support import golden_model, tree_of
from treefold_reference.boosted.parser import BoostedParser
from treefold_reference.boosted.preprocessing import (
    find_conventions,
    pieces,
    preprocess,
    split_wide_phrases,
)
from treefold_reference.boosted.presets import PRESETS

QUOTED = tree_of(
    "(S (`` \") (NP (NNP Ada) (, ,)) (S (VP (VB look) (PRT (RP up)))) ('' \") (, ,)"
    " (VP (VP (VBD said)) (. .)) (. !))"
)
CONVENTIONS = find_conventions([QUOTED], PRESETS["paper"])


def test_table_1():
    assert preprocess(QUOTED, CONVENTIONS) == tree_of(
        "(S (NP (NNP Ada)) (, ,) (S (VP (VB look) (ADVP (RP up)))) (, ,) (VP (VBD said)))"
    )


def test_a_sentence_of_punctuation_keeps_its_tokens():
    assert preprocess(tree_of('(X (`` ") (. .))'), CONVENTIONS).words == ['"', "."]


def test_table_1_is_undone_on_output():
    words = ['"', "She", "picked", "up", "the", '"', "box", '"', ".", '"']
    tags = ["``", "PRP", "VBD", "RP", "DT", "``", "NN", "''", ".", "''"]
    tree = BoostedParser(golden_model("paper-r2l")).analyse(words, tags, 0).tree
    assert (tree.words, tree.tags) == (words, tags)
    spans = {(node.label, *node.span) for node in tree.phrases()}
    assert {("TOP", 0, 10), ("S", 0, 10), ("PRT", 3, 4), ("NP", 4, 7)} <= spans


@pytest.mark.parametrize(("strategy", "starts"), [("r2l", [1, 2]), ("l2r", [0, 0])])
def test_wide_phrases_are_folded_from_the_side_where_the_strategy_begins(strategy, starts):
    tree, parts = tree_of("(NP (DT a) (JJ b) (JJ c) (NN d))"), {}
    split = split_wide_phrases(tree, {"max_children": 2, "strategy": strategy}, parts)
    assert parts == {"NP part": "NP"}
    assert [node.span[0] for node in split.phrases() if node.label in parts] == starts


def test_a_long_sentence_is_cut_after_punctuation_where_there_is_some():
    tags = ["NN"] * 7 + [","] + ["NN"] * 15
    assert pieces(tags, CONVENTIONS, 10) == [range(8), range(8, 18), range(18, 23)]
