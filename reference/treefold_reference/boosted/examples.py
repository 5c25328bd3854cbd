"""The training set I: the atomic features X(i) of all candidates, stored once for all labels.

A row is a span with a choice of head. What one group holds for one row is a bundle of atoms, and
most bundles recur, so a row stores one bundle number per group instead of hundreds of atoms.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from treefold_reference.boosted.candidates import CandidateFinder, spread
from treefold_reference.boosted.features import EMPTY, Atom, size_tests
from treefold_reference.boosted.paths import Paths
from treefold_trees.errors import InputError
from treefold_trees.settings.boosted import PREDICATES, Group


@dataclass(frozen=True)
class LabelExamples:
    """Positives come first. Equal examples are merged, with their biases added."""

    rows: np.ndarray
    bias: np.ndarray
    positives: int


@dataclass(frozen=True)
class FeatureMatrix:
    bundles: np.ndarray  # (groups, rows)
    contents: sparse.csr_array  # (bundles, atoms)
    holders: sparse.csc_array  # the same, by atom
    atom_groups: np.ndarray  # (atoms,)

    def take(self, rows: np.ndarray) -> sparse.csr_array:
        """X for these rows."""
        parts = self.contents[self.bundles[:, rows].T.ravel()]
        # Groups share no atoms, so a row is its bundles laid end to end.
        offsets = parts.indptr[:: len(self.bundles)].copy()
        return sparse.csr_array((parts.data, parts.indices, offsets), (len(rows), parts.shape[1]))


class Columns:
    """For some rows of a matrix, the rows that have each atom, as a bit set made on demand."""

    def __init__(self, matrix: FeatureMatrix, rows: np.ndarray) -> None:
        self._matrix, self._rows = matrix, rows
        self._marks = np.zeros(matrix.contents.shape[0], dtype=bool)
        self._bundles: dict[int, np.ndarray] = {}
        self._columns: dict[int, np.ndarray] = {}
        self.everything = np.packbits(np.ones(len(rows), dtype=bool))

    def __getitem__(self, atom: int) -> np.ndarray:
        if atom not in self._columns:
            group, holders = int(self._matrix.atom_groups[atom]), self._matrix.holders
            if group not in self._bundles:
                self._bundles[group] = self._matrix.bundles[group].take(self._rows).astype(np.intp)
            holding = holders.indices[holders.indptr[atom] : holders.indptr[atom + 1]]
            self._marks[holding] = True
            self._columns[atom] = np.packbits(self._marks.take(self._bundles[group]))
            self._marks[holding] = False
        return self._columns[atom]

    @staticmethod
    def members(bits: np.ndarray) -> np.ndarray:
        return np.flatnonzero(np.unpackbits(bits).view(bool))


@dataclass(frozen=True)
class Examples:
    matrix: FeatureMatrix
    labels: list[LabelExamples]
    atoms: list[Atom]
    count: int  # before merging


def collect_examples(
    finder: CandidateFinder, groups: Sequence[Group], classes: Mapping[str, str]
) -> Examples:
    most, candidates = finder.logic.max_children, list(finder.by_label())
    used = np.zeros(len(finder.spans.first) * most, dtype=bool)
    for each in candidates:
        used[each.spans.astype(np.intp) * most + each.heads] = True
    if not used.any():
        raise InputError(f"nothing to learn: every phrase has more than {most} children")
    spans, heads = np.divmod(np.flatnonzero(used), most)
    reader = _GroupReader(finder, spans, heads, classes)
    bundles = np.empty((len(groups), len(spans)), dtype=np.int32)
    fingerprints, atom_tests = np.zeros(len(spans), dtype=np.uint64), []
    blocks: list[sparse.csr_array] = []
    for index, group in enumerate(groups):
        numbers, block, tests = reader.read(group)
        fingerprints += reader.random_codes(block.shape[0])[numbers]
        bundles[index] = numbers + sum(each.shape[0] for each in blocks)
        blocks.append(block)
        atom_tests.append(tests)
    sample, merged = _distinct(fingerprints)
    row_of = np.zeros(len(used), dtype=np.int32)
    row_of[used] = merged
    labels = []
    for each in candidates:
        rows = row_of[each.spans.astype(np.intp) * most + each.heads] + len(sample) * ~each.correct
        bias = np.bincount(rows, each.bias)
        rows = np.flatnonzero(bias)
        positives = int(rows.searchsorted(len(sample)))
        own = (rows % len(sample)).astype(np.int32)
        labels.append(LabelExamples(own, bias[rows].astype(np.float32), positives))
    contents = _diagonal(blocks)
    del blocks
    atom_groups = np.repeat(np.arange(len(groups)), [len(tests) for tests in atom_tests])
    for numbers in bundles:  # in place, since this is the largest array of all
        numbers[: len(sample)] = numbers[sample]
    matrix = FeatureMatrix(bundles[:, : len(sample)], contents, contents.tocsc(), atom_groups)
    count = sum(len(each.spans) for each in candidates)
    names = list(reader.tests)
    atoms = [(group, names[test]) for group, own in enumerate(atom_tests) for test in own.tolist()]
    return Examples(matrix, labels, atoms, count)


class _GroupReader:
    """`features.members` and `features.atoms` for all rows at once.

    `cells` lists every item and then every frontier, so that any group is a range of cells.
    """

    def __init__(
        self,
        finder: CandidateFinder,
        spans: np.ndarray,
        heads: np.ndarray,
        classes: Mapping[str, str],
    ) -> None:
        self.paths = paths = finder.paths
        self.rng = np.random.default_rng(0)
        self.tests = {EMPTY: 0}
        self.answers = dict(zip(PREDICATES, self._answers(paths, classes), strict=True))
        items, state = len(paths.label), finder.spans.state[spans]
        self.cells = np.concatenate([np.arange(items, dtype=np.int32), paths.frontiers])
        frontier = {
            "first": finder.spans.first[spans],
            "head": finder.spans.first[spans] + heads,
            "last": finder.spans.last[spans],
            "start": paths.offsets[state],
            "end": paths.offsets[state + 1] - 1,
            "cursor": paths.offsets[state] + paths.cursors[state],
        }
        self.frontier = {name: (place + items).astype(np.int32) for name, place in frontier.items()}
        self.terminals = {
            "first": paths.start[self.cells[self.frontier["first"]]],
            "head": paths.head_word[self.cells[self.frontier["head"]]],
            "last": paths.end[self.cells[self.frontier["last"]]] - 1,
            "start": paths.start[self.cells[self.frontier["start"]]],
            "end": paths.end[self.cells[self.frontier["end"]]] - 1,
        }

    def random_codes(self, count: int) -> np.ndarray:
        """Sums of such codes tell collections apart, but for a chance of 2^-64 a pair."""
        return self.rng.integers(0, 2**64, count, dtype=np.uint64)

    def read(self, group: Group) -> tuple[np.ndarray, sparse.csr_array, np.ndarray]:
        """Each row's bundle, the bundles' atoms, and each atom's test."""
        ranges = list(self._ranges(group))
        answers = [self.answers[predicate] for predicate in group.predicates]
        codes = np.ones(len(self.paths.label), dtype=np.uint64)
        for column in answers:
            codes *= (self.random_codes(len(self.tests)) | np.uint64(1))[column]
        sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(codes[self.cells])])
        sample, numbers = _distinct(np.add.reduce([sums[b] - sums[a] for a, b in ranges]))
        sizes = np.add.reduce([stop[sample] - start[sample] for start, stop in ranges])
        bundles, tests = [], []
        for start, stop in ranges:
            owner, place = spread(stop[sample] - start[sample])
            members = self.cells[start[sample][owner] + place]
            bundles += [owner] * len(answers)
            tests += [column[members] for column in answers]
        for size in np.unique(sizes).tolist():
            having, passed = np.flatnonzero(sizes == size), self._number(size_tests(group, size))
            bundles.append(np.repeat(having, len(passed)))
            tests.append(np.tile(passed, len(having)))
        asked = np.concatenate(tests)
        seen = np.bincount(asked) > 0
        places = (
            np.concatenate(bundles).astype(np.int32),
            (np.cumsum(seen, dtype=np.int32) - 1)[asked],
        )
        shape = len(sample), int(seen.sum())
        block = sparse.csr_array((np.ones(len(asked), dtype=bool), places), shape)
        return numbers, block, np.flatnonzero(seen)

    def _ranges(self, group: Group) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        anchors = self.terminals if group.of == "terminals" else self.frontier
        low, high = ("first", "last") if group.of == "children" else ("start", "end")
        start = np.maximum(anchors[group.low[0]] + group.low[1], anchors[low])
        stop = np.minimum(anchors[group.high[0]] + group.high[1], anchors[high]) + 1
        pieces = [(start, stop)]
        if group.without_head:
            pieces = [(start, anchors["head"]), (anchors["head"] + 1, stop)]
        for start, stop in pieces:
            filled = start < stop
            start, stop = start * filled, stop * filled
            if group.then == "terminals":
                start, stop = (
                    self.paths.start[self.cells[start]],
                    self.paths.end[self.cells[stop - 1]],
                )
            elif group.then:
                start = self.paths.child[group.then][self.cells[start]]
                filled, stop = filled & (start >= 0), start + 1
            yield start * filled, stop * filled

    def _answers(self, paths: Paths, classes: Mapping[str, str]) -> list[np.ndarray]:
        """For each predicate, the test that each item passes."""
        tags = paths.label[paths.head_word]
        return [
            self._number([f"label={symbol}" for symbol in paths.symbols])[paths.label],
            self._number([f"word={word}" for word in paths.words])[paths.head_word],
            self._number([f"tag={symbol}" for symbol in paths.symbols])[tags],
            self._number([f"class={classes.get(symbol)}" for symbol in paths.symbols])[tags],
        ]

    def _number(self, tests: Sequence[str]) -> np.ndarray:
        return np.array([self.tests.setdefault(t, len(self.tests)) for t in tests], dtype=np.int32)


def _distinct(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each distinct code first stands, in order of appearance, and each code's number."""
    # Neighbours are often equal, and dropping them first shortens the sort.
    changed = np.concatenate([[True], codes[1:] != codes[:-1]])
    runs = np.flatnonzero(changed)
    distinct, numbers = np.unique(codes[runs], return_inverse=True)
    first = np.full(len(distinct), len(codes))
    np.minimum.at(first, numbers, runs)
    order = np.argsort(first)
    rank = np.empty(len(order), dtype=np.int32)
    rank[order] = np.arange(len(order))
    return first[order], rank[numbers][np.cumsum(changed) - 1]


def _diagonal(blocks: Sequence[sparse.csr_array]) -> sparse.csr_array:
    widths = np.cumsum([0, *(block.shape[1] for block in blocks)]).tolist()
    atoms = np.concatenate([b.indices + w for b, w in zip(blocks, widths, strict=False)])
    offsets = np.cumsum(np.concatenate([[0], *(np.diff(block.indptr) for block in blocks)]))
    offsets = offsets.astype(sparse.get_index_dtype(maxval=len(atoms)))
    shape = len(offsets) - 1, widths[-1]
    return sparse.csr_array((np.ones(len(atoms), dtype=bool), atoms, offsets), shape)
