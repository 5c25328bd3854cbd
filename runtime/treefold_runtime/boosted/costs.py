"""The cost of each inference, from onnxruntime."""

import numpy as np

from treefold_runtime.boosted.features import Features
from treefold_runtime.boosted.states import Inferences, Store
from treefold_runtime.session import Scorer
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.boosted import Manifest

COST_UNITS = 2**20


class Costs:
    def __init__(self, model: ModelFile, manifest: Manifest) -> None:
        self.features = Features(model, manifest)
        self._scorer = Scorer(model, "boosted/scorer")
        self._labels = len(manifest.labels.all)
        self._most = manifest.settings.max_children
        # As many inferences a call as keeps the input to a few megabytes.
        self._block = min(max(2**24 // self.features.width, 2048), 2**14)

    def __call__(self, store: Store, inferences: Inferences) -> np.ndarray:
        scores = np.zeros(len(inferences.state))
        for first in range(0, len(scores), self._block):
            block = slice(first, first + self._block)
            scores[block] = self._scores(store, inferences.take(block))
        return np.rint(np.logaddexp(0.0, -scores) * COST_UNITS).astype(np.int64)

    def _scores(self, store: Store, inferences: Inferences) -> np.ndarray:
        """Inferences over one span stand together, and share a row if they share a head."""
        state, first, last, label = inferences
        heads = store.heads(inferences)
        changes = (state[1:] != state[:-1]) | (first[1:] != first[:-1]) | (last[1:] != last[:-1])
        slots = heads % self._most
        slots[1:] += changes.cumsum() * self._most
        holders = np.full(slots[-1] + self._most, -1)
        holders[slots] = np.arange(len(slots))
        used = holders >= 0
        rows, holders = (used.cumsum() - 1)[slots], holders[used]
        order = label.astype(np.min_scalar_type(self._labels)).argsort(kind="stable")
        scores = np.empty(len(label))
        scores[order] = self._scorer(
            features=self.features.rows(store, inferences.take(holders), heads[holders]),
            rows=rows[order],
            counts=np.bincount(label, minlength=self._labels),
        )
        return scores
