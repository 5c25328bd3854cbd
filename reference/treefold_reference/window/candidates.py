"""Which subsequences of a level are candidate phrases (Tsuruoka and Tsujii 2005, sections 3, 4)."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from treefold_reference.levels import Node
from treefold_reference.window.rules import RuleDictionary, Side
from treefold_trees.tree import Tree


def candidates(
    sequence: Sequence[Node], level: int, dictionary: RuleDictionary, reach: int | None
) -> Iterator[tuple[int, int, Side]]:
    """The (start, end, normal form) of each subsequence that the dictionary lets through.

    The paper offers them all at every level, as `reach` None does. Otherwise a candidate needs a
    symbol made by the level before, inside it or at most `reach` places away.
    """
    fresh_before = [0, *accumulate(node.level == level - 1 for node in sequence)]
    for start, end, side in dictionary.matches([node.label for node in sequence]):
        if reach is None or (
            fresh_before[min(end + reach, len(sequence))] > fresh_before[max(start - reach, 0)]
        ):
            yield start, end, side


def unary_chain(node: Tree) -> int:
    """How many phrases with one child are stacked at the top of `node`."""
    length = 0
    while len(node.children) == 1:
        node, length = node.children[0], length + 1
    return length
