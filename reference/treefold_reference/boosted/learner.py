"""Boosting of L1-regularised decision trees for one label: steps 5 to 13 of Listing 1."""

from collections.abc import Iterator

import numpy as np

from treefold_reference.boosted.decision_trees import LEAF, Ensemble
from treefold_reference.boosted.examples import Columns, FeatureMatrix, LabelExamples
from treefold_reference.boosted.growing import grow_tree, without_idle_splits
from treefold_reference.boosted.objective import GRID_BITS, line_search
from treefold_reference.boosted.sampling import keeping_probabilities, priority_sample
from treefold_reference.linear.grid import to_grid
from treefold_trees.settings.boosted import Settings

_LARGEST_MARGIN = 60.0  # keeps exp within float32
_LARGEST_PENALTY = 1e30  # it already leaves no feature, and a much larger one overflows float32


class Learner:
    """Its state follows from its settings, `seed` and trees, so a resume needs only the trees.

    It does not hold the matrix, so that it is cheap to send to another process.
    """

    def __init__(self, examples: LabelExamples, settings: Settings, seed: tuple[int, ...]) -> None:
        self._settings, self._seed = settings, seed
        self._rows, self._bias, self._positives = examples.rows, examples.bias, examples.positives
        self._margins = np.zeros(len(examples.rows), dtype=np.float32)
        self._weights = examples.bias / 2  # equation 12, at a margin of 0

    def boost(self, matrix: FeatureMatrix, stage: int, penalty: float) -> Ensemble:
        """Add trees until the objective cannot be reduced at this penalty, and return them.

        Departure: sampled gradients never quite vanish, so a tree that lowers the objective by
        less than `tolerance` times the penalty also ends the stage, as does a cap on their number.
        """
        rng, penalty = self._begin(stage), min(penalty, _LARGEST_PENALTY)
        columns, count, trees = Columns(matrix, self._rows), len(self._rows), []
        draws = rng.random(count + count // 8 + 64, dtype=np.float32)
        for _ in range(self._settings.trees_per_stage):
            shift = rng.integers(len(draws) - count)
            sample, gradients = self._sample(draws[shift : shift + count], penalty)
            features = matrix.take(self._rows[sample])
            tree = grow_tree(features, gradients, penalty, self._settings.split_margin * penalty)
            tree = self._rate(tree, columns, penalty)
            tree.stages[0] = stage
            if tree.active_features:
                trees.append(tree)
            if tree.gains.sum() <= self._settings.tolerance * penalty:
                break
        return Ensemble.join(trees)

    def replay(self, matrix: FeatureMatrix, stage: int, trees: Ensemble) -> None:
        """Take over what `boost` returned for this stage in an earlier run."""
        self._begin(stage)
        columns = Columns(matrix, self._rows)
        for index in range(len(trees.roots)):
            tree = trees.part(index, index + 1)
            for leaf, members in _percolate(tree, columns):
                self._update(members, self._margins[members], float(tree.values[leaf]))

    def _begin(self, stage: int) -> np.random.Generator:
        """Thin out the examples for a stage, and give its random numbers."""
        rng = np.random.default_rng([*self._seed, stage])
        if limit := self._settings.thinned_bias:
            probabilities = keeping_probabilities(self._bias, self._weights, self._positives, limit)
            kept = np.flatnonzero(rng.random(len(probabilities), dtype=np.float32) < probabilities)
            self._rows, self._margins = self._rows[kept], self._margins[kept]
            self._bias = self._bias[kept] / probabilities[kept]
            self._weights = self._bias / (1 + _odds(self._margins))
        return rng

    def _sample(self, draws: np.ndarray, penalty: float) -> tuple[np.ndarray, np.ndarray]:
        """Examples and their y·w, such that sums over them estimate equation 13 without bias."""
        size, least = self._settings.sample_size, self._settings.resolution * penalty
        sample, gradients = priority_sample(self._weights, draws, size, least)
        gradients[sample.searchsorted(self._positives) :] *= -1  # y, by equation 11
        return sample, gradients

    def _rate(self, tree: Ensemble, columns: Columns, penalty: float) -> Ensemble:
        """Steps 10 to 12, over all examples, for the leaves to which the sample gave a gain."""
        for leaf, members in _percolate(tree, columns):
            margins, positives = self._margins[members], int(members.searchsorted(self._positives))
            value, gain = line_search(_odds(margins), self._bias[members], positives, penalty)
            value = float(to_grid(np.array(value), GRID_BITS))
            tree.values[leaf], tree.gains[leaf] = value, gain * abs(value) / 2
            if value:
                self._update(members, margins, value)
        return without_idle_splits(tree)

    def _update(self, members: np.ndarray, margins: np.ndarray, value: float) -> None:
        """Add a confidence to these examples' margins (equation 7), and weigh them again (12)."""
        positives = members.searchsorted(self._positives)
        margins[:positives] += value
        margins[positives:] -= value
        self._margins[members] = margins
        self._weights[members] = self._bias[members] / (1 + _odds(margins))


def _percolate(tree: Ensemble, columns: Columns) -> Iterator[tuple[int, np.ndarray]]:
    """Each leaf that has a value, with its examples in order."""
    atoms, yes = tree.atoms.tolist(), tree.yes.tolist()
    stack = [(0, columns.everything)]
    while stack:
        node, members = stack.pop()
        if atoms[node] != LEAF:
            having = members & columns[atoms[node]]
            stack += [(yes[node] + 1, members ^ having), (yes[node], having)]
        elif tree.values[node]:
            yield node, columns.members(members)


def _odds(margins: np.ndarray) -> np.ndarray:
    return np.exp(np.minimum(margins, _LARGEST_MARGIN))
