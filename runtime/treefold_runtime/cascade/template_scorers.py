"""Scores of the paper's three CRFs, from the attributes of Tables 1 to 3."""

from collections.abc import Mapping
from itertools import chain

import numpy as np

from treefold_runtime.cascade.scorers import Earlier
from treefold_runtime.chain.layout import Edges
from treefold_runtime.hashing import distinct, hashed
from treefold_runtime.linear.templates import TemplateCrf
from treefold_runtime.nodes import BOUNDARY, Nodes, Sequences
from treefold_runtime.numbering import look_up
from treefold_runtime.ragged import offsets_of
from treefold_runtime.tagging.templates import TemplateTagger
from treefold_runtime.tagging.tokens import Tokens
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.cascade import TemplateChunkerSettings


class TemplateScorers:
    def __init__(self, model: ModelFile) -> None:
        settings = model.settings(TemplateChunkerSettings, "chunker")
        inside = len(settings.labels)
        self.tagger = TemplateTagger(model)
        self.base = TemplateCrf(model, "base", settings.base_templates, 2 * inside + 1, inside)
        self.upper = TemplateCrf(model, "upper", settings.upper_templates, 2 * inside + 1, inside)
        self.pp_label = settings.pp_label

    def edges(self, level: int) -> Edges:
        return (self.tagger, self.base, self.upper)[min(level, 2)].edges

    def for_batch(self, tokens: Tokens, nodes: Nodes) -> "_TemplateBatch":
        return _TemplateBatch(self, tokens, nodes)


class _TemplateBatch:
    def __init__(self, scorers: TemplateScorers, tokens: Tokens, nodes: Nodes) -> None:
        self._scorers, self._tokens, self._nodes = scorers, tokens, nodes
        crfs = scorers.base, scorers.upper
        self._words = {crf: look_up(crf.vocabulary, tokens.words) for crf in crfs}
        self._symbols = {crf: look_up(crf.vocabulary, nodes.head_table.symbols) for crf in crfs}
        self._opens = np.zeros(len(tokens.words) + 1, dtype=bool)  # the token starts a sentence
        self._opens[tokens.offsets] = True
        self._pp = nodes.head_table.numbers.get(scorers.pp_label, -1)

    def tag_scores(self) -> np.ndarray:
        return self._scorers.tagger.scores(self._tokens)

    def chunk_scores(
        self, sequences: Sequences, level: int, earlier: Earlier | None = None
    ) -> np.ndarray:
        return self._score(level, *self._columns(sequences, level), sequences.nodes)

    def rival_scores(self, sequences: Sequences, level: int) -> tuple[np.ndarray, np.ndarray]:
        columns, places = self._columns(sequences, level)
        nodes = self._nodes
        # Each position's daughters as one number: a difference of running sums of their hashes.
        running = np.zeros(1 + nodes.arity[sequences.nodes].sum(), dtype=np.uint64)
        hashed([nodes.symbol[nodes.children_of(sequences.nodes)]]).cumsum(out=running[1:])
        daughters = np.diff(running[offsets_of(nodes.arity[sequences.nodes])])
        seen = (columns[name][places + offset] for name, offset in self._crf(level).atoms)
        rows, copies = distinct(hashed(chain([daughters], seen)))
        return self._score(level, columns, places[rows], sequences.nodes[rows]), copies

    def _crf(self, level: int) -> TemplateCrf:
        return self._scorers.upper if level > 1 else self._scorers.base

    def _columns(
        self, sequences: Sequences, level: int
    ) -> tuple[dict[str, np.ndarray], np.ndarray]:
        nodes, crf = self._nodes, self._crf(level)
        words, symbols = self._words[crf], self._symbols[crf]
        padded, places = sequences.padded(crf.reach)
        columns = {"symbol": symbols[nodes.symbol[padded]], "head": words[nodes.token[padded]]}
        if set(crf.attributes) - set(columns):
            columns |= self._details(padded, level, crf, words, symbols)
        beyond = padded == BOUNDARY
        for column in columns.values():
            column[beyond] = crf.boundary
        return columns, places

    def _score(
        self, level: int, columns: Mapping[str, np.ndarray], places: np.ndarray, at: np.ndarray
    ) -> np.ndarray:
        """The scores of the nodes `at`, which stand at `places` in the columns."""
        nodes, crf = self._nodes, self._crf(level)
        scores = crf.scores(columns, places)
        daughters = self._symbols[crf][nodes.symbol[nodes.children_of(at)]]
        crf.add_daughters(scores, columns["symbol"][places], daughters, nodes.arity[at])
        return scores

    def _details(
        self, at: np.ndarray, level: int, crf: TemplateCrf, words: np.ndarray, symbols: np.ndarray
    ) -> dict[str, np.ndarray]:
        """The attributes of Table 2 for the nodes `at`."""
        nodes = self._nodes
        first, last = nodes.first[at], nodes.last[at]
        opens, closes = self._opens[nodes.token[first]], self._opens[nodes.token[last] + 1]
        second = nodes.children.take(nodes.child_start[at] + 1, mode="clip")
        has_object = (nodes.symbol[at] == self._pp) & (nodes.arity[at] > 1)
        yes, no = (crf.vocabulary.get(value, 0) for value in ("yes", "no"))
        return {
            "first_word": words[nodes.token[first]],
            "last_word": words[nodes.token[last]],
            "word_before": np.where(opens, crf.boundary, words[nodes.token[first - 1]]),
            "tag_before": np.where(opens, crf.boundary, symbols[nodes.symbol[first - 1]]),
            "word_after": np.where(closes, crf.boundary, words[nodes.token[last + 1]]),
            "tag_after": np.where(closes, crf.boundary, symbols[nodes.symbol[last + 1]]),
            "fresh": np.where(nodes.level[at] == level - 1, yes, no),
            "pp_object": np.where(has_object, words[nodes.token[second]], 0),
        }
