"""The runtime parser: tagged sentences in, derivations out as a batch of trees."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from treefold_runtime.ccg.chart import Beam, Charts, Grammar
from treefold_runtime.ccg.constraints import chunk_spans, punctuation_spans
from treefold_runtime.ccg.maxent import MaxentTagger
from treefold_runtime.ccg.nbest import RankingViterbi
from treefold_runtime.ccg.search import fewest_fragments, search
from treefold_runtime.ccg.supertagger import Candidates, Supertagger
from treefold_runtime.ccg.tokens import OUTSIDE, Linear, Tokens, numbers_of
from treefold_runtime.ccg.viterbi import NO_CHILD, PARTS, Features, Viterbi
from treefold_runtime.ragged import lengths_of, offsets_of, row_slices
from treefold_trees.ccg.pieces import cut, spans_within
from treefold_trees.ccg.rule_table import KINDS, RuleTable
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import Layout, Options
from treefold_trees.tree import ROOT
from treefold_trees.tree_batch import TreeBatch

# Sentences are parsed in groups whose charts could together have about this many entries.
_ENTRIES_AT_ONCE = 24_000_000
_LEAST_COST = 2000
# Finding the n best takes this much more memory for an entry, and this much for a token of each.
_NBEST_COST, _NODE_COST = 4, 100


class _Fragments(NamedTuple):
    """Derivations in the order of their sentences. One that spans is a single fragment."""

    nodes: np.ndarray  # rows of start, end, head, category, depth and leafhood
    sizes: np.ndarray  # the nodes of each fragment, which lie together with its top first
    scores: np.ndarray
    is_alternative: np.ndarray  # whether it spans the sentence that the one before it spans


class Parser:
    def __init__(self, model: ModelFile) -> None:
        self._model, self._layout = model, Layout.of(model)
        self._settings = self._layout.settings
        table = RuleTable.load(model)
        self._symbols = [*table.categories, ROOT]
        self.categories = table.categories[: table.lexical_count]
        self._grammar = Grammar(table)
        self._words, self._tags = (
            {name: i for i, name in enumerate(model.strings(f"lexicon/{kind}"), OUTSIDE + 1)}
            for kind in ("words", "tags")
        )
        self._supertagger = Supertagger(model, self._layout)
        self._scorers = {part: Linear(model, self._layout, f"derivation/{part}") for part in PARTS}

    @cached_property
    def _chunker(self) -> MaxentTagger:
        return MaxentTagger(self._model, self._layout, "chunker")

    def parse(self, batch: Batch, options: Mapping[str, Any]) -> TreeBatch:
        assert batch.tags is not None
        sentence_offsets = offsets_of(np.fromiter(map(len, batch.tokens), np.intp))
        offsets, given = self._pieces(batch, sentence_offsets)
        words, tags = list(chain(*batch.tokens)), list(chain(*batch.tags))
        chosen, lengths = Options.of(options), lengths_of(offsets)
        costs = np.clip(lengths**3, _LEAST_COST, max(chosen.chart_limit, _LEAST_COST))
        if chosen.nbest > 1:
            costs = _NBEST_COST * costs + chosen.nbest * _NODE_COST * lengths
        is_edge = sentence_offsets[sentence_offsets.searchsorted(offsets)] == offsets
        is_whole, parts = is_edge[:-1] & is_edge[1:], []
        for group in row_slices(offsets_of(costs), _ENTRIES_AT_ONCE):
            own = offsets[group.start : group.stop + 1]
            first, last = own[0], own[-1]
            tokens = self.encode(words[first:last], tags[first:last], own - first)
            spans = given[(first <= given[:, 0]) & (given[:, 0] < last)] - first
            parts.append(_fragments(self.fill_charts(tokens, spans, chosen), is_whole[group]))
            parts[-1].nodes[:3] += first
        return self._tree_batch(
            _Fragments(*map(np.hstack, zip(*parts, strict=True))), sentence_offsets
        )

    def supertag(self, words: Sequence[Sequence[str]], tags: Sequence[Sequence[str]]) -> Candidates:
        """Every category that the search could use, with tokens counted through the sentences."""
        offsets = offsets_of(np.fromiter(map(len, words), np.intp))
        tokens = self.encode(list(chain(*words)), list(chain(*tags)), offsets)
        return self._supertagger.candidates(tokens)

    def _pieces(self, batch: Batch, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The offsets of the pieces, and the caller's spans that lie within one."""
        longest, marks = self._settings.longest_piece, self._settings.marks
        special = set(np.flatnonzero(lengths_of(offsets) > longest).tolist())
        special.update(i for i, spans in enumerate(batch.constraints or ()) if spans)
        cuts, given = [], []
        for i in special:
            spans = batch.constraints[i] if batch.constraints else ()
            for piece in cut(batch.tokens[i], longest, marks, spans):
                first = offsets[i] + piece[0]
                cuts.append(first)
                given += [(first + start, first + end) for start, end in spans_within(spans, piece)]
        return np.union1d(offsets, np.array(cuts, np.intp)), np.array(given, np.intp).reshape(-1, 2)

    def encode(self, words: Sequence[str], tags: Sequence[str], offsets: np.ndarray) -> Tokens:
        spellings = list(dict.fromkeys(words))
        spelling = numbers_of(words, dict(zip(spellings, range(len(spellings)), strict=True)))
        known_as = list(map(str.lower, spellings)) if self._settings.lower_case else spellings
        numbers = numbers_of(known_as, self._words)[spelling]
        return Tokens(spellings, spelling, numbers, numbers_of(tags, self._tags), offsets)

    def fill_charts(self, tokens: Tokens, given: np.ndarray, options: Options) -> Viterbi:
        """Search, and return the scorer of the finished charts."""
        settings, guessed = self._settings, [given[:0]]
        if options.punctuation_constraints:
            guessed.append(punctuation_spans(tokens, settings.marks))
        if options.chunk_constraints:
            guessed.append(chunk_spans(tokens, self._chunker, settings.chunker_cutoff))
        charts = Charts(self._grammar, tokens, options.chart_limit)
        features = Features(self._scorers, tokens, self._layout)
        if options.nbest > 1:
            viterbi: Viterbi = RankingViterbi(charts, features, options.nbest)
        else:
            viterbi = Viterbi(charts, features)
        beams: dict[int, Beam] = {}
        if options.beam:
            longest = min(options.beam_longest, settings.longest_piece)
            lengths = range(options.beam_shortest, longest + 1)
            beams = dict.fromkeys(lengths, partial(viterbi.beam, width=options.beam))
        candidates = self._supertagger.candidates(tokens)
        search(charts, candidates, given, np.concatenate(guessed), settings, options, beams)
        return viterbi

    def _tree_batch(self, fragments: _Fragments, sentence_offsets: np.ndarray) -> TreeBatch:
        nodes, firsts = fragments.nodes, offsets_of(fragments.sizes)[:-1]
        sentence = sentence_offsets.searchsorted(nodes[0, firsts], "right") - 1
        starts_tree = fragments.is_alternative | (np.diff(sentence, prepend=-1) != 0)
        tree, sentences = starts_tree.cumsum() - 1, sentence[starts_tree]
        count, offsets = len(sentences), offsets_of(lengths_of(sentence_offsets)[sentences])
        # From here on, positions count through the trees, as each has its own copy of the tokens.
        nodes[:3] += (offsets[tree] - sentence_offsets[sentence]).repeat(fragments.sizes)
        is_leaf = nodes[5] == 1
        tags = np.zeros(offsets[-1], np.intp)
        tags[nodes[0, is_leaf]] = nodes[3, is_leaf]
        labels, depths = np.full(count, len(self._symbols) - 1), np.full(count, -1)
        tops = np.stack([offsets[:-1], offsets[1:], nodes[2, firsts[starts_tree]], labels, depths])
        phrases = np.hstack([tops, nodes[:5, ~is_leaf]])
        starts, ends, heads, labels, _ = phrases[:, np.lexsort((phrases[4], phrases[0]))]
        origins = offsets[offsets.searchsorted(starts, "right") - 1]
        return TreeBatch(
            symbols=self._symbols,
            sentences=sentences,
            scores=np.bincount(tree, fragments.scores),
            fallbacks=np.bincount(tree) > 1,
            tag_offsets=offsets,
            tags=tags,
            phrase_offsets=starts.searchsorted(offsets),
            labels=labels,
            starts=starts - origins,
            ends=ends - origins,
            heads=heads - origins,
        )


def _fragments(viterbi: Viterbi, is_whole: np.ndarray) -> _Fragments:
    """`is_whole` says which charts are whole sentences, as only those can have alternatives."""
    charts = viterbi.charts
    cells = fewest_fragments(charts)
    entries, places = charts.entries_of(cells)
    spans = charts.spans(charts.cell_sentence[cells])
    competes = charts.grammar.is_root[charts.state[entries] // KINDS] | ~spans[places]
    entries, places = entries[competes], places[competes]
    if isinstance(viterbi, RankingViterbi):
        is_ranked = spans & is_whole[charts.cell_sentence[cells]]
        roots, scores, is_alternative = viterbi.ranked_roots(entries, places, is_ranked)
    else:
        roots, scores = viterbi.best_roots(entries, places)
        is_alternative = np.zeros(len(roots), bool)
    return _Fragments(*_nodes_below(viterbi, roots), scores, is_alternative)


def _nodes_below(viterbi: Viterbi, roots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nodes of each root's derivation, and how many they are."""
    charts, generations, owners = viterbi.charts, [roots], [np.arange(len(roots))]
    while len(generations[-1]):
        children = np.concatenate([viterbi.left[generations[-1]], viterbi.right[generations[-1]]])
        generations.append(children[children != NO_CHILD])
        owners.append(np.concatenate([owners[-1]] * 2)[children != NO_CHILD])
    owner = np.concatenate(owners)
    order = owner.argsort(kind="stable")
    items = np.concatenate(generations)[order]
    depths = np.arange(len(generations)).repeat(list(map(len, generations)))[order]
    cells, states = charts.cell[viterbi.entry[items]], charts.state[viterbi.entry[items]]
    starts, is_leaf = charts.cell_token[cells], viterbi.left[items] == NO_CHILD
    ends = starts + charts.cell_length[cells]
    nodes = np.stack([starts, ends, viterbi.head[items], states // KINDS, depths, is_leaf])
    return nodes, np.bincount(owner)
