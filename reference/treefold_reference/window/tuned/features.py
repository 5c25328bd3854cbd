"""Attributes that look inside a phrase: its width, its outer children, and four of its leaves."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from treefold_reference.window.features import Attribute, Columns
from treefold_trees.tree import Tree
from treefold_trees.words.word_forms import word_form

_LARGEST_WIDTH_CLASS = 5


def _edge_leaf(node: Tree, side: int) -> Tree:
    while node.children:
        node = node.children[side]
    return node


_STRUCTURE: dict[str, Attribute] = {
    "width": lambda node: str(
        min((node.span[1] - node.span[0]).bit_length(), _LARGEST_WIDTH_CLASS)
    ),
    "opener": lambda node: node.children[0].label if node.children else None,
    "closer": lambda node: node.children[-1].label if node.children else None,
}
_LEAVES: dict[str, Callable[[Any], Tree]] = {
    "head": lambda node: node.head_token,
    "first": lambda node: _edge_leaf(node, 0),
    "last": lambda node: _edge_leaf(node, -1),
    "object": lambda node: (node.children[-1] if node.children else node).head_token,
}


class TunedColumns(Columns):
    def _attribute(self, name: str) -> Attribute:
        """A structural attribute, or `LEAF_FORM`: the tag or a word form of one of its leaves."""
        if name in _STRUCTURE:
            return _STRUCTURE[name]
        which, _, form = name.partition("_")
        if which not in _LEAVES:
            return super()._attribute(name)
        leaf = _LEAVES[which]
        if form == "tag":
            return lambda node: leaf(node).label
        spell = lru_cache(maxsize=4096)(word_form(form))
        return lambda node: spell(leaf(node).word)
