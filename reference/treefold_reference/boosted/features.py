"""Atomic features (section 4): "is there an item in group J whose label, head word, head tag or
tag class is X?", and the length features of section 4.2.

Departure: a group can also be asked whether it is empty. The paper does not say how a tree sees
the edge of the sentence, and without this it would take a negation of every label.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from treefold_reference.boosted.states import Inference, Item, State
from treefold_trees.settings.boosted import Group

EMPTY = "empty"

Atom = tuple[int, str]  # a group's number, and a test such as "word=of" or "size>2"


class Sentence(NamedTuple):
    terminals: Sequence[Item]
    words: Sequence[str]
    classes: Mapping[str, str]


def atoms(
    groups: Sequence[Group], sentence: Sentence, state: State, inference: Inference, item: Item
) -> set[Atom]:
    """The atoms a with X_a(i) = 1, for the inference i that would make `item`."""
    found: set[Atom] = set()
    for number, group in enumerate(groups):
        items = members(group, sentence, state, inference, item)
        found.update((number, test) for test in size_tests(group, len(items)))
        for member in items:
            tag = sentence.terminals[member.head_word].label
            answers = {
                "label": member.label,
                "word": sentence.words[member.head_word].lower(),
                "tag": tag,
                "class": sentence.classes.get(tag),
            }
            found.update((number, f"{name}={answers[name]}") for name in group.predicates)
    return found


def members(
    group: Group, sentence: Sentence, state: State, inference: Inference, item: Item
) -> Sequence[Item]:
    sequence: Sequence[Item]
    if group.of == "terminals":
        sequence = sentence.terminals
        anchors = {"first": item.start, "head": item.head_word, "last": item.end - 1}
    else:
        sequence, first = state.frontier, inference.first
        anchors = {"first": first, "head": first + item.head, "last": inference.last}
    anchors |= {"start": 0, "end": len(sequence) - 1, "cursor": state.cursor}
    low, high = ("first", "last") if group.of == "children" else ("start", "end")
    start = max(anchors[group.low[0]] + group.low[1], anchors[low])
    stop = min(anchors[group.high[0]] + group.high[1], anchors[high]) + 1
    skipped = anchors["head"] if group.without_head else None
    items = [sequence[place] for place in range(start, stop) if place != skipped]
    if group.then == "terminals":
        return [each for above in items for each in sentence.terminals[above.start : above.end]]
    if group.then:
        return [
            above.children[{"first": 0, "head": above.head, "last": -1}[group.then]]
            for above in items
            if above.children
        ]
    return items


def size_tests(group: Group, size: int) -> list[str]:
    """The tests that a group passes by its size alone."""
    tests = [f"size{'=' if size == n else '>'}{n}" for n in group.sizes if size >= n]
    return tests if size else [EMPTY, *tests]
