"""The name by which saved pickles of parses may know a batch of trees."""

from treefold_trees.tree_batch import TreeBatch as Forest

__all__ = ["Forest"]
