"""The paper's parser: supertag, fill the chart, and take its best derivation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from treefold_reference.ccg.chart import Beam, Chart, Rules
from treefold_reference.ccg.constraints import chunk_spans, punctuation_spans
from treefold_reference.ccg.features import GRID_BITS, Encoded, Lexicon
from treefold_reference.ccg.maxent import MaxentTagger
from treefold_reference.ccg.scoring import Context, load_weights
from treefold_reference.ccg.search import Effort, Search, fewest_fragments
from treefold_reference.ccg.supertagger import by_level
from treefold_reference.ccg.viterbi import Viterbi
from treefold_reference.linear.grid import to_grid
from treefold_trees.ccg.categories import TOP
from treefold_trees.ccg.derivation import Derivation
from treefold_trees.ccg.pieces import cut, spans_within
from treefold_trees.ccg.rule_table import RuleTable
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import Layout, Options
from treefold_trees.tree import Span


@dataclass(frozen=True)
class Outcome:
    fragments: list[Derivation]  # one, if the analysis spans the sentence
    score: float
    effort: Effort

    @property
    def derivation(self) -> Derivation:
        return self.fragments[0] if len(self.fragments) == 1 else Derivation(TOP, self.fragments)


class Parser:
    """Parses tagged sentences."""

    def __init__(self, model: ModelFile) -> None:
        self.model, self.layout = model, Layout.of(model)
        self.settings = self.layout.settings
        self.lexicon = Lexicon.load(model, self.settings.lower_case)
        self.rules = Rules(RuleTable.load(model))
        self.weights = load_weights(model, self.layout)
        self.chunker = MaxentTagger.load(model, "chunker")

    @cached_property
    def supertagger(self) -> MaxentTagger:
        return MaxentTagger.load(self.model, "supertagger")

    def parse_sentence(
        self,
        tokens: Sequence[str],
        tags: Sequence[str],
        options: Options,
        given: Sequence[Span] = (),
        guessed: Sequence[Span] = (),
    ) -> Outcome:
        """`guessed` constraints join those from punctuation and chunks, and go when they do."""
        fragments, score, effort = [], 0.0, Effort()
        for piece in cut(tokens, self.settings.longest_piece, self.settings.marks, given):
            sentence = self.lexicon.encode(tokens[slice(*piece)], tags[slice(*piece)])
            spans = spans_within(given, piece), spans_within(guessed, piece)
            chart, viterbi, more = self.fill_chart(sentence, options, *spans)
            effort = Effort(effort.steps + more.steps, effort.categories + more.categories)
            for span in fewest_fragments(chart):
                entries = chart.spanning() or list(chart.cell(*span).values())
                best, root, head = viterbi.roots(entries)[0]
                fragments.append(viterbi.derivation(root, head, sentence.tokens, piece[0]))
                score += best
        return Outcome(fragments, score, effort)

    def fill_chart(
        self, sentence: Encoded, options: Options, given: Sequence[Span], guessed: Sequence[Span]
    ) -> tuple[Chart, Viterbi, Effort]:
        viterbi, length = self.viterbi(sentence), len(sentence.tokens)
        beams = _beams(viterbi, options, length)
        new_chart = partial(Chart, self.rules, length, limit=options.chart_limit, beams=beams)
        guessed = [*guessed, *self.guess_constraints(sentence, options)]
        levels = by_level(partial(self.supertag, sentence), self.settings.levels)
        chart, effort = self.search(new_chart, length, given, guessed, options).run(levels)
        return chart, viterbi, effort

    def supertag(self, sentence: Encoded, cutoff: int) -> np.ndarray:
        """Log probabilities, (words, categories). `cutoff` is the tag dictionary's."""
        return self.supertagger.log_marginals(sentence, cutoff)

    def viterbi(self, sentence: Encoded) -> Viterbi:
        return Viterbi(self.rules, self.weights, Context.of(sentence, self.layout))

    def search(self, *arguments: Any) -> Search:
        return Search(*arguments)

    def guess_constraints(self, sentence: Encoded, options: Options) -> list[Span]:
        spans = []
        if options.punctuation_constraints:
            spans += punctuation_spans(sentence.tokens, self.settings.marks)
        if options.chunk_constraints:
            marginals = self.chunker.marginals(sentence, self.settings.chunker_cutoff)
            spans += chunk_spans(to_grid(marginals, GRID_BITS).argmax(axis=1).tolist())
        return spans


def _beams(viterbi: Viterbi, options: Options, length: int) -> dict[int, Beam]:
    if not options.beam:
        return {}
    spans = range(options.beam_shortest, min(options.beam_longest, length) + 1)
    return dict.fromkeys(spans, partial(viterbi.beam, width=options.beam))
