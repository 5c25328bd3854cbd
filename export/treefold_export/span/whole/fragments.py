"""Cutting sentences that are too long for a chart, where Treefold itself cuts them."""

import math

import numpy as np

from treefold_export.ops.control import Step, always, loop, when
from treefold_export.ops.tensor import Tensor
from treefold_export.text.words import Reader, Words
from treefold_trees.settings.span import SpanSettings

_SHORTEST_SHARE = 0.25


def fragment_offsets(words: Words, offsets: Tensor, settings: SpanSettings) -> Tensor:
    """The sentences' offsets, and those of the cuts among them. No sentence is empty."""
    longest = settings.longest_piece
    too_long = (offsets.differences() > longest).places()

    def cut() -> list[Tensor]:
        ranks, lengths = _ranks(words, settings), np.arange(1, longest + 1)
        # A fragment that is long enough wins, then the best last token, and then the longest.
        place_value = longest + 1
        is_long_enough = lengths >= math.ceil(longest * _SHORTEST_SHARE)
        merits = is_long_enough * (len(settings.cut_after) + 1) * place_value + lengths

        def step(starts: Tensor, ends: Tensor) -> Step:
            keys = ranks.rows(starts.column() + (lengths - 1)) * place_value + merits
            cuts = starts + keys.op("ArgMax", axis=1, keepdims=0) + 1
            rest = (ends - cuts > longest).places()
            return Step(rest.size() > 0, [cuts[rest], ends[rest]], [cuts])

        cuts = loop(always(offsets), [offsets[too_long], offsets[too_long + 1]], step)[-1]
        return [offsets.join(cuts).sort()[0]]

    return when(too_long.size() > 0, cut, [offsets])[0]


def _ranks(words: Words, settings: SpanSettings) -> Tensor:
    """How good each token is to cut after, from 0."""
    kinds = enumerate(reversed(settings.cut_after), 1)
    ranks = {token: rank for rank, tokens in kinds for token in tokens}
    rows = Reader(words.codes, [list(ranks)]).rows(words, list(ranks))
    return rows.like([0, *ranks.values()])[rows]
