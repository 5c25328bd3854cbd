import pytest

from treefold_reference.cascade.bio import Bio
from treefold_reference.levels import (
    apply_chunks,
    sequence_to_tree,
    tagged_sequence,
    tree_to_levels,
)
from treefold_trees.formats.penn import parse_tree
from treefold_trees.formats.treebank import load_treebank
from treefold_trees.heads import HeadRules

RULES = HeadRules.english()


def test_a_phrase_is_chunked_at_its_height_and_keeps_its_head():
    tree = parse_tree(
        "(TOP (S (NP (DT The) (NN tide)) (VP (VBD rose) (NP (QP (RB about) (CD two)) (NNS feet)))))"
    )
    levels = tree_to_levels(tree, RULES)
    assert [[chunk[:3] for chunk in level.chunks] for level in levels] == [
        [(0, 2, "NP"), (3, 5, "QP")],
        [(2, 4, "NP")],
        [(1, 3, "VP")],
        [(0, 2, "S")],
        [],
    ]
    assert [node.head_token.word for node in levels[2].sequence] == ["tide", "rose", "feet"]
    assert Bio(["NP", "QP"]).encode(levels[0].chunks, 6) == [1, 3, 0, 2, 4, 0]


def rebuilt_through_bio(tree):
    bio = Bio(sorted({node.label for node in tree.phrases()}))
    sequence = tagged_sequence(tree.words, tree.tags)
    for number, level in enumerate(tree_to_levels(tree, RULES), 1):
        chunks = bio.decode(bio.encode(level.chunks, len(sequence)))
        sequence = apply_chunks(sequence, chunks, number, RULES)
    return sequence_to_tree(sequence, RULES)


def test_trees_survive_the_trip_through_bio_levels(golden):
    for tree in load_treebank([golden / "treebank.mrg"])[0]:
        rebuilt = rebuilt_through_bio(tree)
        assert rebuilt == tree
        assert [n.head for n in rebuilt.phrases()] == [n.head for n in tree.phrases()]


@pytest.mark.parametrize("text", ["(TOP (UH Oh))", "(TOP (NP (NN Rain)) (VP (VBZ falls)) (. .))"])
def test_a_root_may_hold_a_bare_word_or_several_children(text):
    assert str(rebuilt_through_bio(parse_tree(text))) == text
