"""Measure what the departures of the cascade's `paper` preset cost, on a part of a treebank.

    python recipes/cascade_departures.py data/masc/train.mrg data/masc/dev.mrg --every 20

Each row trains the three CRFs with one departure undone, and parses at beam 1 in the reference.
Its change in F1 is from the first row, with a 95% interval from resampling the sentences.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import click
import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_limits

from treefold._families.bootstrap import f1_change
from treefold_reference.cascade.attributes import node_columns
from treefold_reference.cascade.bio import Bio
from treefold_reference.cascade.budget import within_budget
from treefold_reference.cascade.derivations import Derivations
from treefold_reference.cascade.preset import CHUNKER, SEARCH, PaperTraining
from treefold_reference.cascade.training import chunking_examples, phrase_labels
from treefold_reference.levels import Node
from treefold_reference.linear.chain_crf import Chain
from treefold_reference.linear.feature_matrix import (
    AttributeTable,
    Example,
    StateScores,
    feature_matrix,
)
from treefold_reference.linear.template_training import (
    COUNT_FOR_ALL_LABELS,
    TemplateObjective,
    TemplateTrainer,
)
from treefold_reference.linear.templates import Columns, TemplateCrf, attributes_of
from treefold_reference.tagging.template_training import tagging_examples, tagset_of
from treefold_reference.tagging.templates import TABLE_3, word_columns
from treefold_trees.formats.treebank import load_treebank
from treefold_trees.heads import HeadRules
from treefold_trees.model.manifest import Template
from treefold_trees.scoring.brackets import Score, score
from treefold_trees.tree import Tree

PAPER = PaperTraining()


@dataclass(frozen=True)
class Variant:
    upper_min_count: int = PAPER.upper_min_count
    count_for_all_labels: int = COUNT_FOR_ALL_LABELS
    edge_features: bool = False


VARIANTS = {
    "preset": Variant(),
    "all-labels": Variant(count_for_all_labels=1),
    "all-features": Variant(upper_min_count=1),
    "edge-features": Variant(edge_features=True),
}


class Crf(NamedTuple):
    chain: Callable[[Columns], Chain]
    nonzero_weights: int


class EdgeObjective:
    """The likelihood when each feature also has a weight for each edge that it was seen with.

    The variables are those of the plain objective, and then those weights. Only the label pairs
    that occur can differ between positions, which keeps the work small.
    """

    def __init__(
        self,
        templates: Sequence[Template],
        examples: Sequence[Example],
        allowed: np.ndarray,
        opening: np.ndarray,
        min_count: int,
    ) -> None:
        self._plain = TemplateObjective(templates, examples, allowed, opening, min_count)
        self._templates, self._opening = templates, opening
        self._table = table = AttributeTable(attributes_of(templates), examples)
        self._features, matrix = feature_matrix(templates, table, min_count)
        starts = table.lengths.cumsum() - table.lengths
        # Sequences of one length go through the recurrences together, as (length, sequences).
        self._groups = [
            np.arange(length)[:, None] + starts[table.lengths == length]
            for length in np.unique(table.lengths)
        ]
        self._later = np.setdiff1d(np.arange(len(table.gold)), starts)
        pairs = np.stack([table.gold[self._later - 1], table.gold[self._later]])
        self._pairs, self._gold_pairs = np.unique(pairs, axis=1, return_inverse=True)
        shape = len(table.gold), self._pairs.shape[1]
        gold = sparse.csr_array((np.ones(len(self._later)), (self._later, self._gold_pairs)), shape)
        seen = (matrix.T @ gold).tocoo()
        cells = seen.row.astype(np.int64) * shape[1] + seen.col
        self._cells, counts = np.sort(cells), seen.data[cells.argsort()]
        self._pair_scores = StateScores(matrix, self._cells, shape[1])
        self.scale = np.concatenate([self._plain.scale, (counts + 2.0) ** -0.5])

    def __call__(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        plain, extra = np.split(x, [len(self._plain.scale)])
        (states, edges), pairs = self._plain.scores(plain), self._pair_scores.of(extra)
        pairs += edges[*self._pairs]
        gold_states = np.arange(len(states)), self._table.gold
        gold_pairs = self._later, self._gold_pairs
        loss = -states[gold_states].sum(dtype=float) - pairs[gold_pairs].sum(dtype=float)
        unseen = np.exp(edges, dtype=float)
        unseen[*self._pairs] = 0
        edge_gradient = np.zeros_like(edges)
        for rows in self._groups:
            log_z, states[rows], pairs[rows], counts = self._forward_backward(
                states[rows], pairs[rows], unseen
            )
            loss += log_z
            edge_gradient += counts
        states[gold_states] -= 1
        pairs[gold_pairs] -= 1
        edge_gradient[*self._pairs] = pairs.sum(axis=0)
        gradients = self._plain.gradient(states, edge_gradient), self._pair_scores.gradient(pairs)
        return float(loss), np.concatenate(gradients)

    def crf(self, x: np.ndarray) -> Crf:
        plain_x, extra = np.split(x, [len(self._plain.scale)])
        plain = self._plain.crf(plain_x)
        features, pairs = np.divmod(self._cells[extra != 0], self._pairs.shape[1])
        used, rows = np.unique(features, return_inverse=True)
        weights = np.zeros((len(used), self._pairs.shape[1]), dtype=x.dtype)
        weights[rows, pairs] = extra[extra != 0]
        vocabulary = self._table.values[1:]
        by_pair = TemplateCrf(
            self._templates, vocabulary, self._features[used], weights, plain.edges
        )

        def chain(columns: Columns) -> Chain:
            states = plain.chain(columns).states
            edges = np.tile(plain.edges, (len(states), 1, 1))
            edges[:, *self._pairs] += by_pair.chain(columns).states
            return Chain(states, edges)

        return Crf(chain, plain.nonzero_weights + len(rows))

    def _forward_backward(
        self, states: np.ndarray, pairs: np.ndarray, unseen: np.ndarray
    ) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
        """The sum of log Z, and the expectations of states, of seen pairs and of other pairs."""
        before, after = self._pairs
        from_label, into_label = np.eye(len(unseen))[self._pairs]
        factors, pair_factors = np.exp(states, dtype=float), np.exp(pairs, dtype=float)
        alpha, totals = factors.copy(), np.empty((*states.shape[:2], 1))
        alpha[0] *= self._opening
        for t in range(len(alpha)):
            if t:
                by_pair = alpha[t - 1][:, before] * pair_factors[t]
                alpha[t] *= alpha[t - 1] @ unseen + by_pair @ into_label
            totals[t] = alpha[t].sum(axis=1, keepdims=True)
            alpha[t] /= totals[t]
        beta, counts = np.ones_like(alpha), np.zeros_like(unseen)
        pair_factors[0] = 0
        for t in reversed(range(1, len(alpha))):
            ahead = factors[t] * beta[t] / totals[t]
            pair_factors[t] *= ahead[:, after]
            beta[t - 1] = ahead @ unseen.T + pair_factors[t] @ from_label
            pair_factors[t] *= alpha[t - 1][:, before]
            counts += alpha[t - 1].T @ ahead
        return np.log(totals).sum(), alpha * beta, pair_factors, counts * unseen


def fit(
    variant: Variant,
    templates: Sequence[Template],
    examples: Sequence[Example],
    allowed: np.ndarray,
    opening: np.ndarray,
    min_count: int = 1,
) -> Crf:
    trainer = TemplateTrainer(PAPER.penalty, PAPER.iterations)
    task = templates, examples, allowed, opening, min_count
    if variant.edge_features:
        objective = EdgeObjective(*task)
        return objective.crf(trainer.minimise("crf", objective, objective.scale))
    crf = trainer.fit("crf", TemplateObjective(*task, variant.count_for_all_labels))
    return Crf(crf.chain, crf.nonzero_weights)


def measure(
    variant: Variant, train: Sequence[Tree], dev: Sequence[Tree], rules: HeadRules
) -> tuple[Score, str]:
    started = time.process_time()
    tagset, bio = tagset_of(train), Bio(phrase_labels(train))
    anything = np.ones((len(tagset), len(tagset)), dtype=bool)
    tagger = fit(variant, TABLE_3, list(tagging_examples(train, tagset)), anything, anything[0])
    base, upper = (
        fit(variant, templates, list(examples), bio.allowed, bio.opening, min_count)
        for templates, examples, min_count in (
            (CHUNKER.base_templates, chunking_examples(train, rules, bio, base=True), 1),
            (
                CHUNKER.upper_templates,
                chunking_examples(train, rules, bio, base=False),
                variant.upper_min_count,
            ),
        )
    )
    seconds = time.process_time() - started

    def tagging(words: Sequence[str]) -> Chain:
        return tagger.chain(word_columns(words, attributes_of(TABLE_3)))

    def chunking(sequence: Sequence[Node], level: int) -> Chain:
        words = [word for node in sequence for word in node.words]
        tags = [tag for node in sequence for tag in node.tags]
        columns = node_columns(sequence, level, words, tags, CHUNKER.pp_label)
        return (base if level == 1 else upper).chain(columns)

    blank = Derivations((), tagset, tagging, chunking, bio, rules, SEARCH, beam=1, tag_beam=1)
    spaces = (replace(blank, words=tree.words) for tree in dev)
    scores = score(dev, [within_budget(each, each.start(), 1, 1).entries[0][0] for each in spaces])
    weights = sum(crf.nonzero_weights for crf in (tagger, base, upper))
    return scores, (
        f"F1 {scores.f1:.2f}, tagging {scores.tagging_accuracy:.2f}, {weights:,} weights, "
        f"trained in {seconds:.0f} CPU seconds"
    )


@click.command(help=__doc__)
@click.argument("train_file", metavar="TRAIN", type=click.Path(exists=True))
@click.argument("dev_file", metavar="DEV", type=click.Path(exists=True))
@click.option("--every", type=click.IntRange(min=1), default=20, help="Train on each Nth tree.")
@click.option("--only", type=click.Choice(list(VARIANTS)), multiple=True, help="A row to measure.")
def main(train_file: str, dev_file: str, every: int, only: tuple[str, ...]) -> None:
    train, rules = load_treebank([train_file], None)
    dev, _ = load_treebank([dev_file], rules)
    train = train[::every]
    click.echo(f"Training on {len(train):,} trees, and scoring {len(dev):,}")
    first = None
    with threadpool_limits(1):
        for name in only or VARIANTS:
            scores, row = measure(VARIANTS[name], train, dev, rules)
            if first:
                change = f1_change(first.sentences, scores.sentences)
                row += "; change {:+.2f} ({:+.2f} to {:+.2f})".format(*change)
            first = first or scores
            click.echo(f"{name}: {row}")


if __name__ == "__main__":
    main()
