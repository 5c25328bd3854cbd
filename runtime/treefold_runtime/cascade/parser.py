"""The cascade on a whole batch."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np

from treefold_runtime.cascade.scorers import Scorers
from treefold_runtime.cascade.search import Finished, Search
from treefold_runtime.cascade.template_scorers import TemplateScorers
from treefold_runtime.hashing import hashed
from treefold_runtime.heads import HeadTable
from treefold_runtime.nodes import Nodes
from treefold_runtime.ragged import best_of_groups, lengths_of, ranges
from treefold_runtime.tagging.tokens import Tokens
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.model.manifest import head_rules_of
from treefold_trees.settings.cascade import CascadeOptions, CascadeSettings
from treefold_trees.tree import ROOT
from treefold_trees.tree_batch import TreeBatch


class Cascade:
    def __init__(self, model: ModelFile) -> None:
        settings = model.settings(CascadeSettings)
        labels = settings.chunker.labels
        # The scorers of beam 1 may be a draft of the others.
        self.scorers, self.greedy_scorers = self._load_scorers(model)
        self._head_table = HeadTable(head_rules_of(model), settings.tagger.tags, labels)
        self._label_symbols = self._head_table.encode([ROOT, *labels])
        self._limits = settings.search

    def parse(self, batch: Batch, options: Mapping[str, Any]) -> TreeBatch:
        chosen = CascadeOptions(**options)
        beam, nbest = chosen.beam, chosen.nbest
        width, margin = beam * self._limits.width_per_beam, self._limits.margin
        if beam == nbest == 1:
            return self.parse_greedily(batch, self.greedy_scorers)
        search = self.search(batch, self.scorers)
        if nbest > 1:
            finished = search.beam(max(beam, nbest), max(width, 2 * nbest), np.inf, None)
            finished = _distinct(finished, search.nodes)
        elif margin is None:
            finished = search.beam(beam, width, np.inf, _greedy_bounds(search))
        else:
            finished = search.beam(beam, width, margin, np.full(len(batch.tokens), -np.inf))
        best = best_of_groups(finished.sentences, -finished.scores, nbest)
        return search.nodes.tree_batch(*finished.take(best))

    def parse_greedily(self, batch: Batch, scorers: Scorers) -> TreeBatch:
        search = self.search(batch, scorers)
        return search.nodes.tree_batch(*search.greedy(), all_used=True)

    def search(self, batch: Batch, scorers: Scorers) -> Search:
        tokens = Tokens.of(batch.tokens)
        table, tags = self._head_table, None
        if batch.tags is not None:
            table = table.knowing(batch.tags)
            tags = table.encode(chain.from_iterable(batch.tags))
        nodes = Nodes(table, len(tokens.words))
        scorer = scorers.for_batch(tokens, nodes)
        return Search(scorers, scorer, tokens, tags, nodes, self._label_symbols, self._limits)

    def _load_scorers(self, model: ModelFile) -> tuple[Scorers, Scorers]:
        scorers = TemplateScorers(model)
        return scorers, scorers


def _greedy_bounds(search: Search) -> np.ndarray:
    """The scores of beam 1, less an allowance for the float32 in its normalisers."""
    allowance = 1e-3 + 1e-4 * lengths_of(search.tokens.offsets)
    return search.greedy().scores - allowance


def _distinct(finished: Finished, nodes: Nodes) -> Finished:
    """The best derivation of each tree, in the order given."""
    parsed = nodes.tree_batch(*finished)
    shapes = _hashes(parsed.phrase_offsets, parsed.labels, parsed.starts, parsed.ends)
    trees = hashed([parsed.sentences, shapes, _hashes(parsed.tag_offsets, parsed.tags)])
    return finished.take(np.sort(best_of_groups(trees, -finished.scores, 1)))


def _hashes(offsets: np.ndarray, *columns: np.ndarray) -> np.ndarray:
    """One hash for each run of rows."""
    lengths = lengths_of(offsets)
    return np.add.reduceat(hashed([ranges(0 * lengths, lengths), *columns]), offsets[:-1])
