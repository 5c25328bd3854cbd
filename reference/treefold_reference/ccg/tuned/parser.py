"""The reference engine: the paper's parser, with whatever a model's settings add to it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from treefold_reference.ccg.features import Encoded
from treefold_reference.ccg.parser import Parser
from treefold_reference.ccg.tuned.nbest import n_best
from treefold_reference.ccg.tuned.scoring import SpanContext, TunedViterbi
from treefold_reference.ccg.tuned.search import TunedSearch
from treefold_reference.ccg.tuned.supertagger import likeliest, load_logits, log_softmax
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import Options
from treefold_trees.tree import Span
from treefold_trees.tree_batch import Analysis, TreeBatch


class TunedParser(Parser):
    def __init__(self, model: ModelFile) -> None:
        super().__init__(model)
        self.logits = load_logits(model, self.settings)

    def parse(self, batch: Batch, options: Mapping[str, Any]) -> TreeBatch:
        assert batch.tags is not None
        chosen, constraints = Options.of(options), batch.constraints or [()] * len(batch.tokens)
        sentences = zip(batch.tokens, batch.tags, constraints, strict=True)
        return TreeBatch.from_analyses([self._analyses(*each, chosen) for each in sentences])

    def supertag(self, sentence: Encoded, cutoff: int) -> np.ndarray:
        if self.logits:
            table = log_softmax(self.logits(sentence.tokens))
        else:
            table = super().supertag(sentence, cutoff)
        return likeliest(table, self.settings.categories_per_word)

    def viterbi(self, sentence: Encoded) -> TunedViterbi:
        context = SpanContext.of(sentence, self.layout)
        return TunedViterbi(self.rules, self.weights, context, self.settings)

    def search(self, *arguments: Any) -> TunedSearch:
        return TunedSearch(*arguments, settings=self.settings)

    def _analyses(
        self, tokens: Sequence[str], tags: Sequence[str], given: Sequence[Span], options: Options
    ) -> list[Analysis]:
        """A sentence that has no spanning analysis has one result, whatever `nbest` is."""
        if options.nbest > 1 and len(tokens) <= self.settings.longest_piece:
            sentence = self.lexicon.encode(tokens, tags)
            chart, viterbi, _ = self.fill_chart(sentence, options, given, ())
            if entries := chart.spanning():
                found = n_best(viterbi, entries, tokens, options.nbest)
                return [Analysis(derivation.to_tree(), score) for score, derivation in found]
        outcome = self.parse_sentence(tokens, tags, options, given)
        return [Analysis(outcome.derivation.to_tree(), outcome.score, len(outcome.fragments) > 1)]
