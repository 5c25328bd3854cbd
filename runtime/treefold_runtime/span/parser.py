"""The span parser, on a whole batch."""

from collections.abc import Sequence
from itertools import chain, count, islice
from typing import NamedTuple

import numpy as np

from treefold_runtime.heads import HeadTable
from treefold_runtime.ragged import lengths_of, offsets_of, ranges
from treefold_runtime.span.chart import Chart
from treefold_runtime.span.heads import head_tokens
from treefold_runtime.span.layout import Layout
from treefold_runtime.span.nbest import BestTrees, Cell
from treefold_runtime.span.scorer import Scored, SpanScorer
from treefold_runtime.tagging.neural import NeuralTagger
from treefold_runtime.tagging.tokens import Tokens
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.model.manifest import head_rules_of
from treefold_trees.settings.span import SCORE_UNITS, SpanOptions, SpanSettings
from treefold_trees.tree import Span
from treefold_trees.tree_batch import TreeBatch

_LOW_BYTE = 0xFF
_LEAST_PROBABILITY = 0.01


class _Found(NamedTuple):
    """Trees in the order of the output, with their unlabelled phrases in pre-order."""

    rows: np.ndarray  # (trees,) each one's sentence in the layout
    trees: np.ndarray  # (phrases,)
    starts: np.ndarray  # (phrases,) from the start of the sentence
    widths: np.ndarray


class _Chains(NamedTuple):
    """Chains of labels, as symbols, end to end."""

    offsets: np.ndarray
    symbols: np.ndarray


class SpanParser:
    def __init__(self, model: ModelFile) -> None:
        settings = self._settings = model.settings(SpanSettings, "span")
        self._tagger, self._scorer = NeuralTagger(model), SpanScorer(model, settings)
        labels = dict.fromkeys(chain.from_iterable(settings.chains))
        self._table = HeadTable(head_rules_of(model), self._tagger.tags, labels)
        self._tags = self._table.encode(self._tagger.tags)
        self._chains = _Chains(
            offsets_of(np.array([len(each) for each in settings.chains])),
            self._table.encode(chain.from_iterable(settings.chains)),
        )
        full = [each for _, each in settings.functions]
        numbers = dict(zip(dict.fromkeys(chain.from_iterable(full)), count()))
        self._function_names = list(numbers)
        self._functions = _Chains(
            offsets_of(np.array([len(each) for each in full])),
            np.array([numbers[label] for label in chain.from_iterable(full)]),
        )

    def parse(self, batch: Batch, options: SpanOptions) -> TreeBatch:
        return self._parse(batch, options)[0]

    def parse_with_probabilities(
        self, batch: Batch, options: SpanOptions
    ) -> tuple[TreeBatch, list[dict[Span, float]]]:
        """For a student: also each sentence's likely spans, with their probabilities."""
        parsed, layout, order, scores = self._parse(batch, options)
        probabilities = self._scorer.probabilities[scores]
        likely = probabilities >= _LEAST_PROBABILITY
        posts, widths = (each[likely] for each in layout.spans(slice(0, len(order))))
        rows = layout.sentences[posts]
        starts = posts - layout.post_offsets[rows]
        found: list[dict[Span, float]] = [{} for _ in order]
        columns = order[rows], starts, starts + widths, probabilities[likely]
        for sentence, start, end, probability in zip(
            *(each.tolist() for each in columns), strict=True
        ):
            found[sentence][start, end] = probability
        return parsed, found

    def _parse(
        self, batch: Batch, options: SpanOptions
    ) -> tuple[TreeBatch, Layout, np.ndarray, np.ndarray]:
        lengths = np.fromiter(map(len, batch.tokens), dtype=np.intp, count=len(batch.tokens))
        order = (-lengths).argsort(kind="stable")
        inputs = order.tolist()
        words = list(chain.from_iterable(map(batch.tokens.__getitem__, inputs)))
        layout = Layout(offsets_of(lengths[order]))
        given = [tag for place in inputs for tag in batch.tags[place]] if batch.tags else None
        hints = given, [options.root] * len(words) if options.root else None
        tag_scores, encoding = self._tagger.scores_and_encoding(
            Tokens(words, layout.token_offsets), hints
        )
        table = self._table.knowing([given]) if given else self._table
        tags = table.encode(given) if given else self._tags[tag_scores.argmax(axis=1)]

        chart = Chart(layout, batch.constraints is not None)
        scored = self._scorer.fill(chart, layout, encoding)
        is_rooted = bool(options.root) or self._settings.single_root
        if batch.constraints is None and options.nbest == 1:
            if is_rooted:
                chart.require(layout.post_offsets[:-1], layout.lengths)
            chart.search()
            found = _best(chart, layout, order)
        else:
            required = _required(batch, inputs, is_rooted)
            for first, cells in zip(layout.post_offsets.tolist(), required, strict=False):
                for start, width in cells:
                    chart.require(first + start, width)
            chart.search()
            found = _k_best(chart, layout, order, required, options.nbest)
        parsed = self._tree_batch(found, layout, order, scored, table, tags, options)
        return parsed, layout, order, scored.scores

    def _tree_batch(
        self,
        found: _Found,
        layout: Layout,
        order: np.ndarray,
        scored: Scored,
        table: HeadTable,
        tags: np.ndarray,
        options: SpanOptions,
    ) -> TreeBatch:
        rows, trees, starts, widths = found
        lengths, posts = layout.lengths[rows], layout.post_offsets[rows][trees] + starts
        span_scores = scored.scores[layout.index(posts, widths)]
        is_whole = widths == lengths[trees]
        chains, probabilities, functions = self._scorer.label(
            scored, posts, posts + widths, is_whole, options
        )
        probabilities *= self._scorer.probabilities[span_scores]
        odds = np.bincount(trees, span_scores + self._settings.phrase_bonus, len(rows))

        # A span gives a phrase for each label of its chain, and each tree's root comes first.
        sizes = lengths_of(self._chains.offsets)[chains]
        spans = np.arange(len(chains)).repeat(sizes)
        owners = trees[spans]
        phrase_offsets = offsets_of(np.bincount(owners, minlength=len(rows)) + 1)
        below_roots = np.arange(1, len(spans) + 1) + owners

        def column(of_roots: np.ndarray | float, of_others: np.ndarray) -> np.ndarray:
            values = np.empty(phrase_offsets[-1], dtype=of_others.dtype)
            values[phrase_offsets[:-1]], values[below_roots] = of_roots, of_others
            return values

        labels = column(
            table.root, self._chains.symbols[ranges(self._chains.offsets[chains], sizes)]
        )
        starts, ends = column(0, starts[spans]), column(lengths, (starts + widths)[spans])
        tags = tags[ranges(layout.token_offsets[rows], lengths)]
        tag_offsets = offsets_of(lengths)
        shifts = tag_offsets[:-1].repeat(lengths_of(phrase_offsets))
        heads = head_tokens(table, tags, labels, starts + shifts, ends + shifts) - shifts
        symbols = table.symbols
        if options.function_tags:
            full = self._functions.symbols[ranges(self._functions.offsets[functions], sizes)]
            labels[below_roots] = len(symbols) + full
            symbols = symbols + self._function_names
        return TreeBatch(
            symbols=symbols,
            sentences=order[rows],
            scores=odds / SCORE_UNITS + scored.no_phrase[rows],
            fallbacks=np.zeros(len(rows), dtype=bool),
            tag_offsets=tag_offsets,
            tags=tags,
            phrase_offsets=phrase_offsets,
            labels=labels,
            starts=starts,
            ends=ends,
            heads=heads,
            probabilities=column(1.0, probabilities[spans]),
        )


def _required(batch: Batch, inputs: Sequence[int], is_rooted: bool) -> list[set[Cell]]:
    """For each sentence of the layout, the spans that must be phrases."""
    required = []
    for place in inputs:
        spans = batch.constraints[place] if batch.constraints else ()
        cells = {(start, end - start) for start, end in spans}
        required.append(cells | {(0, len(batch.tokens[place]))} if is_rooted else cells)
    return required


def _best(chart: Chart, layout: Layout, order: np.ndarray) -> _Found:
    posts, widths = chart.best_phrases()
    rows = layout.sentences[posts]
    return _in_preorder(order.argsort(), order[rows], posts - layout.post_offsets[rows], widths)


def _k_best(
    chart: Chart, layout: Layout, order: np.ndarray, required: Sequence[set[Cell]], most: int
) -> _Found:
    if most == 1:
        return _best(chart, layout, order)
    rows: list[int] = []
    phrases: list[tuple[int, int, int]] = []
    for row in order.argsort().tolist():
        trees = BestTrees(chart, int(layout.post_offsets[row]), int(layout.lengths[row]))
        for cells in islice(trees, most):
            if not required[row].issubset(cells):
                break
            phrases += [(len(rows), *cell) for cell in cells]
            rows.append(row)
    return _in_preorder(np.array(rows), *np.array(phrases, dtype=np.intp).reshape(-1, 3).T)


def _in_preorder(
    rows: np.ndarray, trees: np.ndarray, starts: np.ndarray, widths: np.ndarray
) -> _Found:
    """A start and a width each fit a byte, so one sort of packed numbers does it."""
    keys = (trees << 16) | (starts << 8) | (_LOW_BYTE - widths)
    keys.sort()
    return _Found(rows, keys >> 16, (keys >> 8) & _LOW_BYTE, _LOW_BYTE - (keys & _LOW_BYTE))
