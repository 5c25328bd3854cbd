"""Every category that any β level could give to the tokens of a batch."""

import math
from typing import NamedTuple

import numpy as np

from treefold_runtime.ccg.maxent import MaxentTagger
from treefold_runtime.ccg.networks import NeuralLogits, ReleasedLogits
from treefold_runtime.ccg.tokens import GRID, Tokens
from treefold_runtime.ragged import best_of_groups
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import Layout


class Candidates(NamedTuple):
    token: np.ndarray
    category: np.ndarray
    log_probability: np.ndarray
    log_ratio: np.ndarray  # against the token's best category
    level: np.ndarray  # the first that gives it

    def take(self, rows: np.ndarray) -> "Candidates":
        return Candidates(*(column[rows] for column in self))


class Supertagger:
    def __init__(self, model: ModelFile, layout: Layout) -> None:
        self._settings, self._category_count = layout.settings, layout.lexical_categories
        self._source: MaxentTagger | NeuralLogits | ReleasedLogits
        if self._settings.supertagger == "maxent":
            self._source = MaxentTagger(model, layout, "supertagger")
        else:
            network = NeuralLogits if self._settings.supertagger == "neural" else ReleasedLogits
            self._source = network(model, layout)

    def candidates(self, tokens: Tokens) -> Candidates:
        """Sorted by token and category."""
        levels, most = self._settings.levels, self._settings.categories_per_word
        found = []
        for cutoff in dict.fromkeys(cutoff for _, cutoff in levels):
            floors = {i: math.log(beta) for i, (beta, own) in enumerate(levels) if own == cutoff}
            token, category, logs = self._log_probabilities(tokens, cutoff, min(floors.values()))
            best = np.full(len(tokens), -np.inf)
            np.maximum.at(best, token, logs)
            ratio, level = logs - best[token], np.full(len(token), len(levels))
            for number, floor in reversed(floors.items()):
                level[ratio >= floor] = number
            close = Candidates(token, category, logs, ratio, level).take(level < len(levels))
            found.append(close.take(best_of_groups(close.token, -close.log_ratio, most)))
        joined = Candidates(*map(np.concatenate, zip(*found, strict=True)))
        pairs = joined.token * self._category_count + joined.category
        return joined.take(best_of_groups(pairs, joined.level, 1))

    def _log_probabilities(
        self, tokens: Tokens, cutoff: int, floor: float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Token, category and value, for at least the categories whose ratio reaches `floor`."""
        if isinstance(self._source, MaxentTagger):
            token, category, marginal = self._source.marginals(tokens, cutoff)
            possible = marginal > 0
            return token[possible], category[possible], _on_grid(np.log(marginal[possible]))
        parts, first = [], 0
        for block in self._source(tokens):
            logits = block.astype(np.float64)
            logits -= logits.max(axis=1, keepdims=True)
            places = np.flatnonzero(logits >= floor - 2 / GRID)
            token, category = np.divmod(places, logits.shape[1])
            logs = logits.take(places) - np.log(np.exp(logits, out=logits).sum(axis=1))[token]
            parts.append((token + first, category, _on_grid(logs)))
            first += len(block)
        token, category, logs = map(np.concatenate, zip(*parts, strict=True))
        return token, category, logs


def _on_grid(values: np.ndarray) -> np.ndarray:
    return np.rint(values * GRID) / GRID
