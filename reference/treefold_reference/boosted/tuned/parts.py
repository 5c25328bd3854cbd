"""Phrases of any width: a wide one is folded into parts, which are removed on output.

A part has its phrase's head rule, and the head rules see it as its own head child.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from treefold_reference.boosted.candidates import CandidateFinder
from treefold_reference.boosted.states import LEFT_TO_RIGHT, Item, Logic
from treefold_trees.heads import Rule
from treefold_trees.settings.boosted import Settings
from treefold_trees.tree import Tree, fold

# No treebank label holds a space, so this marks a part safely.
_PART = "{} part"


def part_of(label: str, parts: dict[str, str]) -> str:
    """The label of the parts of such phrases, which is added to `parts`."""
    parts[_PART.format(label)] = label
    return _PART.format(label)


def split_wide_phrases(tree: Tree, settings: Settings, parts: dict[str, str]) -> Tree:
    """Fold up each wide phrase from the side where the strategy begins."""
    most = settings.max_children
    side = slice(most) if settings.strategy == LEFT_TO_RIGHT else slice(-most, None)

    def rebuild(node: Tree, children: list[Tree]) -> Tree:
        while len(children) > most:
            children[side] = [Tree(part_of(node.label, parts), children[side])]
        return Tree(node.label, children) if children else node

    return fold(tree, rebuild)


@dataclass(frozen=True)
class PartLogic(Logic):
    parts: Mapping[str, str]  # the label of a part -> that of its phrase

    def head(self, label: str, children: Sequence[Item]) -> int:
        return super().head(self.parts.get(label, label), [self._core(each) for each in children])

    def _core(self, item: Item) -> Item:
        while item.children and item.label in self.parts:
            item = item.children[item.head]
        return item


class PartFinder(CandidateFinder):
    """`PartLogic.head` for all training states at once."""

    logic: PartLogic

    def _symbols_for_heads(self) -> np.ndarray:
        paths = self.paths
        is_part = np.array([symbol in self.logic.parts for symbol in paths.symbols])
        cores = np.arange(len(paths.label))
        while len(above := np.flatnonzero(is_part[paths.label[cores]])):
            cores[above] = paths.child["head"][cores[above]]
        return paths.label[cores]

    def _head_rule(self, label: str) -> Rule:
        return super()._head_rule(self.logic.parts.get(label, label))
