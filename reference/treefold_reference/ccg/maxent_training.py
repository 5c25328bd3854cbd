"""Trains the maximum entropy tagger.

The features are those seen in training and the prior is Gaussian, as in the C&C tagger. AdaGrad
takes the place of iterative scaling, because it needs a few passes instead of hundreds.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from scipy.sparse import csr_matrix

from treefold_reference.ccg.features import (
    ATOM_BITS,
    UNKNOWN,
    Encoded,
    Lexicon,
    LinearModel,
    keys_of,
)
from treefold_reference.ccg.maxent import MaxentTagger, TagDictionary, window_atoms
from treefold_reference.ccg.preset import MaxentSettings
from treefold_trees.settings.ccg import Template


class MaxentProblem:
    """Each template ends in `label`; the rest of it is a predicate of the token."""

    def __init__(
        self,
        atoms: Mapping[str, np.ndarray],
        templates: Sequence[Template],
        label_count: int,
        variance: float,
    ) -> None:
        self.gold, self.label_count = atoms["label"], label_count
        self.keys: list[np.ndarray] = []
        predicates, owners, counts, first = [], [], [], 0
        for template in templates:
            keys = keys_of(template, atoms)
            self.keys.append(np.unique(keys))
            seen, rows, count = np.unique(
                keys >> ATOM_BITS, return_inverse=True, return_counts=True
            )
            predicates.append(first + rows)
            owners.append(first + seen.searchsorted(self.keys[-1] >> ATOM_BITS))
            counts.append(count)
            first += len(seen)
        self.predicates = np.stack(predicates, axis=1)
        self.labels = np.concatenate(self.keys) & (2**ATOM_BITS - 1)
        self.offsets = np.concatenate(owners).searchsorted(np.arange(first + 1))
        # Each occurrence of a predicate bears its share of the prior on its features.
        self.prior_shares = 1 / (variance * np.concatenate(counts))

    def loss_and_gradient(
        self, weights: np.ndarray, tokens: np.ndarray
    ) -> tuple[float, np.ndarray, np.ndarray]:
        """The tokens' part of the penalised loss, the features in use, and their gradient."""
        used, columns, uses = np.unique(
            self.predicates[tokens], return_inverse=True, return_counts=True
        )
        sizes = self.offsets[used + 1] - self.offsets[used]
        rows = np.arange(len(used)).repeat(sizes)
        features = np.arange(len(rows)) + (self.offsets[used + 1] - sizes.cumsum())[rows]
        table = np.zeros((len(used), self.label_count), weights.dtype)
        table[rows, self.labels[features]] = weights[features]
        starts = np.arange(0, columns.size + 1, self.predicates.shape[1])
        active = csr_matrix((np.ones(columns.size, weights.dtype), columns.ravel(), starts))
        scores = active @ table
        scores -= scores.max(axis=1, keepdims=True)
        gold = np.arange(len(tokens)), self.gold[tokens]
        errors = np.exp(scores)
        totals = errors.sum(axis=1, keepdims=True)
        errors /= totals
        errors[gold] -= 1
        pull = (uses * self.prior_shares[used])[rows] * weights[features]
        loss = np.log(totals).sum() - scores[gold].sum() + pull @ weights[features] / 2
        return float(loss), features, (active.T @ errors)[rows, self.labels[features]] + pull


def train_maxent(
    sentences: Sequence[Encoded],
    labels: Sequence[Sequence[int]],
    label_count: int,
    lexicon: Lexicon,
    settings: MaxentSettings,
    seed: int,
    report: Callable[[int, int, float], None],
) -> MaxentTagger:
    """A label of -1 is too rare to learn: no prediction is trained on it."""
    atoms = _training_atoms(sentences, labels, label_count)
    context, history = settings.context, settings.history
    problem = MaxentProblem(atoms, [*context, *history], label_count, settings.variance)
    weights = np.zeros(len(problem.labels), np.float32)
    squares = np.full(len(weights), settings.damping)
    random, count, epochs = np.random.default_rng(seed), len(problem.gold), settings.epochs
    for epoch in range(epochs):
        total = 0.0
        for tokens in np.array_split(random.permutation(count), max(count // 1000, min(count, 8))):
            loss, features, gradient = problem.loss_and_gradient(weights, tokens)
            squares[features] += gradient**2
            weights[features] -= settings.rate * gradient / np.sqrt(squares[features])
            total += loss
        report(epoch + 1, epochs, total / count)
    parts = np.split(weights, np.cumsum([len(keys) for keys in problem.keys])[:-1])
    split = len(context)
    return MaxentTagger(
        LinearModel(context, problem.keys[:split], parts[:split]),
        LinearModel(history, problem.keys[split:], parts[split:]),
        _dictionary(atoms, label_count, lexicon),
        label_count,
        settings.forward_beam,
    )


def _training_atoms(
    sentences: Sequence[Encoded], labels: Sequence[Sequence[int]], label_count: int
) -> dict[str, np.ndarray]:
    rows = []
    for sentence, gold in zip(sentences, labels, strict=True):
        padded = np.array([label_count, label_count, *gold])
        before = np.where(padded < 0, label_count + 1, padded)
        history = {"label": padded[2:], "label-1": before[1:-1], "label-2": before[:-2]}
        rows.append({**window_atoms(sentence), **history})
    atoms = {name: np.concatenate([row[name] for row in rows]) for name in rows[0]}
    return {name: values[atoms["label"] >= 0] for name, values in atoms.items()}


def _dictionary(
    atoms: Mapping[str, np.ndarray], label_count: int, lexicon: Lexicon
) -> TagDictionary:
    word_count, tag_count = len(lexicon.words) + 2, len(lexicon.tags) + 2
    seen = np.zeros((word_count + tag_count, label_count), bool)
    seen[atoms["word+0"], atoms["label"]] = seen[word_count + atoms["tag+0"], atoms["label"]] = True
    seen[word_count:][~seen[word_count:].any(axis=1)] = True  # an unknown tag allows anything
    word_counts = np.bincount(atoms["word+0"], minlength=word_count)
    word_counts[UNKNOWN] = 0
    return TagDictionary(word_counts, np.cumsum([0, *seen.sum(axis=1)]), seen.nonzero()[1])
