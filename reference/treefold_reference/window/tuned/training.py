"""Training a `tuned` model: the paper's trainer on other levels, with a second penalty."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import sparse

from treefold_reference.levels import Level
from treefold_reference.window.candidates import Scanner
from treefold_reference.window.examples import Examples, Samples
from treefold_reference.window.maxent import LogisticLoss
from treefold_reference.window.rules import Side, normaliser_of
from treefold_reference.window.training import Fitted, Trainer
from treefold_reference.window.tuned.oracle import corrected_levels
from treefold_reference.window.tuned.parser import NearScanner
from treefold_reference.window.tuned.preset import FirstParser, TunedSettings
from treefold_trees.heads import HeadRules
from treefold_trees.tree import Tree


class RidgeLoss(LogisticLoss):
    """The logistic loss + ridge / 2 * |weights|^2."""

    def __init__(self, matrix: sparse.csr_array, positive: np.ndarray, ridge: float) -> None:
        super().__init__(matrix, positive)
        self._ridge = ridge

    def __call__(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        (loss, gradient), weights = super().__call__(x), x[:-1]
        gradient[:-1] += self._ridge * weights
        return loss + self._ridge / 2 * float(weights @ weights), gradient


class TunedTrainer(Trainer):
    """`attempts` are parses of the same sentences by a parser that was not trained on them.

    If they are given, their levels take the place of the gold ones.
    """

    _settings: TunedSettings

    def __init__(
        self,
        trees: Sequence[Tree],
        head_rules: HeadRules,
        settings: TunedSettings,
        attempts: Sequence[Tree] = (),
    ) -> None:
        super().__init__(trees, head_rules, settings)
        pairs = zip(trees, attempts, strict=False)
        self._corrected = [corrected_levels(*pair, head_rules) for pair in pairs]

    def _rules(self) -> list[tuple[str, Side]]:
        """Also those that the corrected attempts call for more than once."""
        normalise = normaliser_of(self._settings)
        repairs = Counter(
            (chunk.label, normalise(node.label for node in sequence[chunk.start : chunk.end]))
            for levels in self._corrected
            for sequence, chunks in levels
            for chunk in chunks
        )
        return super()._rules() + [rule for rule, count in repairs.items() if count > 1]

    def _scanner(self) -> Scanner:
        return NearScanner(self._dictionary(), self._settings)

    def _levels(self) -> Iterator[list[Level]]:
        # They are large, so only the iterator keeps them.
        corrected, self._corrected = self._corrected, []
        return iter(corrected) if corrected else super()._levels()

    def _parsing_threshold(self) -> float:
        return self._settings.parsing_filter_threshold or super()._parsing_threshold()

    def _fit_classifier(
        self, examples: Examples, samples: Samples, checkpoint: Path | None
    ) -> Fitted:
        fitted = super()._fit_classifier(examples, samples, checkpoint)
        matters = np.abs(fitted.weights) >= self._settings.least_weight
        return fitted._replace(weights=fitted.weights * matters)

    def _fewest_firings(self) -> int:
        return max(super()._fewest_firings(), self._settings.min_count)

    def _loss(self, matrix: sparse.csr_array, positive: np.ndarray) -> LogisticLoss:
        return RidgeLoss(matrix, positive, self._settings.ridge)


def first_settings(settings: TunedSettings, first: FirstParser) -> TunedSettings:
    """Those of the quick parser whose attempts are learned from."""
    return replace(
        settings,
        classifier_templates=first.classifier_templates,
        iterations=first.iterations,
        parsing_filter_threshold=None,
        least_weight=0.0,
        first_parser=None,
    )
