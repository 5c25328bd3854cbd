"""Items, states and inferences (section 2), and the three strategies (section 4.1)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from treefold_trees.heads import HeadRules
from treefold_trees.settings.boosted import Strategy
from treefold_trees.tree import ROOT

LEFT_TO_RIGHT, RIGHT_TO_LEFT, BOTTOM_UP = "l2r", "r2l", "bottom-up"


class Item(NamedTuple):
    """A label over the terminals `start` to `end`, with the position of its head word."""

    label: str
    start: int
    end: int
    head_word: int
    children: tuple["Item", ...] = ()
    head: int = 0


class State(NamedTuple):
    """A partial parse. `cursor` is the place on the frontier of the item made last."""

    frontier: tuple[Item, ...]
    cursor: int


class Inference(NamedTuple):
    """A new item over the frontier items `first` to `last`, inclusive."""

    label: str
    first: int
    last: int


@dataclass(frozen=True)
class Logic:
    """Which inferences a state allows, and what they lead to."""

    strategy: Strategy
    max_children: int
    labels: Sequence[str]  # ROOT among them
    glue: str  # the label of `last_resort`
    head_rules: HeadRules

    def initial(self, tags: Sequence[str]) -> State:
        terminals = tuple(Item(tag, i, i + 1, i) for i, tag in enumerate(tags))
        return State(terminals, len(tags) if self.strategy == RIGHT_TO_LEFT else -1)

    def candidates(self, state: State) -> Iterator[Inference]:
        """By first child, then last child, then label: the order that breaks ties."""
        size = len(state.frontier)
        for first in range(size):
            for last in range(first, min(first + self.max_children, size)):
                if self.strategy == RIGHT_TO_LEFT and first > state.cursor:
                    continue
                if self.strategy == LEFT_TO_RIGHT and last < state.cursor:
                    continue
                taken = _labels_of_span(state.frontier[first]) if first == last else set()
                if last - first + 1 < size:
                    taken.add(ROOT)
                for label in self.labels_over(state, first, last):
                    if label not in taken:
                        yield Inference(label, first, last)

    def labels_over(self, state: State, first: int, last: int) -> Sequence[str]:
        """There is no grammar: any label may stand over any items."""
        return self.labels

    def last_resort(self, state: State) -> Inference:
        """Not in the paper: what a state with no candidates does, so that it ends in a tree."""
        if len(state.frontier) == 1:
            return Inference(ROOT, 0, 0)
        first = min(max(state.cursor - 1, 0), len(state.frontier) - 2)
        return Inference(self.glue, first, first + 1)

    def head(self, label: str, children: Sequence[Item]) -> int:
        return self.head_rules.head(label, [child.label for child in children])

    def item(self, state: State, inference: Inference) -> Item:
        label, children = inference.label, state.frontier[inference.first : inference.last + 1]
        head, start, end = self.head(label, children), children[0].start, children[-1].end
        return Item(label, start, end, children[head].head_word, children, head)

    def apply(self, state: State, inference: Inference) -> State:
        before, after = state.frontier[: inference.first], state.frontier[inference.last + 1 :]
        return State((*before, self.item(state, inference), *after), inference.first)


def _labels_of_span(item: Item) -> set[str]:
    """No two items of a state have the same span and label (section 4)."""
    labels = set()
    while item.children:
        labels.add(item.label)
        if len(item.children) > 1:
            break
        item = item.children[0]
    return labels
