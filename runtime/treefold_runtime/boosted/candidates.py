"""The inferences that many states allow, in the order that breaks ties."""

import numpy as np

from treefold_runtime.boosted.states import NONE, Inferences, Store
from treefold_runtime.ragged import owners, ranges
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.boosted import Manifest
from treefold_trees.tree import ROOT

_FAR = 1 << 30


class Candidates:
    def __init__(self, model: ModelFile, manifest: Manifest, symbols: int) -> None:
        settings, labels = manifest.settings, manifest.labels
        self._strategy, self._most = settings.strategy, settings.max_children
        self._label_count, self._symbols = len(labels.all), symbols
        self.root, self._glue = labels.all.index(ROOT), labels.all.index(labels.glue)
        self._rule_keys, self._reach = None, _FAR
        if settings.least_rule_precision is not None:
            rules = model.array("boosted/rules").astype(np.intp)
            keys = rules[:, 0]
            for child in rules[:, 1:-1].T:
                keys = self._extend_key(keys, child)
            self._rule_keys, self._rule_labels = keys, rules[:, -1].copy()
            self._reach = int(rules[:, 0].max(initial=0))

    def initial_cursors(self, sizes: np.ndarray) -> np.ndarray | int:
        return sizes if self._strategy == "r2l" else -1

    def of(self, store: Store, states: np.ndarray) -> tuple[Inferences, np.ndarray]:
        """The candidates, and for each the index in `states` of its own."""
        sizes, origins = store.states.size[states], store.states.offset[states]
        owner, first, last, gap = self._spans(sizes, store.states.cursor[states])
        if self._rule_keys is None:
            span = np.arange(len(first)).repeat(self._label_count)
            label = np.tile(np.arange(self._label_count), len(first))
        else:
            keys = gap
            for child in range(self._most):
                cells = origins[owner] + np.minimum(first + child, last)
                symbols = np.minimum(store.items.label[store.cells.item[cells]], self._symbols)
                keys = self._extend_key(keys, np.where(first + child <= last, symbols, NONE))
            starts = self._rule_keys.searchsorted(keys)
            counts = self._rule_keys.searchsorted(keys, "right") - starts
            span, label = owners(counts), self._rule_labels[ranges(starts, counts)]
        allowed = (label != self.root) | (last - first + 1 == sizes[owner])[span]
        unary = (first == last)[span].nonzero()[0]
        items = store.cells.item[origins[owner] + first][span[unary]]
        while len(unary):
            below = store.items.first[items]
            allowed[unary[(below != NONE) & (store.items.label[items] == label[unary])]] = False
            chained = ((below != NONE) & (below == store.items.last[items])).nonzero()[0]
            unary, items = unary[chained], below[chained]
        span = span[allowed]
        return Inferences(states[owner][span], first[span], last[span], label[allowed]), owner[span]

    def last_resorts(self, store: Store, states: np.ndarray) -> Inferences:
        """For states with no candidates: join two items at the cursor, or finish."""
        sizes = store.states.size[states]
        first = np.maximum(np.minimum(store.states.cursor[states] - 1, sizes - 2), 0)
        return Inferences(
            states, first, first + (sizes > 1), np.where(sizes > 1, self._glue, self.root)
        )

    def _spans(self, sizes: np.ndarray, cursors: np.ndarray) -> list[np.ndarray]:
        low, high = np.zeros_like(sizes), sizes - 1
        if self._strategy == "r2l":
            low = np.maximum(cursors - self._reach - self._most + 1, 0)
            high = np.minimum(high, cursors)
        elif self._strategy == "l2r":
            low = np.maximum(cursors - self._most + 1, 0)
            high = np.minimum(high, cursors + self._reach)
        counts = np.maximum(high - low + 1, 0)
        owner, first = owners(counts), ranges(low, counts)
        lowest = np.maximum(first, cursors[owner]) if self._strategy == "l2r" else first
        counts = np.minimum(first + self._most, sizes[owner]) - lowest
        owner, first, last = owner.repeat(counts), first.repeat(counts), ranges(lowest, counts)
        if self._strategy == "bottom-up":
            return [owner, first, last, np.zeros_like(first)]
        ahead = cursors[owner] - last if self._strategy == "r2l" else first - cursors[owner]
        return [owner, first, last, np.maximum(ahead, 0)]

    def _extend_key(self, keys: np.ndarray, symbols: np.ndarray) -> np.ndarray:
        """Two more values than there are symbols: none, and one that the model does not know."""
        return keys * (self._symbols + 2) + symbols + 1
