"""Which subsequences of a level are candidate phrases (Tsuruoka and Tsujii 2005, sections 3, 4)."""

from collections.abc import Iterator, Sequence

from treefold_reference.levels import Node
from treefold_reference.window.features import Columns
from treefold_reference.window.rules import RuleDictionary, Side
from treefold_trees.settings.window import Settings
from treefold_trees.tree import Tree


class Scanner:
    """Reads a level, in training as in parsing: its candidates, and its symbols' attributes."""

    def __init__(self, dictionary: RuleDictionary, settings: Settings) -> None:
        self.dictionary = dictionary
        self.columns = self._columns(settings)

    def candidates(self, sequence: Sequence[Node], level: int) -> Iterator[tuple[int, int, Side]]:
        """The (start, end, normal form) of each subsequence that the dictionary lets through."""
        return self.dictionary.matches([node.label for node in sequence])

    def _columns(self, settings: Settings) -> Columns:
        return Columns([*settings.filter_templates, *settings.classifier_templates])


def unary_chain(node: Tree) -> int:
    """How many phrases with one child are stacked at the top of `node`."""
    length = 0
    while len(node.children) == 1:
        node, length = node.children[0], length + 1
    return length
