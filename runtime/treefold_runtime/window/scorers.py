"""Turns candidates into feature keys, which a graph turns into log odds."""

from collections.abc import Mapping, Sequence

import numpy as np

from treefold_runtime.ragged import owners, ranges
from treefold_runtime.session import Scorer
from treefold_runtime.window.automaton import Candidates
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.window import Template

_KEYS_PER_BLOCK = 40_000  # so that a block's keys stay in cache
_ANCHORS = ("b", "e", "i")


class CandidateScorer:
    """The filters or the classifiers. `attributes` names the rows of the tables it gets."""

    def __init__(
        self,
        model: ModelFile,
        name: str,
        templates: Sequence[Template],
        attributes: Sequence[str],
        base: int,
    ) -> None:
        self._graph = Scorer(model, f"window/{name}")
        numbered = list(enumerate(templates))
        repeated = {n: each for n, each in numbered if any(a[1] == "i" for a in each)}
        once = {n: each for n, each in numbered if n not in repeated}
        self._once = _KeyMaker(once, attributes, base)
        self._per_daughter = _KeyMaker(repeated, attributes, base) if repeated else None
        self._block = _KEYS_PER_BLOCK // len(templates)

    def log_odds(self, table: np.ndarray, candidates: Candidates) -> np.ndarray:
        odds = np.empty(len(candidates.label))
        for first in range(0, len(odds), self._block):
            rows = slice(first, first + self._block)
            odds[rows] = self._graph(**self.inputs(table, candidates.take(rows)))
        return odds

    def inputs(self, table: np.ndarray, candidates: Candidates) -> dict[str, np.ndarray]:
        inputs = {"labels": candidates.label, "keys": self._once.keys(table, candidates)}
        if self._per_daughter:
            sizes = candidates.last - candidates.first + 1
            rows, daughters = owners(sizes), ranges(candidates.first, sizes)
            keys = self._per_daughter.keys(table, candidates.take(rows), daughters)
            inputs.update(daughter_keys=keys, daughter_of=rows.astype(np.int64, copy=False))
        return inputs


class _KeyMaker:
    """Reads each distinct atom once, then builds the keys of all templates a slot at a time."""

    def __init__(
        self, templates: Mapping[int, Template], attributes: Sequence[str], base: int
    ) -> None:
        # Longest first, so that the templates with a kth atom are always the leading rows.
        numbers = sorted(templates, key=lambda number: -len(templates[number]))
        ordered = [templates[number] for number in numbers]
        distinct = dict.fromkeys(atom for template in ordered for atom in template)
        self._spans = [name for name, anchor, _ in distinct if anchor == "span"]
        placed = [atom for atom in distinct if atom[1] != "span"]
        rows = [*placed, *((name, "span", 0) for name in self._spans)]
        self._attributes = np.array([attributes.index(a[0]) for a in placed], dtype=np.intp)[
            :, None
        ]
        self._anchors = np.array([_ANCHORS.index(a[1]) for a in placed], dtype=np.intp)
        self._offsets = np.array([atom[2] for atom in placed], dtype=np.intp)[:, None]
        self._slots = [
            np.array([rows.index(template[slot]) for template in ordered if len(template) > slot])
            for slot in range(len(ordered[0]))
        ]
        self._base = np.uint64(base).view(np.int64)
        self._numbers = np.array(numbers, dtype=np.int64)[:, None] + 1

    def keys(self, table: np.ndarray, candidates: Candidates, *daughters: np.ndarray) -> np.ndarray:
        """(candidates, templates), by Horner's rule from each template's last atom."""
        places = np.array([candidates.first, candidates.last, *daughters])[self._anchors]
        places += self._attributes * table.shape[1] + self._offsets
        atoms = np.empty((len(places) + len(self._spans), places.shape[1]), dtype=np.int64)
        table.take(places, out=atoms[: len(places)], mode="clip")
        for row, name in enumerate(self._spans, len(places)):
            atoms[row] = getattr(candidates, name)
        keys = np.zeros((len(self._numbers), atoms.shape[1]), dtype=np.int64)
        for slot in reversed(self._slots):
            leading = keys[: len(slot)]
            leading += atoms[slot]
            leading *= self._base
        keys += self._numbers
        keys *= self._base
        return np.ascontiguousarray(keys.T)
