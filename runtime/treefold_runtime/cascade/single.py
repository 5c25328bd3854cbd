"""Beam 1 of the `tuned` preset for one sentence, with its nodes as Python objects.

On a dozen symbols a NumPy call costs more than the work that it does, and the batch search makes
a hundred of them a level. Trees and scores are exactly that search's.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from treefold_runtime.cascade.dense_scorers import DenseScorers
from treefold_runtime.cascade.hypotheses import ScoreTally, best_hypothesis
from treefold_runtime.cascade.lexicon import look_up
from treefold_runtime.cascade.scorers import Tokens
from treefold_runtime.heads import HeadTable
from treefold_trees.forest import Forest


class _Node(NamedTuple):
    number: int  # its row among the vectors; 0 is the boundary
    symbol: int
    first: int  # tokens
    last: int
    head: int
    children: Sequence["_Node"]


class SingleSentence:
    def __init__(
        self,
        scorers: DenseScorers,
        head_table: HeadTable,
        label_symbols: np.ndarray,
        limits: Mapping[str, Any],
    ) -> None:
        self._scorers, self._head_table, self._limits = scorers, head_table, limits
        self._label_symbols: list[int] = label_symbols.tolist()
        self._symbol_rows = look_up(scorers.symbol_rows, head_table.symbols)
        self._length_limits = scorers.length_limits.tolist()

    @cached_property
    def _preferences(self) -> dict[int, list[tuple[int, int]]]:
        return {each: self._head_table.preferences(each) for each in self._label_symbols}

    def parse(self, words: Sequence[str]) -> Forest:
        tokens, tagger = Tokens.of([words]), self._scorers.tagger
        tally, only = ScoreTally(1), np.zeros(1, dtype=np.intp)
        states, encoding = tagger.scores_and_encoding(tokens)
        labels = best_hypothesis(states, tokens.offsets, tagger.edges, 0)
        tally.add(only, states, labels, tokens.offsets[1:], tagger.edges)
        tags = labels.tolist()
        nodes = [_Node(i + 1, tag, i, i, i, ()) for i, tag in enumerate(tags)]
        sequence, vectors, edges = nodes.copy(), self._scorers.boundary, self._scorers.chunk_edges
        stalls = 0
        for level in range(1, self._limits["most_levels"] + 1):
            oldest_fresh = len(vectors)
            fresh = self._vectors(nodes[oldest_fresh - 1 :], tags, encoding)
            vectors = np.concatenate([vectors, fresh])
            states = self._chunk_scores(sequence, vectors, oldest_fresh, level)
            offsets = np.array([0, len(sequence)])
            labels = best_hypothesis(states, offsets, edges, level)
            tally.add(only, states, labels, offsets[1:], edges)
            sequence = self._apply(sequence, labels.tolist(), nodes)
            chunked = len(nodes) >= len(vectors)
            stalls = stalls + 1 if len(sequence) == len(labels) else 0
            overworked = level * len(labels) > self._limits["most_work"] * len(words)
            if not chunked or stalls >= self._limits["most_stalls"] or overworked:
                break
        return self._forest(sequence, nodes, tags, tally.totals(), fallback=chunked)

    def _vectors(self, nodes: list[_Node], tags: list[int], encoding: np.ndarray) -> np.ndarray:
        most, rows = self._scorers.most_children, []
        for node in nodes:
            _, symbol, first, last, head, children = node
            parts = children or (node,)
            size = bisect_left(self._length_limits, last - first + 1) * (most + 1)
            rows += [head, first, last, parts[-1].head, size + min(len(children), most), symbol]
            rows += [tags[head], parts[0].symbol, parts[len(parts) > 1].symbol, parts[-1].symbol]
        table = np.array(rows, dtype=np.int64).reshape(len(nodes), -1)
        return self._scorers.node(
            tokens=encoding.take(table[:, :4], axis=0),
            symbols=self._symbol_rows[table[:, 5:]],
            sizes=table[:, 4].copy(),
        )

    def _chunk_scores(
        self, sequence: list[_Node], vectors: np.ndarray, oldest_fresh: int, level: int
    ) -> np.ndarray:
        scorers, reach = self._scorers, self._scorers.reach
        padded = np.array([0] * reach + [node.number for node in sequence] + [0] * reach)
        windows = padded[np.arange(reach, reach + len(sequence))[:, None] + scorers.window]
        contexts = scorers.contexts(windows >= oldest_fresh, level)
        return scorers.chunker(window=vectors.take(windows, axis=0), contexts=contexts)

    def _apply(self, sequence: list[_Node], labels: list[int], nodes: list[_Node]) -> list[_Node]:
        """The next sequence. Its new phrases are appended to `nodes`."""
        openers = [i for i, label in enumerate(labels) if label < len(self._label_symbols)]
        following = []
        for start, end in zip(openers, [*openers[1:], len(labels)], strict=True):
            if labels[start]:
                symbol = self._label_symbols[labels[start]]
                nodes.append(self._phrase(len(nodes) + 1, symbol, sequence[start:end]))
            following.append(nodes[-1] if labels[start] else sequence[start])
        return following

    def _phrase(self, number: int, symbol: int, children: list[_Node]) -> _Node:
        preferences = self._preferences[symbol]
        _, _, head = min(
            (preferences[child.symbol][0], preferences[child.symbol][1] * place, child.head)
            for place, child in enumerate(children)
        )
        return _Node(number, symbol, children[0].first, children[-1].last, head, children)

    def _forest(
        self,
        sequence: list[_Node],
        nodes: list[_Node],
        tags: list[int],
        scores: np.ndarray,
        *,
        fallback: bool,
    ) -> Forest:
        root = self._head_table.root
        phrases = [node for node in nodes[len(tags) :] if node.symbol != root]
        phrases.append(self._phrase(len(nodes) + 1, root, sequence))
        phrases.sort(key=lambda node: (node.first, -node.number))
        labels, starts, lasts, heads = np.array([node[1:5] for node in phrases]).T
        return Forest(
            symbols=self._head_table.symbols,
            sentences=np.zeros(1, dtype=np.intp),
            scores=scores,
            fallbacks=np.array([fallback]),
            tag_offsets=np.array([0, len(tags)]),
            tags=np.array(tags),
            phrase_offsets=np.array([0, len(phrases)]),
            labels=labels,
            starts=starts,
            ends=lasts + 1,
            heads=heads,
        )
