"""The attributes of nodes that templates name, as vocabulary codes."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, repeat

import numpy as np

from treefold_runtime.nodes import BOUNDARY, Nodes
from treefold_trees.words.word_forms import word_form

_STRUCTURAL = ("symbol", "width", "opener", "closer")
_WIDTH_CLASSES = np.array([1, 2, 4, 8, 16])


class Attributes:
    """Reads the nodes of one batch."""

    def __init__(
        self,
        names: Sequence[str],
        codes: Mapping[str, int],
        nodes: Nodes,
        tokens: Sequence[Sequence[str]],
    ) -> None:
        self.nodes, self._names, self._codes = nodes, names, codes
        self._boundary = codes.get("", 0)
        self._symbols = self._encode(nodes.head_table.symbols)
        self._numbers = self._encode(map(str, range(len(_WIDTH_CLASSES) + 1)))
        words = list(chain.from_iterable(tokens))
        types = {word: number for number, word in enumerate(dict.fromkeys(words))}
        type_of = np.fromiter(map(types.__getitem__, words), dtype=np.intp, count=len(words))
        forms = {name.split("_", 1)[1] for name in names if name not in _STRUCTURAL} - {"tag"}
        self._forms = {
            form: self._encode([value or "" for value in map(word_form(form), types)])[type_of]
            for form in forms
        }

    def table(self, padded: np.ndarray) -> np.ndarray:
        """(attributes, positions), for node numbers with boundaries among them."""
        table = np.empty((len(self._names), len(padded)), dtype=np.int64)
        for row, name in enumerate(self._names):
            table[row] = self._column(name, padded)
        np.copyto(table, self._boundary, where=padded == BOUNDARY)
        return table

    def _column(self, name: str, numbers: np.ndarray) -> np.ndarray:
        nodes = self.nodes
        if name == "symbol":
            return self._symbols[nodes.symbol[numbers]]
        if name == "width":
            widths = nodes.last[numbers] - nodes.first[numbers] + 1
            return self._numbers[_WIDTH_CLASSES.searchsorted(widths, "right")]
        if name in ("opener", "closer"):
            children = self._child(numbers, last=name == "closer")
            return np.where(
                children == numbers, self._boundary, self._symbols[nodes.symbol[children]]
            )
        which, form = name.split("_", 1)
        if which == "object":
            which, numbers = "head", self._child(numbers, last=True)
        leaves = {"head": nodes.head, "first": nodes.first, "last": nodes.last}[which][numbers]
        if form == "tag":
            return self._symbols[nodes.symbol[leaves]]
        return self._forms[form][nodes.token[leaves]]

    def _child(self, numbers: np.ndarray, *, last: bool) -> np.ndarray:
        """Each node's first or last child; a leaf stands for its own."""
        arities, places = self.nodes.arity[numbers], self.nodes.child_start[numbers]
        children = self.nodes.children[places + arities - 1 if last else places]
        return np.where(arities > 0, children, numbers)

    def _encode(self, strings: Iterable[str]) -> np.ndarray:
        return np.fromiter(map(self._codes.get, strings, repeat(0)), dtype=np.int64)
