"""What the dense chunkers look at, as row numbers of their tables."""

from collections.abc import Sequence

import numpy as np

from treefold_reference.levels import Node
from treefold_reference.neural.forms import neighbours
from treefold_trees.settings.cascade import DenseChunkerSettings
from treefold_trees.tree import Tree

NODE_TOKENS, NODE_SYMBOLS = 4, 5


def node_tokens(node: Node) -> list[int]:
    """The head word, the first and last words, and the head word of the last child."""
    last_child = node.children[-1] if node.children else node
    assert isinstance(last_child, Node)
    return [node.head_token.span[0], node.span[0], node.span[1] - 1, last_child.head_token.span[0]]


def node_parts(node: Node) -> list[Tree]:
    """The nodes whose symbols count: itself, its head word, and its first, second and last child.

    A leaf stands in for its children, and an only child for the second.
    """
    children = node.children or (node,)
    return [node, node.head_token, children[0], children[:2][-1], children[-1]]


def node_size(node: Node, settings: DenseChunkerSettings) -> int:
    """One number for the class of its length and its count of children."""
    length_class = sum(node.span[1] - node.span[0] > limit for limit in settings.length_limits)
    most = settings.most_children
    return length_class * (most + 1) + min(len(node.children), most)


def size_count(settings: DenseChunkerSettings) -> int:
    return (len(settings.length_limits) + 1) * (settings.most_children + 1)


def contexts(sequence: Sequence[Node], level: int, settings: DenseChunkerSettings) -> np.ndarray:
    """One number per position for the level and for which symbols of its window are fresh."""
    fresh = np.array([False, *(node.level == level - 1 for node in sequence)])
    window = settings.window
    pattern = fresh[neighbours(len(sequence), window)] @ 2 ** np.arange(len(window))
    return (min(level, settings.distinct_levels) - 1) * 2 ** len(window) + pattern


def context_count(settings: DenseChunkerSettings) -> int:
    return settings.distinct_levels * 2 ** len(settings.window)
