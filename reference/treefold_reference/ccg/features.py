"""Words and tags as numbers, and linear models over conjunctions of such numbers.

A template names up to three atoms, such as `rule`, `left_word` and `right_tag`. A feature is a
template with a value for each atom, packed into one key.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np

from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import Template

ATOM_BITS = 21
GRID_BITS = 8  # weights and log probabilities are multiples of 1/256
UNKNOWN, OUTSIDE = 0, 1


@dataclass(frozen=True)
class Lexicon:
    words: Mapping[str, int]
    tags: Mapping[str, int]
    lower_case: bool

    @classmethod
    def of(cls, words: Sequence[str], tags: Sequence[str], lower_case: bool) -> "Lexicon":
        def numbered(names: Sequence[str]) -> dict[str, int]:
            return {name: i for i, name in enumerate(names, OUTSIDE + 1)}

        return cls(numbered(words), numbered(tags), lower_case)

    @classmethod
    def load(cls, model: ModelFile, lower_case: bool) -> "Lexicon":
        return cls.of(model.strings("lexicon/words"), model.strings("lexicon/tags"), lower_case)

    def save(self, model: ModelFile) -> None:
        model.add_strings("lexicon/words", list(self.words))
        model.add_strings("lexicon/tags", list(self.tags))

    def encode(self, words: Sequence[str], tags: Sequence[str]) -> "Encoded":
        spellings = map(str.lower, words) if self.lower_case else words
        word_ids = [self.words.get(word, UNKNOWN) for word in spellings]
        return Encoded(words, word_ids, [self.tags.get(tag, UNKNOWN) for tag in tags])


@dataclass(frozen=True)
class Encoded:
    """A tagged sentence, with the lexicon's numbers."""

    tokens: Sequence[str]
    words: list[int]
    tags: list[int]


def keys_of(template: Template, atoms: Mapping[str, Any]) -> np.ndarray:
    keys = np.asarray(atoms[template[0]], dtype=np.int64)
    for name in template[1:]:
        keys = (keys << ATOM_BITS) + atoms[name]
    return keys


def rows_of(keys: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Each key's place among the sorted `known` keys, or -1."""
    if not len(known):
        return np.full(keys.shape, -1)
    rows = known.searchsorted(keys)
    return np.where(known.take(rows, mode="clip") == keys, rows, -1)


@dataclass(frozen=True)
class LinearModel:
    """For each template, its features' keys in ascending order and their weights."""

    templates: Sequence[Template]
    keys: Sequence[np.ndarray]
    weights: Sequence[np.ndarray]

    @classmethod
    def load(cls, model: ModelFile, name: str, templates: Sequence[Template]) -> "LinearModel":
        numbers = range(len(templates))
        keys = [model.array(f"{name}/keys{i}") for i in numbers]
        weights = [model.array(f"{name}/weights{i}") / 2**GRID_BITS for i in numbers]
        return cls(templates, keys, weights)

    def save(self, model: ModelFile, name: str) -> None:
        """Weights are rounded to the grid, and those that become zero are left out."""
        model.manifest.setdefault("templates", {})[name] = list(map(list, self.templates))
        for i, (keys, weights) in enumerate(zip(self.keys, self.weights, strict=True)):
            steps = np.rint(weights * 2**GRID_BITS).clip(-(2**15), 2**15 - 1).astype(np.int16)
            model.add_array(f"{name}/keys{i}", keys[steps != 0])
            model.add_array(f"{name}/weights{i}", steps[steps != 0])

    def scores(self, atoms: Mapping[str, Any]) -> np.ndarray:
        """The summed weights, for atoms given as arrays that broadcast together."""
        total = np.zeros(np.broadcast_shapes(*map(np.shape, atoms.values())))
        for template, keys, weights in zip(self.templates, self.keys, self.weights, strict=True):
            if len(keys):
                rows = rows_of(keys_of(template, atoms), keys)
                total += np.where(rows >= 0, weights[rows], 0)
        return total

    def score(self, atoms: Mapping[str, int]) -> float:
        """The summed weights, for one value of each atom."""
        return sum([table.get(values(atoms), 0.0) for values, table in self._tables])

    @cached_property
    def _tables(self) -> list[tuple[itemgetter, dict[Any, float]]]:
        tables = []
        for template, keys, weights in zip(self.templates, self.keys, self.weights, strict=True):
            shifts = ATOM_BITS * np.arange(len(template))[::-1, None]
            columns = ((keys >> shifts) & (2**ATOM_BITS - 1)).tolist()
            features = zip(*columns, strict=True) if len(template) > 1 else columns[0]
            tables.append(
                (itemgetter(*template), dict(zip(features, weights.tolist(), strict=True)))
            )
        return tables
