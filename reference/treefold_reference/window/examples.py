"""The candidates of a whole treebank as arrays, for training."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy import sparse

from treefold_reference.levels import Level
from treefold_reference.window.candidates import Scanner
from treefold_reference.window.features import EACH, SPAN, is_per_daughter
from treefold_reference.window.rules import RuleDictionary, Side
from treefold_trees.settings.window import Template


class Samples(NamedTuple):
    """The candidates for one label."""

    spans: np.ndarray  # indices into `Examples`
    positive: np.ndarray

    def where(self, kept: np.ndarray) -> "Samples":
        return Samples(self.spans[kept], self.positive[kept])


class Design(NamedTuple):
    features: np.ndarray  # (features, 1 + most atoms): the template, its values, then zeros
    matrix: sparse.csr_array  # (samples, features): how often each fires


class Examples:
    """Every span that passes the dictionary, at every level of every tree.

    Attribute values are numbers: value n is `values[n - 1]`.
    """

    def __init__(self, derivations: Iterable[Sequence[Level]], scanner: Scanner) -> None:
        dictionary, read = scanner.dictionary, scanner.columns
        numbers: dict[str, int] = defaultdict(count(1).__next__)
        columns = {name: array("i") for name in read.attributes}
        rules = {side: numbers[" ".join(side)] for side in dictionary.labels_of}
        rows = array("i")
        origin = read.radius
        for levels in derivations:
            for level, (sequence, chunks) in enumerate(levels, 1):
                for name, values in read(sequence).items():
                    columns[name].extend(map(numbers.__getitem__, values))
                symbols = [node.label for node in sequence]
                gold = {(chunk.start, chunk.end): numbers[chunk.label] for chunk in chunks}
                for start, end, side in scanner.candidates(sequence, level):
                    rhs, answer = numbers[" ".join(symbols[start:end])], gold.get((start, end), 0)
                    rows.extend((origin + start, origin + end - 1, rhs, rules[side], answer))
                origin += len(sequence) + 2 * read.radius
        self._numbers, self.values = dict(numbers), list(numbers)
        self._columns = {name: np.array(column) for name, column in columns.items()}
        self._first, self._last, rhs_column, rule_column, self._gold = (
            np.array(rows).reshape(-1, 5).T.copy()
        )
        self._span = {"rhs": rhs_column, "rule": rule_column}
        self._rules_of = _rules_by_label(dictionary, rules)

    def samples(self, label: str) -> Samples:
        spans = np.flatnonzero(np.isin(self._span["rule"], self._rules_of[label]))
        return Samples(spans, self._gold[spans] == self._numbers.get(label, -1))

    def design(
        self, templates: Sequence[Template], spans: np.ndarray, min_count: int = 1
    ) -> Design:
        """The features that fire at least `min_count` times on these spans."""
        width = 1 + max(map(len, templates))
        features, rows, columns = [], [], []
        known = 0
        for number, template in enumerate(templates):
            samples, values = self._firings(template, spans)
            feature, witness, counts = _distinct(values, len(self.values) + 1)
            common = counts >= min_count
            described = np.zeros((common.sum(), width), dtype=np.int32)
            described[:, 0] = number
            for slot, column in enumerate(values, 1):
                described[:, slot] = column[witness[common]]
            features.append(described)
            fires = common[feature]
            rows.append(samples[fires])
            columns.append((known + common.cumsum() - 1).astype(np.int32)[feature[fires]])
            known += len(described)
        where = np.concatenate(rows), np.concatenate(columns)
        del rows, columns
        ones = np.ones(len(where[0]), dtype=np.float32)
        return Design(
            np.concatenate(features), sparse.csr_array((ones, where), (len(spans), known))
        )

    def _firings(
        self, template: Template, spans: np.ndarray
    ) -> tuple[np.ndarray, list[np.ndarray]]:
        """The sample of each firing, and each atom's value there."""
        samples = np.arange(len(spans), dtype=np.int32)
        places = {}
        if is_per_daughter(template):
            sizes = self._last[spans] - self._first[spans] + 1
            samples = samples.repeat(sizes)
            spans = spans[samples]
            daughters = np.arange(len(spans)) - (sizes.cumsum() - sizes)[samples]
            places[EACH] = self._first[spans] + daughters
        places |= {"b": self._first[spans], "e": self._last[spans]}
        return samples, [
            self._span[name][spans]
            if anchor == SPAN
            else self._columns[name][places[anchor] + step]
            for name, anchor, step in template
        ]


def _rules_by_label(dictionary: RuleDictionary, rules: Mapping[Side, int]) -> dict[str, list[int]]:
    by_label = defaultdict(list)
    for side, labels in dictionary.labels_of.items():
        for label in labels:
            by_label[label].append(rules[side])
    return by_label


def _distinct(columns: Sequence[np.ndarray], radix: int) -> tuple[np.ndarray, ...]:
    """Number the distinct rows. Gives each row's number, and each number's example and count."""
    keys, size = np.zeros(len(columns[0]), dtype=np.int64), 1
    for column in columns:
        # Few of the values occur in any one column, so their ranks make much shorter keys.
        present = np.bincount(column, minlength=radix) > 0
        kinds = max(int(present.sum()), 1)
        if size * kinds >= 2**63:
            keys, size = np.unique(keys, return_inverse=True)[1], len(keys)
        keys, size = keys * kinds + (present.cumsum() - 1)[column], size * kinds
    if size <= 4 * len(keys):
        numbers = ((np.bincount(keys, minlength=size) > 0).cumsum() - 1)[keys]
    else:
        numbers = np.unique(keys, return_inverse=True)[1]
    counts = np.bincount(numbers)
    witness = np.empty(len(counts), dtype=np.intp)
    witness[numbers] = np.arange(len(numbers))
    return numbers, witness, counts
