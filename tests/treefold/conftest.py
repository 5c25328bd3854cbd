import pytest

import treefold
from tests.treefold.support import CASCADE
from treefold import Tree
from treefold._parser import loaded_model
from treefold_trees.tree_batch import Analysis, TreeBatch


class RightBranching:
    """An engine that nests as deeply as a sentence is long, and notes its batches."""

    def __init__(self):
        self.batches = []

    def parse(self, batch, options):
        self.batches.append(batch)
        return TreeBatch.from_analyses([[Analysis(self._tree(each), 0.0)] for each in batch.tokens])

    def _tree(self, tokens):
        below = []
        for position in reversed(range(len(tokens))):
            below = [Tree("S", [Tree("N", word=tokens[position], position=position), *below])]
        return Tree("TOP", below)


@pytest.fixture
def stubbed():
    parser = treefold.load(CASCADE)
    loaded_model(parser).engine = RightBranching()
    return parser
