"""Confidence-rated decision trees and their ensembles (section 3.2)."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

LEAF = -1


@dataclass(frozen=True)
class Ensemble:
    """The nodes of one label's trees. Each tree's nodes stand together, parents before children."""

    roots: np.ndarray  # (trees,)
    stages: np.ndarray  # (trees,) how often the penalty had decayed when the tree was built
    atoms: np.ndarray  # (nodes,) the atom that splits a node, or LEAF
    yes: np.ndarray  # (nodes,) the child that has the atom; the one without it is the next node
    values: np.ndarray  # (nodes,) a leaf's confidence
    gains: np.ndarray  # (nodes,) about how much a leaf lowered the objective

    @classmethod
    def join(cls, parts: Sequence["Ensemble"]) -> "Ensemble":
        shifts = np.cumsum([0, *(len(part.atoms) for part in parts)]).tolist()
        columns = {}
        for name in (field.name for field in fields(cls)):
            dtype = np.float32 if name in ("values", "gains") else np.int32
            moves = shifts if name in ("roots", "yes") else [0] * len(parts)
            pieces = [getattr(part, name) + move for part, move in zip(parts, moves, strict=False)]
            columns[name] = np.concatenate([np.zeros(0), *pieces]).astype(dtype)
        return cls(**columns)

    def __len__(self) -> int:
        return len(self.roots)

    def part(self, first: int, stop: int) -> "Ensemble":
        """The trees from `first` up to `stop`."""
        low, high = np.append(self.roots, len(self.atoms))[[first, stop]]
        nodes = slice(low, high)
        return Ensemble(
            self.roots[first:stop] - low,
            self.stages[first:stop],
            self.atoms[nodes],
            self.yes[nodes] - low,
            self.values[nodes],
            self.gains[nodes],
        )

    def until(self, stage: int) -> "Ensemble":
        """The ensemble as it was at the end of a stage."""
        return self.part(0, int(self.stages.searchsorted(stage, "right")))

    @property
    def active_features(self) -> int:
        return int(np.count_nonzero(self.values))

    def score(self, features: np.ndarray) -> np.ndarray:
        """h(i), equation 3, for each row of the boolean (inferences, atoms) matrix X."""
        inferences = np.repeat(np.arange(len(features)), len(self.roots))
        nodes = np.tile(self.roots, len(features))
        moving = np.flatnonzero(self.atoms[nodes] != LEAF)
        while len(moving):
            here = nodes[moving]
            nodes[moving] = self.yes[here] + ~features[inferences[moving], self.atoms[here]]
            moving = moving[self.atoms[nodes[moving]] != LEAF]
        return np.bincount(inferences, self.values[nodes], minlength=len(features))

    def compound_features(self) -> dict[int, list[tuple[int, bool]]]:
        """For each active leaf, the atoms on the path to it and whether it has each."""
        paths: dict[int, list[tuple[int, bool]]] = {root: [] for root in self.roots.tolist()}
        for node, (atom, yes) in enumerate(
            zip(self.atoms.tolist(), self.yes.tolist(), strict=True)
        ):
            if atom != LEAF:
                path = paths.pop(node)
                paths[yes], paths[yes + 1] = [*path, (atom, True)], [*path, (atom, False)]
        return {node: path for node, path in paths.items() if self.values[node]}
