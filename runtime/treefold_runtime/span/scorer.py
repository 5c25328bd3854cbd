"""Scoring a batch's spans, and labelling those that the search chose."""

from typing import NamedTuple

import numpy as np

from treefold_runtime.ragged import row_slices
from treefold_runtime.session import Scorer
from treefold_runtime.span.chart import SPLIT_BITS, Chart
from treefold_runtime.span.layout import Layout
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.span import (
    LARGEST_SCORE,
    LOG_BITS,
    SCORE_UNITS,
    SpanOptions,
    SpanSettings,
)

_VALUES_A_CALL = 1 << 19  # spans times their width: what fits in cache
_PHRASES_A_CALL = 1024


class Scored(NamedTuple):
    scores: np.ndarray  # (spans,)
    no_phrase: np.ndarray  # (sentences,) the log probability that no span is a phrase
    around: np.ndarray  # these three have a row for each fencepost
    left: np.ndarray
    right: np.ndarray


class SpanScorer:
    def __init__(self, model: ModelFile, settings: SpanSettings) -> None:
        self._settings = settings
        self._spans, self._chains = Scorer(model, "span/scores"), Scorer(model, "label/chains")
        self._functions = Scorer(model, "label/functions")
        model.array("label/output/bias", (len(settings.chains),))  # one score for each
        model.array("label/functions/bias", (len(settings.functions),))
        self._tops = np.array([chain[0] for chain in settings.chains])
        # Both tables are indexed by a span's score, so the negative ones come last.
        scores = np.roll(np.arange(-LARGEST_SCORE, LARGEST_SCORE + 1), -LARGEST_SCORE)
        odds = (scores + settings.phrase_bonus) / SCORE_UNITS
        self._no_phrase = -np.rint(np.logaddexp(0, odds) * 2**LOG_BITS) / 2**LOG_BITS
        self.probabilities = 1 / (1 + np.exp(-scores / SCORE_UNITS))

    def fill(self, chart: Chart, layout: Layout, encoding: np.ndarray) -> Scored:
        width, bonus = self._settings.span_width, self._settings.phrase_bonus
        cells = chart.items.ravel()
        scored = Scored(
            np.empty(layout.span_offsets[-1], np.int32),
            np.empty(len(layout.lengths)),
            np.empty((layout.posts, 2 * encoding.shape[1]), np.uint8),
            *np.empty((2, layout.posts, width), np.float32),
        )
        for rows in row_slices(layout.span_offsets, _VALUES_A_CALL // width):
            tokens, posts, spans = (
                slice(offsets[rows.start], offsets[rows.stop])
                for offsets in (layout.token_offsets, layout.post_offsets, layout.span_offsets)
            )
            starts, widths = layout.spans(rows)
            scores, *of_posts = self._spans.outputs(
                encoding=encoding[tokens],
                neighbours=layout.neighbours(rows),
                starts=starts,
                ends=starts + widths,
            )
            scored.around[posts], scored.left[posts], scored.right[posts] = of_posts
            scored.scores[spans] = scores
            firsts = layout.span_offsets[rows] - spans.start
            scored.no_phrase[rows] = np.add.reduceat(self._no_phrase.take(scores), firsts)
            cells[posts.start :][widths * layout.posts + starts] = (scores + bonus) << SPLIT_BITS
        return scored

    def label(
        self,
        scored: Scored,
        starts: np.ndarray,
        ends: np.ndarray,
        is_whole: np.ndarray,
        options: SpanOptions,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each phrase's chain, its probability, and its place in `functions` if that is wanted."""
        chains, functions = np.empty((2, len(starts)), dtype=np.int64)
        probabilities = np.empty(len(starts))
        for first in range(0, len(starts), _PHRASES_A_CALL):
            own = slice(first, first + _PHRASES_A_CALL)
            scores, of_every_chain, hidden = self._chains.outputs(
                around=scored.around,
                left=scored.left,
                right=scored.right,
                starts=starts[own],
                ends=ends[own],
            )
            if options.root:
                scores[is_whole[own, None] & (self._tops != options.root)] = -np.inf
            chains[own] = best = scores.argmax(axis=1)
            probabilities[own] = of_every_chain[np.arange(len(best)), best]
            if options.function_tags:
                functions[own] = self._functions(hidden=hidden, chains=best)
        return chains, probabilities, functions
