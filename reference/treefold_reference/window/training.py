"""From trees to a dictionary, filters and classifiers (Tsuruoka and Tsujii 2005, sections 4-6)."""

from collections.abc import Iterable, Iterator, Sequence
from math import floor, log
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse

from treefold_reference.checkpoint import checkpoint_path
from treefold_reference.levels import Level, chunked_phrases, tree_to_levels
from treefold_reference.linear.grid import to_grid
from treefold_reference.window.candidates import Scanner, unary_chain
from treefold_reference.window.examples import Examples, Samples
from treefold_reference.window.linear import LARGEST_WEIGHT, WEIGHT_BITS, LinearModel
from treefold_reference.window.maxent import LogisticLoss, fit_maxent
from treefold_reference.window.naive_bayes import fit_naive_bayes
from treefold_reference.window.rules import RuleDictionary, Side, normaliser_of
from treefold_trees.heads import HeadRules
from treefold_trees.model.file import ModelFile
from treefold_trees.model.progress import Progress, silent
from treefold_trees.settings.window import FilterLosses, Learned, Settings, Template
from treefold_trees.tree import Tree

_TREES_PER_REPORT = 500


class Fitted(NamedTuple):
    """One label's part of a `LinearModel`."""

    features: np.ndarray
    weights: np.ndarray
    bias: float


def rules_of(trees: Sequence[Tree]) -> list[tuple[str, Side]]:
    """Each phrase's rule, before normalisation."""
    return [
        (phrase.label, tuple(child.label for child in phrase.children))
        for tree in trees
        for phrase in chunked_phrases(tree)
    ]


class Trainer:
    def __init__(self, trees: Sequence[Tree], head_rules: HeadRules, settings: Settings) -> None:
        self._trees, self._head_rules, self._settings = trees, head_rules, settings

    def train(
        self, model: ModelFile, checkpoints: Path | None = None, progress: Progress = silent
    ) -> None:
        """Add the settings and all that is learned to the model."""
        settings, scanner = self._settings, self._scanner()
        phrases = [phrase for tree in self._trees for phrase in chunked_phrases(tree)]
        labels = tuple(sorted({phrase.label for phrase in phrases}))
        examples = Examples(_reported(self._levels(), len(self._trees), progress), scanner)
        filters, classifiers, losses = [], [], {}
        for done, label in enumerate(labels):
            progress("window classifiers", done, len(labels), label)
            samples = examples.samples(label)
            fitted, odds = self._fit_filter(examples, samples)
            remaining = samples.where(odds > _grid_log_odds(settings.filter_threshold))
            checkpoint = checkpoint_path(checkpoints, f"window-{done}")
            filters.append(fitted)
            classifiers.append(self._fit_classifier(examples, remaining, checkpoint))
            losses[label] = _filter_losses(samples, remaining)
        progress("window classifiers", len(labels), len(labels), "")

        scanner.dictionary.save(model)
        for name, parts, templates in (
            ("filter", filters, settings.filter_templates),
            ("classifier", classifiers, settings.classifier_templates),
        ):
            _join(parts, templates, labels, examples.values).save(model, name)
        learned = Learned(
            tags=tuple(sorted({tag for tree in self._trees for tag in tree.tags})),
            labels=labels,
            longest_unary_chain=max(map(unary_chain, phrases), default=0),
            filter_log_odds=_grid_log_odds(self._parsing_threshold()),
            filter_losses=losses,
        )
        model.add_settings("settings", settings)
        model.add_settings("window", learned)

    def _rules(self) -> list[tuple[str, Side]]:
        """Section 4: all the rules of the training data, normalised."""
        normalise = normaliser_of(self._settings)
        return [(label, normalise(side)) for label, side in rules_of(self._trees)]

    def _dictionary(self) -> RuleDictionary:
        settings = self._settings
        return RuleDictionary(self._rules(), normaliser_of(settings), settings.longest_candidate)

    def _scanner(self) -> Scanner:
        return Scanner(self._dictionary(), self._settings)

    def _levels(self) -> Iterator[list[Level]]:
        return (tree_to_levels(tree, self._head_rules) for tree in self._trees)

    def _fit_filter(self, examples: Examples, samples: Samples) -> tuple[Fitted, np.ndarray]:
        """Section 5: the filter, and the log odds that it gives each sample."""
        design = examples.design(self._settings.filter_templates, samples.spans)
        weights, bias = fit_naive_bayes(design, samples.positive)
        weights, bias = _rounded(weights), float(_rounded(bias))
        return Fitted(design.features, weights, bias), design.matrix @ weights + bias

    def _parsing_threshold(self) -> float:
        """The filter is as strict in parsing as in training."""
        return self._settings.filter_threshold

    def _fit_classifier(
        self, examples: Examples, samples: Samples, checkpoint: Path | None
    ) -> Fitted:
        """Section 6, on the samples that passed both filters."""
        settings, fewest = self._settings, self._fewest_firings()
        features, matrix = examples.design(settings.classifier_templates, samples.spans, fewest)
        loss = self._loss(matrix, samples.positive)
        weights, bias = fit_maxent(loss, settings.penalty, settings.iterations, checkpoint)
        return Fitted(features, _rounded(weights), float(_rounded(bias)))

    def _fewest_firings(self) -> int:
        """A firing adds less than 1 to a gradient, so the penalty holds rarer features at zero."""
        return floor(self._settings.penalty) + 1

    def _loss(self, matrix: sparse.csr_array, positive: np.ndarray) -> LogisticLoss:
        return LogisticLoss(matrix, positive)


def _reported(
    derivations: Iterable[list[Level]], total: int, progress: Progress
) -> Iterator[list[Level]]:
    for done, levels in enumerate(derivations, 1):
        yield levels
        if done % _TREES_PER_REPORT == 0 or done == total:
            progress("window candidates", done, total, "")


def _filter_losses(samples: Samples, remaining: Samples) -> FilterLosses:
    positives = int(samples.positive.sum())
    lost = positives - int(remaining.positive.sum())
    return FilterLosses(len(samples.spans), len(remaining.spans), positives, lost)


def _join(
    parts: Sequence[Fitted],
    templates: Sequence[Template],
    labels: Sequence[str],
    values: Sequence[str],
) -> LinearModel:
    """All labels in one model, without zero weights and the values that only those used."""
    tables = [np.zeros((0, 2 + max(map(len, templates))), dtype=np.int32)]
    tables += [np.insert(part.features, 0, label, axis=1) for label, part in enumerate(parts)]
    weights = np.concatenate([np.zeros(0), *(part.weights for part in parts)])
    features = np.concatenate(tables)[weights != 0]
    used = np.union1d(features[:, 2:], [0])
    features[:, 2:] = np.searchsorted(used, features[:, 2:])
    kept_values = [values[number - 1] for number in used[1:]]
    biases = np.array([part.bias for part in parts])
    return LinearModel(templates, labels, kept_values, features, weights[weights != 0], biases)


def _rounded(weights: np.ndarray | float) -> np.ndarray:
    return to_grid(np.clip(weights, -LARGEST_WEIGHT, LARGEST_WEIGHT), WEIGHT_BITS)


def _grid_log_odds(probability: float) -> float:
    """The value on the grid that log odds must exceed for their probability to exceed this."""
    return floor(log(probability / (1 - probability)) * 2**WEIGHT_BITS) / 2**WEIGHT_BITS
