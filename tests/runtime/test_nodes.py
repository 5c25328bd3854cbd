import numpy as np

from treefold_reference.levels import tree_to_levels
from treefold_runtime import ragged
from treefold_runtime.heads import HeadTable
from treefold_runtime.nodes import Nodes, Sequences
from treefold_trees.formats.treebank import load_treebank
from treefold_trees.heads import HeadRules
from treefold_trees.tree_batch import Analysis, TreeBatch

RULES = HeadRules.english()


def test_gold_levels_rebuild_the_trees_with_their_heads(golden):
    trees = load_treebank([golden / "treebank.mrg"])[0]
    tags = [tag for tree in trees for tag in tree.tags]
    table = HeadTable(RULES, tags, [node.label for tree in trees for node in tree.phrases()])
    nodes = Nodes(table, 1)
    offsets = ragged.offsets_of(np.array([len(tree.words) for tree in trees]))
    sequences = Sequences(nodes.add_leaves(table.encode(tags), np.arange(len(tags))), offsets)
    levels = [tree_to_levels(tree, RULES) for tree in trees]
    for level in range(max(map(len, levels)) - 1):
        starts, arities, labels = zip(
            *(
                (start + chunk.start, chunk.end - chunk.start, chunk.label)
                for start, each in zip(sequences.offsets, levels, strict=False)
                for chunk in each[min(level, len(each) - 1)].chunks
            ),
            strict=True,
        )
        chunks = np.array(starts), np.array(arities), table.encode(labels)
        sequences, _ = nodes.chunk(sequences, *chunks, level + 1)
    count = len(trees)
    forest = nodes.tree_batch(sequences, np.arange(count), np.zeros(count), np.zeros(count, bool))
    assert forest.bracketed([tree.words for tree in trees]) == list(map(str, trees))
    assert [forest.tree(i, tree.words) for i, tree in enumerate(trees)] == trees
    packed = TreeBatch.from_analyses([[Analysis(tree, 0.0)] for tree in trees])
    np.testing.assert_array_equal(forest.heads, packed.heads)


def test_ragged_helpers():
    assert ragged.ranges(np.array([5, 9, 1]), np.array([2, 0, 3])).tolist() == [5, 6, 1, 2, 3]
    groups, costs = np.array([7, 4, 7, 4, 4]), np.array([2.0, 3.0, 1.0, 0.0, 3.0])
    assert ragged.best_of_groups(groups, costs, 2).tolist() == [3, 1, 2, 0]
    runs = ragged.row_slices(np.array([0, 2, 3, 9, 10, 12]), 3)
    assert list(runs) == [slice(0, 2), slice(2, 3), slice(3, 5)]
