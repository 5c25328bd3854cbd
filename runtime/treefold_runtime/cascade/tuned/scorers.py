"""Scores of the `tuned` preset: tokens are encoded once, and each node's vector is made once."""

from collections.abc import Callable

import numpy as np

from treefold_runtime.cascade.scorers import Earlier
from treefold_runtime.chain.layout import Edges
from treefold_runtime.hashing import distinct, hashed
from treefold_runtime.nodes import BOUNDARY, Nodes, Sequences
from treefold_runtime.numbering import look_up, numbering
from treefold_runtime.ragged import offsets_of
from treefold_runtime.session import Scorer
from treefold_runtime.tagging.neural import NeuralTagger
from treefold_runtime.tagging.tokens import Tokens
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.cascade import DenseChunkerSettings

_BLOCK = 512  # rows whose intermediate values fit in cache
_FEW = 64  # rows that cost less to score again than to sort out
_OLD = 3  # in levels since a node was made


class DenseScorers:
    def __init__(self, model: ModelFile, tagger: NeuralTagger, name: str) -> None:
        settings = model.settings(DenseChunkerSettings, "chunker")
        self.tagger = tagger
        self.node, self.chunker = Scorer(model, f"{name}/node"), Scorer(model, f"{name}/chunker")
        self.symbol_rows = numbering(settings.symbols)
        self.window = np.array(settings.window)
        self._bits = 1 << np.arange(len(self.window))
        self.reach = max(1, int(np.abs(self.window).max()))
        self.distinct_levels, self.most_children = settings.distinct_levels, settings.most_children
        self.length_limits = np.array(settings.length_limits)
        self.chunk_edges = Edges(2 * len(settings.labels) + 1, len(settings.labels))
        model.array(f"{name}/output/bias", (self.chunk_edges.labels,))  # one score for each label
        model.array(f"{name}/symbols", (len(settings.symbols) + 1, None))
        self.boundary = self.node.outputs(
            tokens=np.zeros((1, 4, self.tagger.width), dtype=np.uint8),
            symbols=np.zeros((1, 5), dtype=np.int64),
            sizes=np.zeros(1, dtype=np.int64),
        )[1]

    def edges(self, level: int) -> Edges:
        return self.chunk_edges if level else self.tagger.edges

    def contexts(self, fresh: np.ndarray, level: int) -> np.ndarray:
        """The chunker's input, given which nodes of each window were made on the level before."""
        return fresh @ self._bits + ((min(level, self.distinct_levels) - 1) << len(self.window))

    def for_batch(self, tokens: Tokens, nodes: Nodes) -> "_DenseBatch":
        return _DenseBatch(self, tokens, nodes)


class _DenseBatch:
    def __init__(self, scorers: DenseScorers, tokens: Tokens, nodes: Nodes) -> None:
        self._scorers, self._nodes = scorers, nodes
        self._tag_scores, self._encoding = scorers.tagger.scores_and_encoding(tokens)
        self._symbol_rows = look_up(scorers.symbol_rows, nodes.head_table.symbols)
        self._vectors = scorers.boundary
        self._vector_count = BOUNDARY + 1
        self._hashes = np.zeros(0, dtype=np.uint64)

    def tag_scores(self) -> np.ndarray:
        return self._tag_scores.copy()

    def chunk_scores(
        self, sequences: Sequences, level: int, earlier: Earlier | None = None
    ) -> np.ndarray:
        padded, places, ages = self._prepare(sequences, level)
        if earlier is None or level <= self._scorers.distinct_levels or len(places) <= _FEW:
            return self._score(padded, places, ages, level)
        # Where no node is fresh, or was on the level before, the input has not changed.
        reach, young = self._scorers.reach, offsets_of(ages < _OLD)
        changed = (young[places + reach + 1] > young[places - reach]).nonzero()[0]
        scores = earlier.states.take(earlier.rows, axis=0)
        scores[changed] = self._score(padded, places[changed], ages, level)
        return scores

    def rival_scores(self, sequences: Sequences, level: int) -> tuple[np.ndarray, np.ndarray]:
        padded, places, ages = self._prepare(sequences, level)
        looks = self._looks()[padded] + (ages == 1)
        rows, copies = distinct(hashed(looks[places + offset] for offset in self._scorers.window))
        return self._score(padded, places[rows], ages, level), copies

    def _prepare(
        self, sequences: Sequences, level: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The padded nodes, the places of the real ones, and the levels since each was made."""
        self._make_vectors()
        padded, places = sequences.padded(self._scorers.reach)
        return padded, places, np.where(padded, level - self._nodes.level[padded], _OLD)

    def _score(
        self, padded: np.ndarray, places: np.ndarray, ages: np.ndarray, level: int
    ) -> np.ndarray:
        scorers = self._scorers
        around = places[:, None] + scorers.window
        contexts = scorers.contexts((ages == 1)[around], level)
        windows = padded[around]
        return _in_blocks(
            len(places),
            lambda block: scorers.chunker(
                window=self._vectors.take(windows[block], axis=0), contexts=contexts[block]
            ),
        )

    def _looks(self) -> np.ndarray:
        """A hash of each node's vector."""
        new = self._vectors[len(self._hashes) : self._vector_count]
        padding = np.zeros((len(new), -new.shape[1] % 8), dtype=np.uint8)
        self._hashes = np.append(self._hashes, hashed(np.hstack([new, padding]).view(np.uint64).T))
        return self._hashes

    def _make_vectors(self) -> None:
        """For the nodes made since the last call."""
        nodes, scorers = self._nodes, self._scorers
        new = slice(self._vector_count, nodes.count)
        if new.start == new.stop:
            return
        if new.stop > len(self._vectors):
            grown = np.empty((len(nodes.symbol), self._vectors.shape[1]), dtype=np.uint8)
            grown[: new.start] = self._vectors[: new.start]
            self._vectors = grown
        self._vector_count = new.stop
        own, arities = np.arange(new.start, new.stop), nodes.arity[new]
        starts = nodes.child_start[new]
        # The node, its head leaf, and its first, second and last child, for which a leaf stands in.
        parts = np.empty((5, len(own)), dtype=np.intp)
        parts[0], parts[1] = own, nodes.head[new]
        children = nodes.children[np.array([starts, starts + (arities > 1), starts + arities - 1])]
        parts[2:] = np.where(arities, children, own)
        first, last = nodes.first[new], nodes.last[new]
        tokens = nodes.token[np.array([own, first, last, parts[4]]).T]
        symbols = self._symbol_rows[nodes.symbol[parts.T]]
        sizes = scorers.length_limits.searchsorted(last - first + 1)
        sizes = sizes * (scorers.most_children + 1) + np.minimum(arities, scorers.most_children)
        self._vectors[new] = _in_blocks(
            len(own),
            lambda block: scorers.node(
                tokens=self._encoding.take(tokens[block], axis=0),
                symbols=symbols[block],
                sizes=sizes[block],
            ),
        )


def _in_blocks(count: int, run: Callable[[slice], np.ndarray]) -> np.ndarray:
    if count <= _BLOCK:
        return run(slice(None))
    return np.concatenate([run(slice(row, row + _BLOCK)) for row in range(0, count, _BLOCK)])
