"""The items and states made while searching a batch, as growing columns of integers."""

from typing import NamedTuple

import numpy as np

from treefold_runtime.heads import HeadTable
from treefold_runtime.ragged import ranges

NONE = -1


class Inferences(NamedTuple):
    """`first` and `last` are places on the state's frontier."""

    state: np.ndarray
    first: np.ndarray
    last: np.ndarray
    label: np.ndarray

    def take(self, chosen: np.ndarray | slice) -> "Inferences":
        return Inferences(*(column[chosen] for column in self))


class _Columns:
    """A table whose columns are its annotated attributes."""

    def __init__(self) -> None:
        self.count = self._capacity = 0
        for name in type(self).__annotations__:
            setattr(self, name, np.zeros(0, dtype=np.intp))

    def add(self, count: int, **values: np.ndarray | int) -> np.ndarray:
        first, self.count = self.count, self.count + count
        if self.count > self._capacity:
            self._capacity = 2 * self.count
            for name in type(self).__annotations__:
                grown = np.empty(self._capacity, dtype=np.intp)
                grown[:first] = getattr(self, name)[:first]
                setattr(self, name, grown)
        for name, value in values.items():
            getattr(self, name)[first : self.count] = value
        return np.arange(first, self.count)


class Items(_Columns):
    """The batch's terminals come first, so a terminal's number is its position."""

    label: np.ndarray
    role: np.ndarray  # what head rules see: the label, or for a part, its head child's role
    start: np.ndarray
    end: np.ndarray
    head_word: np.ndarray
    first: np.ndarray  # its first child, or NONE
    head: np.ndarray
    last: np.ndarray


class States(_Columns):
    sentence: np.ndarray
    cost: np.ndarray
    parent: np.ndarray  # the state before it, or NONE
    item: np.ndarray  # the item that it added
    offset: np.ndarray  # where its frontier starts among the cells
    size: np.ndarray
    cursor: np.ndarray


class Cells(_Columns):
    """The terminals in order, and then the frontier of each state but the initial ones."""

    item: np.ndarray


class Store:
    def __init__(
        self, table: HeadTable, wholes: np.ndarray, tags: np.ndarray, words: np.ndarray
    ) -> None:
        """`wholes` gives for each label the one whose head rule it follows."""
        self.table, self._wholes, self.words = table, wholes, words
        self.items, self.states, self.cells = Items(), States(), Cells()
        places = np.arange(len(tags))
        self.cells.add(len(tags), item=places)
        spans = {"start": places, "end": places + 1, "head_word": places}
        self.items.add(len(tags), label=tags, role=tags, first=NONE, head=NONE, last=NONE, **spans)

    def heads(self, inferences: Inferences) -> np.ndarray:
        """The place of each head child among the cells."""
        origins = self.states.offset[inferences.state] + inferences.first
        arities = inferences.last - inferences.first + 1
        roles = self.items.role[self.cells.item[ranges(origins, arities)]]
        starts = arities.cumsum() - arities
        chosen = self.table.choose(self._wholes[inferences.label], roles, starts, arities)
        return chosen - starts + origins

    def apply(self, inferences: Inferences, costs: np.ndarray) -> np.ndarray:
        """The states that the inferences lead to."""
        items, states, cells = self.items, self.states, self.cells
        parents, firsts, lasts, labels = inferences
        origins = states.offset[parents]
        first, last = cells.item[origins + firsts], cells.item[origins + lasts]
        head = cells.item[self.heads(inferences)]
        new = items.add(
            len(labels),
            label=labels,
            role=np.where(self._wholes[labels] == labels, labels, items.role[head]),
            start=items.start[first],
            end=items.end[last],
            head_word=items.head_word[head],
            first=first,
            head=head,
            last=last,
        )
        after = states.size[parents] - lasts
        sizes = firsts + after
        # The cells before the first child, then those from the last child, which the item replaces.
        sources = ranges(
            np.column_stack([origins, origins + lasts]).ravel(),
            np.column_stack([firsts, after]).ravel(),
        )
        offsets = cells.count + sizes.cumsum() - sizes
        cells.add(len(sources), item=cells.item[sources])
        cells.item[offsets + firsts] = new
        return states.add(
            len(labels),
            sentence=states.sentence[parents],
            cost=costs,
            parent=parents,
            item=new,
            offset=offsets,
            size=sizes,
            cursor=firsts,
        )

    def items_of(self, finals: np.ndarray) -> np.ndarray:
        """All the phrases that were added on the way to these states."""
        found = []
        while len(finals):
            found.append(self.states.item[finals])
            finals = self.states.parent[finals]
            finals = finals[self.states.parent[finals] != NONE]
        return np.concatenate(found)
