"""From the tokens' encodings to labelled phrases: scoring spans, the search, and labelling."""

from typing import NamedTuple

import numpy as np

from treefold_export.ops.control import block_bounds, in_blocks, when
from treefold_export.ops.tensor import Tensor, constant, owners
from treefold_export.span.scorers import Fenceposts, SpanGraph
from treefold_export.span.whole.chart import Layout, best_phrases
from treefold_reference.span.scorer import SpanLayers
from treefold_trees.settings.span import SCORE_UNITS

_VALUES_A_BLOCK = 1 << 18  # spans times their width: what fits in cache
_PHRASES_A_BLOCK = 512


class Phrases(NamedTuple):
    """The spans that are phrases, in pre-order."""

    starts: Tensor  # counting through all the sentences
    widths: Tensor
    chains: Tensor  # places in the settings' `chains`, or in `functions`
    probabilities: Tensor


class PhraseFinder:
    def __init__(self, layers: SpanLayers, boundary: np.ndarray, layout: Layout) -> None:
        self._graph, self._settings = layout.offsets.graph, layers.settings
        self._parts, self._boundary, self._layout = SpanGraph(self._graph, layers), boundary, layout

    def find(self, encoding: Tensor, function_tags: bool) -> Phrases:
        layout, settings = self._layout, self._settings
        scores, *posts = self._score(encoding)
        starts, widths = best_phrases(layout, scores + settings.phrase_bonus, settings.single_root)

        def label() -> list[Tensor]:
            names = Fenceposts._make(each.name for each in posts)
            return self._label(names, starts + layout.sentences[starts], widths, function_tags)

        none = [constant(self._graph, []), constant(self._graph, [], np.float32)]
        chains, probabilities = when(starts.size() > 0, label, none)
        odds = scores[layout.cell(starts, widths)].astype(np.float32) * (1 / SCORE_UNITS)
        return Phrases(starts, widths, chains, probabilities * odds.op("Sigmoid"))

    def _score(self, encoding: Tensor) -> list[Tensor]:
        """Every cell's score, and then the `Fenceposts`, of which a sentence has one extra."""
        graph, parts, layout = self._graph, self._parts, self._layout

        def score(first: Tensor, end: Tensor) -> list[Tensor]:
            tokens = slice(layout.offsets.rows(first), layout.offsets.rows(end))
            sentences, cells = layout.sentences[tokens] - first, layout.widest[tokens].offsets()
            places = sentences.size().range()
            before = places + sentences  # each token's first fencepost
            # 1 + the token after each fencepost, and 0 at the end of a sentence
            after = (places.size() + end - first).full(0).with_values(before, places + 1)
            neighbours = after.previous(0).column().join(after.column(), axis=1)
            posts = parts.fenceposts(encoding[tokens].name, self._boundary, neighbours.name)
            token = owners(cells)
            ends = token.size().range() + (before + 1 - cells[:-1])[token]
            scores = parts.scores(parts.hidden(posts, before[token].name, ends.name))
            types = np.int32, np.uint8, np.float32, np.float32
            return [Tensor(graph, *each) for each in zip([scores, *posts], types, strict=True)]

        size = _VALUES_A_BLOCK // self._settings.span_width
        return in_blocks(block_bounds(layout.cells[layout.offsets], size), score)

    def _label(
        self, posts: Fenceposts, starts: Tensor, widths: Tensor, function_tags: bool
    ) -> list[Tensor]:
        """Each phrase's chain, and that chain's probability. `starts` are fenceposts."""
        graph, parts, ends, count = self._graph, self._parts, starts + widths, starts.size()

        def label(first: Tensor, end: Tensor) -> list[Tensor]:
            hidden = parts.label_hidden(posts, starts[first:end].name, ends[first:end].name)
            chains, probabilities = best_choices(
                Tensor(graph, parts.chain_scores(hidden), np.float32)
            )
            if function_tags:
                chains = Tensor(graph, parts.functions(hidden, chains.name))
            return [chains, probabilities]

        firsts = count.like(0).op("Range", count, count.like(_PHRASES_A_BLOCK))
        return in_blocks(firsts.join(count.vector()), label)


def best_choices(scores: Tensor) -> tuple[Tensor, Tensor]:
    """For each row of scores, the first of the best and its probability."""
    best = scores.op("ArgMax", axis=1, dtype=np.int64)
    return best.vector(), scores.op("Softmax").op("GatherElements", best, axis=1).vector()
