"""The runtime engine: tag, take out punctuation, search, and put it back."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import msgspec
import numpy as np

from treefold_runtime.boosted.candidates import Candidates
from treefold_runtime.boosted.costs import COST_UNITS, Costs
from treefold_runtime.boosted.search import Search
from treefold_runtime.boosted.states import NONE, Store
from treefold_runtime.heads import HeadTable
from treefold_runtime.ragged import lengths_of, offsets_of, owners, ranges, row_slices
from treefold_runtime.tagging.tagger import Tagger
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.model.manifest import head_rules_of
from treefold_trees.settings.boosted import Manifest, Options
from treefold_trees.tree_batch import TreeBatch

# Bounds on one search: its terminals, and its terminals times the budget.
_MOST_TERMINALS, _LEAST_TERMINALS, _MOST_WORK = 8000, 100, 4 * 10**8


class BoostedParser:
    """A model without a tagger, as during training, parses tagged batches only."""

    def __init__(self, model: ModelFile) -> None:
        manifest, symbols = model.settings(Manifest), model.strings("boosted/symbols")
        self._settings, self._conventions = manifest.settings, manifest.conventions
        labels, parts = manifest.labels.all, manifest.labels.parts
        self._table = HeadTable(head_rules_of(model), symbols, labels)
        self._wholes = self._table.encode(parts.get(label, label) for label in labels)
        self._candidates = Candidates(model, manifest, len(symbols))
        self.costs = Costs(model, manifest)
        if "tagger" in model.manifest:
            self._tagger = Tagger(model)
            self._table = self._table.knowing([self._tagger.tagset])
            self._tagset = self._table.encode(self._tagger.tagset)

    def parse(self, batch: Batch, options: Mapping[str, Any]) -> TreeBatch:
        if batch.tags is None:
            table, tags = self._table, self._tagset[self._tagger.tag(batch.tokens)]
        else:
            table = self._table.knowing(batch.tags)
            tags = table.encode(chain.from_iterable(batch.tags))
        words = self.costs.features.word_tests(list(chain.from_iterable(batch.tokens)))
        offsets = offsets_of(np.fromiter(map(len, batch.tokens), dtype=np.intp))
        kept = self._kept(table, tags, offsets)
        kept_offsets = kept.searchsorted(offsets)
        cuts = self._cuts(_flags(table, self._conventions.punctuation)[tags[kept]], kept_offsets)
        first_pieces = cuts.searchsorted(kept_offsets)
        pieces = lengths_of(first_pieces)
        budget = min(msgspec.convert(options, Options).budget, 1 << 60)
        budgets = (budget // pieces).repeat(pieces)
        results, phrases = self._search(table, tags, words, kept, cuts, budgets)
        costs, scored, unproven, forced = np.add.reduceat(results, first_pieces[:-1], axis=1)
        labels, starts, ends, heads, phrase_offsets = self._restore(
            phrases, offsets, kept[kept_offsets[:-1]], kept[kept_offsets[1:] - 1] + 1
        )
        symbols = table.symbols
        if particle := self._conventions.particle:
            labels[labels == NONE] = len(symbols)
            symbols = [*symbols, particle.label]
        return TreeBatch(
            symbols=symbols,
            sentences=np.arange(len(pieces)),
            scores=-costs / COST_UNITS,
            fallbacks=(forced > 0) | (pieces > 1),
            tag_offsets=offsets,
            tags=tags,
            phrase_offsets=phrase_offsets,
            labels=labels,
            starts=starts,
            ends=ends,
            heads=heads,
            details={
                "optimal": ((unproven == 0) & (pieces == 1)).tolist(),
                "inferences": scored.tolist(),
            },
        )

    def _kept(self, table: HeadTable, tags: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """The tokens that remain without quotes and outermost punctuation, or all if none would."""
        unquoted = ~_flags(table, self._conventions.quotes)[tags]
        is_word = unquoted & ~_flags(table, self._conventions.outermost)[tags]
        words, sentence = offsets_of(is_word), owners(lengths_of(offsets))
        before, after = words[offsets[:-1]][sentence], words[offsets[1:]][sentence]
        inside = (words[1:] > before) & (words[:-1] < after)
        return np.flatnonzero((unquoted & inside) | (before == after))

    def _cuts(self, is_punctuation: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """The offsets of the pieces: a very long sentence is cut, after punctuation if possible."""
        longest, cuts = self._settings.longest_piece, [offsets]
        marks = np.concatenate([[0], is_punctuation.nonzero()[0] + 1])
        starts, stops = offsets[:-1], offsets[1:]
        while (long := stops - starts > longest).any():
            latest, stops = starts[long] + longest, stops[long]
            mark = marks[marks.searchsorted(latest, "right") - 1]
            starts = np.where(mark > latest - longest // 2, mark, latest)
            cuts.append(starts)
        return np.sort(np.concatenate(cuts))

    def _search(
        self,
        table: HeadTable,
        tags: np.ndarray,
        words: np.ndarray,
        kept: np.ndarray,
        cuts: np.ndarray,
        budgets: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Rows of results by piece, and rows of the phrases' labels, starts, ends and heads.

        Pieces of like length are searched together. Phrases that share a start are latest first.
        """
        lengths = lengths_of(cuts)
        order = lengths.argsort(kind="stable")
        room = min(max(_MOST_WORK // (int(budgets.max()) + 1), _LEAST_TERMINALS), _MOST_TERMINALS)
        results, phrases = np.zeros((4, len(order)), dtype=np.int64), []
        for rows in row_slices(offsets_of(lengths[order]), room):
            own = order[rows]
            tokens, offsets = kept[ranges(cuts[own], lengths[own])], offsets_of(lengths[own])
            store = Store(table, self._wholes, tags[tokens], words[tokens])
            done = Search(
                self._candidates, self.costs, self._settings, store, offsets, budgets[own]
            )
            found, items = np.sort(store.items_of(done.best))[::-1], store.items
            forced = offsets.searchsorted(
                items.start[np.intersect1d(found, done.forced_items)], "right"
            )
            results[:3, own] = done.bounds, done.scored, ~done.optimal
            results[3, own[forced - 1]] = 1
            found = found[self._wholes[items.label[found]] == items.label[found]]
            places = [items.start[found], items.end[found] - 1, items.head_word[found]]
            phrases.append(np.vstack([self._output_labels(store, found), tokens[np.array(places)]]))
        joined = np.hstack(phrases)
        joined[2] += 1
        return results, joined

    def _output_labels(self, store: Store, phrases: np.ndarray) -> np.ndarray:
        """Their labels, with NONE for a particle that was merged into another label."""
        items, particle = store.items, self._conventions.particle
        labels, below = items.label[phrases], items.first[phrases]
        if particle:
            alone = (below == items.last[phrases]) & (items.first[below] == NONE)
            merged = _flags(store.table, [particle.merged_into])[labels]
            labels[alone & merged & _flags(store.table, [particle.tag])[items.label[below]]] = NONE
        return labels

    def _restore(
        self, phrases: np.ndarray, offsets: np.ndarray, firsts: np.ndarray, stops: np.ndarray
    ) -> list[np.ndarray]:
        """Put the phrases in pre-order under one root a sentence, and widen the top ones.

        The tokens that were searched in each sentence run from `firsts` to `stops`.
        """
        phrases = phrases[:, phrases[1].argsort(kind="stable")]
        sentences = offsets.searchsorted(phrases[1], "right") - 1
        kept = (phrases[0] != self._table.root) | (phrases[1] == firsts[sentences])
        (labels, starts, ends, heads), sentences = phrases[:, kept], sentences[kept]
        phrase_offsets = sentences.searchsorted(np.arange(len(offsets)))
        tops = phrase_offsets[:-1][lengths_of(phrase_offsets) > 1] + 1
        covering = (starts[tops] == firsts[sentences[tops]]) & (
            ends[tops] == stops[sentences[tops]]
        )
        whole = np.concatenate([phrase_offsets[:-1], tops[covering]])
        starts[whole], ends[whole] = offsets[sentences[whole]], offsets[sentences[whole] + 1]
        origins = offsets[sentences]
        return [labels, starts - origins, ends - origins, heads - origins, phrase_offsets]


def _flags(table: HeadTable, symbols: Sequence[str]) -> np.ndarray:
    flags = np.zeros(len(table.symbols), dtype=bool)
    flags[table.encode(symbol for symbol in symbols if symbol in table.numbers)] = True
    return flags
