"""Which parts of a tree a picture shades."""

from collections.abc import Iterable

from treefold_trees.node import Node


class Marks:
    """A search gives a tree's own nodes, but a word apart from its tag as a new one."""

    def __init__(self, nodes: Iterable[Node]) -> None:
        self._nodes = {id(node): node for node in nodes}
        self._words = {
            node.span
            for node in self._nodes.values()
            if node.word is not None and node._bare_word() is node
        }

    def has_node(self, node: Node) -> bool:
        return id(node) in self._nodes

    def has_word(self, leaf: Node) -> bool:
        return leaf.span in self._words
