"""Trains the normal-form model by maximum conditional likelihood over packed charts.

loss = sum over sentences of log Z(all derivations in the chart) - log Z(the correct ones)

A sentence with only gold categories has several correct derivations. The gradient is the
difference of the two expectations of each feature, which inside-outside gives.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from treefold_reference.ccg.features import LinearModel, keys_of, rows_of
from treefold_reference.ccg.forests import BINARY, LEAF, ROOT, UNARY, Forests
from treefold_reference.ccg.preset import Preset
from treefold_reference.ccg.scoring import Atoms, Context, Weights

_HEADED = {"leaves": (LEAF, "category"), "roots": (ROOT, "category"), "unary": (UNARY, "rule")}


class Instances(NamedTuple):
    """The edges that a part scores, the instance that each one is, and the instances' atoms."""

    edges: np.ndarray
    numbers: np.ndarray
    atoms: Atoms


class DerivationProblem:
    """The features are those that occur `feature_cutoff` times in the correct derivations."""

    def __init__(self, correct: Forests, every: Forests, context: Context, preset: Preset) -> None:
        self.context, self.preset = context, preset
        self.keys: dict[str, list[np.ndarray]] = {}
        counts = []
        for part, templates in preset.templates.items():
            atoms = self.instances(correct, part).atoms
            self.keys[part] = []
            for template in templates:
                keys, count = np.unique(keys_of(template, atoms), return_counts=True)
                self.keys[part].append(keys[count >= preset.feature_cutoff])
                counts.append(count[count >= preset.feature_cutoff])
        self.counts = np.concatenate(counts)
        self.sides = [
            (sign, forests, self._features(forests))
            for sign, forests in ((1, every), (-1, correct))
        ]

    def __call__(self, weights: np.ndarray) -> tuple[float, np.ndarray]:
        """The loss with its Gaussian prior, and the gradient."""
        variance = self.preset.variance
        loss, gradient = float(weights @ weights) / (2 * variance), weights / variance
        for sign, forests, features in self.sides:
            scores = self.fixed_scores(forests)
            for edges, instances, matrix in features:
                scores[edges] += (matrix @ weights)[instances]
            log_z, posteriors = forests.inside_outside(scores)
            loss += sign * log_z
            for edges, instances, matrix in features:
                gradient += sign * (matrix.T @ np.bincount(instances, posteriors[edges]))
        return loss, gradient

    def fixed_scores(self, forests: Forests) -> np.ndarray:
        """What each edge scores before any feature."""
        return np.zeros(len(forests.parents))

    def instances(self, forests: Forests, part: str) -> Instances:
        if part == "binary":
            return shared(forests, BINARY, ("left_head", "right_head", "head"), self.context.binary)
        kind, name = _HEADED[part]
        return shared(forests, kind, ["head"], partial(self.context.headed, name))

    def models(self, weights: np.ndarray) -> Weights:
        sizes = [len(keys) for own in self.keys.values() for keys in own]
        pieces = iter(np.split(weights, np.cumsum(sizes)[:-1]))
        return {
            part: LinearModel(self.preset.templates[part], keys, [next(pieces) for _ in keys])
            for part, keys in self.keys.items()
        }

    def _features(self, forests: Forests) -> list[tuple[np.ndarray, np.ndarray, csr_matrix]]:
        """For each part: its edges, the instance that each one is, and the instances' features."""
        features, first = [], 0
        for part, templates in self.preset.templates.items():
            edges, instances, atoms = self.instances(forests, part)
            columns = []
            for template, keys in zip(templates, self.keys[part], strict=True):
                rows = rows_of(keys_of(template, atoms), keys)
                columns.append(np.where(rows < 0, -1, first + rows).astype(np.int32))
                first += len(keys)
            table = np.stack(columns, axis=1)
            known = table >= 0
            starts = np.concatenate([[0], known.sum(axis=1).cumsum()])
            shape = len(table), len(self.counts)
            matrix = csr_matrix((np.ones(starts[-1]), table[known], starts), shape=shape)
            features.append((edges, instances, matrix))
        return features


def shared(
    forests: Forests, kind: int, columns: Sequence[str], atoms_of: Callable[..., Atoms]
) -> Instances:
    """Edges with the same rule and positions have the same features, so they share an instance."""
    edges = np.flatnonzero(forests.columns["part"] == kind)
    number, *positions = (forests.columns[name][edges] for name in ("number", *columns))
    keys = (number.astype(np.int64) << 26) + positions[0]
    for position in positions[1:]:
        keys = (keys << 9) + (position - positions[0])
    _, chosen, instances = np.unique(keys, return_index=True, return_inverse=True)
    return Instances(edges, instances, atoms_of(*(each[chosen] for each in (number, *positions))))
