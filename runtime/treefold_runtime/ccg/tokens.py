"""The pieces of a batch as flat arrays of tokens, and the linear models that score them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat

import numpy as np

from treefold_runtime.ragged import lengths_of, owners
from treefold_runtime.session import Scorer
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import Layout

GRID = 256
UNKNOWN, OUTSIDE = 0, 1
_BLOCK = 8192


@dataclass(frozen=True)
class Tokens:
    """Here a sentence is what one chart covers: a whole input, or a piece of a very long one."""

    spellings: Sequence[str]  # the distinct tokens
    spelling: np.ndarray  # each token's place among them
    words: np.ndarray
    tags: np.ndarray
    offsets: np.ndarray

    def __len__(self) -> int:
        return len(self.words)

    @cached_property
    def lengths(self) -> np.ndarray:
        return lengths_of(self.offsets)

    @cached_property
    def sentence(self) -> np.ndarray:
        return owners(self.lengths)

    @cached_property
    def position(self) -> np.ndarray:
        return np.arange(len(self)) - self.offsets[self.sentence]

    @cached_property
    def remaining(self) -> np.ndarray:
        """The number of tokens from each one to the end of its sentence, itself included."""
        return self.lengths[self.sentence] - self.position

    def neighbours(self, shift: int) -> np.ndarray:
        """The token `shift` places on, or -1 outside the sentence."""
        inside = (self.position + shift >= 0) & (shift < self.remaining)
        return np.where(inside, np.arange(len(self)) + shift, -1)

    def shifted(self, values: np.ndarray, shift: int) -> np.ndarray:
        return np.append(values, OUTSIDE)[self.neighbours(shift)]

    def among(self, marks: Sequence[str]) -> np.ndarray:
        """Which tokens are spelled as one of `marks`."""
        return np.fromiter(map(set(marks).__contains__, self.spellings), bool)[self.spelling]


def numbers_of(names: Sequence[str], numbers: Mapping[str, int]) -> np.ndarray:
    return np.fromiter(map(numbers.get, names, repeat(UNKNOWN)), np.int64, len(names))


class Linear:
    """A linear model's graph. Its inputs are the atoms that its templates name."""

    def __init__(self, model: ModelFile, layout: Layout, name: str) -> None:
        self.atoms = {atom for template in layout.templates.get(name, ()) for atom in template}
        self._scorer = Scorer(model, f"{name}/score") if self.atoms else None

    def __call__(self, **atoms: np.ndarray | tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        """An atom is an array, or a column and its rows, which are fetched only if it is used."""
        if self._scorer is None:
            return np.zeros(len(next(iter(atoms.values()))))
        inputs = {}
        for name in self.atoms:
            atom = atoms[name]
            values = atom[0][atom[1]] if isinstance(atom, tuple) else atom
            inputs[name] = values.astype(np.int64, copy=False)
        return self._scorer.in_blocks(_BLOCK, **inputs).astype(np.float64)
