"""Trains the normal-form model by maximum conditional likelihood over packed charts.

loss = sum over sentences of log Z(all derivations in the chart) - log Z(the correct ones)

A sentence with only gold categories has several correct derivations. The gradient is the
difference of the two expectations of each feature, which inside-outside gives.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from treefold_reference.ccg.features import LinearModel, Template, keys_of, rows_of
from treefold_reference.ccg.forests import BINARY, LEAF, ROOT, UNARY, Forests
from treefold_reference.ccg.scoring import PARTS, Atoms, Context

_EDGES = {"leaves": LEAF, "roots": ROOT, "unary": UNARY, "binary": BINARY, "spans": BINARY}


def join_contexts(contexts: Sequence[Context]) -> Context:
    """One context of arrays for a whole corpus."""
    columns = {
        name: np.array([value for each in contexts for value in getattr(each, name)], np.int32)
        for name in vars(contexts[0]).keys() - {"groups"}
    }
    groups = max(contexts, key=lambda context: len(context.words)).groups
    return Context(**columns, groups={name: np.array(each) for name, each in groups.items()})


class DerivationProblem:
    """The features are those that occur `cutoff` times in the correct derivations."""

    def __init__(
        self, correct: Forests, every: Forests, context: Context, settings: Mapping[str, Any]
    ) -> None:
        self.templates: Mapping[str, Sequence[Template]] = settings["templates"]
        self.variance = settings["variance"]
        self.keys: dict[str, list[np.ndarray]] = {}
        counts = []
        for part in PARTS:
            _, _, atoms = _instances(correct, part, context)
            self.keys[part] = []
            for template in self.templates[part]:
                keys, count = np.unique(keys_of(template, atoms), return_counts=True)
                self.keys[part].append(keys[count >= settings["cutoff"]])
                counts.append(count[count >= settings["cutoff"]])
        self.counts = np.concatenate(counts)
        self.sides = [
            (sign, forests, self._features(forests, context))
            for sign, forests in ((1, every), (-1, correct))
        ]
        self.supertag_weight = settings["training_supertag_weight"]

    def __call__(self, weights: np.ndarray) -> tuple[float, np.ndarray]:
        """The loss with its Gaussian prior, and the gradient."""
        loss, gradient = float(weights @ weights) / (2 * self.variance), weights / self.variance
        for sign, forests, features in self.sides:
            scores = self.supertag_weight * forests.log_probabilities.astype(float)
            for edges, instances, matrix in features:
                scores[edges] += (matrix @ weights)[instances]
            log_z, chances = forests.inside_outside(scores)
            loss += sign * log_z
            for edges, instances, matrix in features:
                gradient += sign * (matrix.T @ np.bincount(instances, chances[edges]))
        return loss, gradient

    def models(self, weights: np.ndarray) -> dict[str, LinearModel]:
        sizes = [len(keys) for part in PARTS for keys in self.keys[part]]
        pieces = iter(np.split(weights, np.cumsum(sizes)[:-1]))
        return {
            part: LinearModel(self.templates[part], keys, [next(pieces) for _ in keys])
            for part, keys in self.keys.items()
        }

    def _features(
        self, forests: Forests, context: Context
    ) -> list[tuple[np.ndarray, np.ndarray, csr_matrix]]:
        """For each part: its edges, the instance that each one is, and the instances' features."""
        features, first = [], 0
        for part in PARTS:
            if not self.templates[part]:
                continue
            edges, instances, atoms = _instances(forests, part, context)
            columns = []
            for template, keys in zip(self.templates[part], self.keys[part], strict=True):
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


def _instances(
    forests: Forests, part: str, context: Context
) -> tuple[np.ndarray, np.ndarray, Atoms]:
    """Edges with the same rule and positions have the same features, so they share an instance."""
    edges = np.flatnonzero(forests.columns["part"] == _EDGES[part])
    names = {"binary": ("left_head", "right_head", "head"), "spans": ("start", "split", "end")}
    number, *positions = (
        forests.columns[name][edges] for name in ("number", *names.get(part, ["head"]))
    )
    keys = (number.astype(np.int64) << 26) + positions[0]
    for position in positions[1:]:
        keys = (keys << 9) + (position - positions[0])
    _, chosen, instances = np.unique(keys, return_index=True, return_inverse=True)
    arguments = [column[chosen] for column in (number, *positions)]
    if part in names:
        return edges, instances, (context.binary if part == "binary" else context.span)(*arguments)
    return edges, instances, context.headed("rule" if part == "unary" else "category", *arguments)
