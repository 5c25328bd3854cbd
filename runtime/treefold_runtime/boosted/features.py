"""The scorer's input for many inferences, from the model's group declarations."""

from collections.abc import Sequence
from itertools import repeat

import numpy as np
from msgspec.structs import replace

from treefold_runtime.boosted.states import NONE, Inferences, Store
from treefold_runtime.ragged import ranges
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.boosted import Group, Manifest

_ANCHORS = ("first", "head", "last", "start", "end", "cursor")
_FIRST, _HEAD, _LAST, _START, _END = range(5)
_ANY_SIZE = 1 << 30


class Features:
    """Tests are numbered from 1, so that 0 is one that the model never makes."""

    def __init__(self, model: ModelFile, manifest: Manifest) -> None:
        tests, groups = model.strings("boosted/tests"), manifest.groups
        atoms, columns = model.array("boosted/atoms"), model.array("boosted/columns")
        self.width = int(columns.max(initial=0)) + 1
        numbers = {test: number for number, test in enumerate(tests, 1)}
        self._words = {test[5:]: n for test, n in numbers.items() if test.startswith("word=")}
        symbols, classes = model.strings("boosted/symbols"), manifest.conventions.classes
        self._label_tests, self._tag_tests, self._class_tests = (
            np.array([*(numbers.get(f"{predicate}={value}", 0) for value in values), 0])
            for predicate, values in (
                ("label", symbols),
                ("tag", symbols),
                ("class", [classes.get(symbol) for symbol in symbols]),
            )
        )
        # Whatever a group is never asked lands in column 0, which no tree reads.
        self._columns = np.zeros((len(groups), len(tests) + 1), dtype=np.int32)
        self._columns[atoms[:, 0], atoms[:, 1] + 1] = columns
        sized = [
            (group, column, test + 1, *bounds)
            for (group, test), column in zip(atoms.tolist(), columns.tolist(), strict=True)
            if (bounds := _size_bounds(tests[test]))
        ]
        self._sized = np.array(sized, dtype=np.intp).reshape(-1, 5).T
        self._groups = _Groups(groups)

    def word_tests(self, words: Sequence[str]) -> np.ndarray:
        found = map(self._words.get, map(str.lower, words), repeat(0))
        return np.fromiter(found, dtype=np.intp, count=len(words))

    def rows(self, store: Store, spans: Inferences, heads: np.ndarray) -> np.ndarray:
        """(spans, width). `heads` are places among the cells."""
        count, items = len(heads), store.items
        sizes, members, group, row = self._groups.members(store, spans, heads)
        features = np.zeros((count, self.width), dtype=np.float32)
        flat, columns = features.ravel(), self._columns.ravel()
        row *= self.width
        group *= self._columns.shape[1]
        head_words = items.head_word.take(members)
        tags = items.label.take(head_words)
        for tests in (
            self._label_tests.take(items.label.take(members), mode="clip"),
            store.words.take(head_words),
            self._tag_tests.take(tags, mode="clip"),
            self._class_tests.take(tags, mode="clip"),
        ):
            flat[row + columns.take(group + tests)] = tests
        groups, places, codes, least, most = self._sized
        sizes = sizes[groups].T
        features[:, places] = ((least <= sizes) & (sizes <= most)) * codes
        return features


class _Groups:
    """Each group is one range of cells, or two if it leaves out the head."""

    def __init__(self, groups: Sequence[Group]) -> None:
        self._count = len(groups)
        pieces, numbers = list(groups), list(range(len(groups)))
        for number, group in enumerate(groups):
            if group.without_head:
                pieces[number] = replace(group, high=("head", -1))
                pieces.append(replace(group, low=("head", 1)))
                numbers.append(number)
        self._numbers = np.array(numbers)
        space = np.array([len(_ANCHORS) if piece.of == "terminals" else 0 for piece in pieces])
        inside = np.array([piece.of == "children" for piece in pieces])
        self._lows = space + np.where(inside, _FIRST, _START)
        self._highs = space + np.where(inside, _LAST, _END)
        self._ends = [
            (
                space + np.array([_ANCHORS.index(anchor) for anchor, _ in ends]),
                np.array([[offset] for _, offset in ends]),
            )
            for ends in ([piece.low for piece in pieces], [piece.high for piece in pieces])
        ]
        self._then = {
            then: np.flatnonzero([piece.then == then for piece in pieces])
            for then in dict.fromkeys(piece.then for piece in pieces)
            if then
        }
        self._counted_only = np.flatnonzero([not piece.predicates for piece in pieces])

    def members(self, store: Store, spans: Inferences, heads: np.ndarray) -> list[np.ndarray]:
        """The (groups, spans) sizes; and every member, with its group and its span."""
        items, cells, states = store.items, store.cells.item, store.states
        origin = states.offset[spans.state]
        first, last = origin + spans.first, origin + spans.last
        end = origin + states.size[spans.state] - 1
        anchors = np.array(
            [
                *(first, heads, last, origin, end, origin + states.cursor[spans.state]),
                items.start[cells[first]],
                items.head_word[cells[heads]],
                items.end[cells[last]] - 1,
                items.start[cells[origin]],
                items.end[cells[end]] - 1,
            ]
        )
        starts, stops = (anchors[anchor] + shift for anchor, shift in self._ends)
        np.maximum(starts, anchors[self._lows], out=starts)
        np.minimum(stops, anchors[self._highs], out=stops)
        lengths = np.maximum(stops - starts + 1, 0)
        children = {}
        for then, own in self._then.items():
            # An empty range may start past the cells in use, so it looks at cell 0 instead.
            filled = lengths[own] > 0
            leftmost = cells[starts[own] * filled]
            if then == "terminals":
                starts[own] = items.start[leftmost]
                lengths[own] = (items.end[cells[stops[own] * filled]] - starts[own]) * filled
            else:
                child = getattr(items, then)[leftmost]
                lengths[own] = filled = filled & (child != NONE)
                children[then] = own, child[filled]
        sizes = lengths[: self._count].copy()
        sizes[self._numbers[self._count :]] += lengths[self._count :]
        lengths[self._counted_only] = 0
        members = cells.take(ranges(starts.ravel(), lengths.ravel()))
        totals = lengths.sum(axis=1)
        offsets = totals.cumsum() - totals
        for own, child in children.values():
            members[ranges(offsets[own], totals[own])] = child
        rows = np.tile(np.arange(len(heads)), len(lengths)).repeat(lengths.ravel())
        return [sizes, members, self._numbers.repeat(totals), rows]


def _size_bounds(test: str) -> tuple[int, int] | None:
    if test == "empty":
        return 0, 0
    if test.startswith("size"):
        size = int(test[5:])
        return (size, size) if test[4] == "=" else (size + 1, _ANY_SIZE)
    return None
