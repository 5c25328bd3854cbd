"""Scores of the `tuned` preset: tokens are encoded once, and each node's vector is made once."""

import numpy as np

from treefold_runtime.cascade.lexicon import Lexicon, look_up, numbering
from treefold_runtime.cascade.scorers import Earlier, Tokens
from treefold_runtime.chain.layout import Edges
from treefold_runtime.nodes import BOUNDARY, Nodes, Sequences
from treefold_runtime.ragged import row_slices
from treefold_runtime.session import Scorer
from treefold_trees.modelfile import ModelFile

_BLOCK = 512  # rows whose intermediate values fit in cache
_FEW = 64  # rows that cost less to score again than to sort out
_OLD = 3  # in levels since a node was made


class DenseTagger:
    def __init__(self, model: ModelFile) -> None:
        settings = model.manifest["tagger"]
        forms = [form["name"] for form in settings["forms"]]
        vocabularies = [numbering(model.strings(f"tagger/{name}")) for name in forms]
        self._lexicon = Lexicon(model, forms, vocabularies)
        self._scorer = Scorer(model, "tagger/tagger")
        self._offsets = np.arange(-settings["reach"], settings["reach"] + 1)
        self.width = settings["layers"][-1]["width"]
        self.edges = Edges(len(settings["tags"]), 0)

    def scores(self, tokens: Tokens) -> np.ndarray:
        return self.scores_and_encoding(tokens)[0]

    def scores_and_encoding(self, tokens: Tokens) -> tuple[np.ndarray, np.ndarray]:
        forms = self._lexicon.rows(tokens.words)
        padded, places = tokens.numbered().padded(max(1, self._offsets[-1]))
        neighbours = padded[places[:, None] + self._offsets]
        scores = np.empty((len(forms), self.edges.labels), dtype=np.float32)
        encoding = np.empty((len(forms), self.width), dtype=np.uint8)
        for rows in row_slices(tokens.offsets, _BLOCK):
            block = slice(tokens.offsets[rows.start], tokens.offsets[rows.stop])
            scores[block], encoding[block] = self._scorer.outputs(
                forms=forms[block], neighbours=np.maximum(neighbours[block] - block.start, 0)
            )
        return scores, encoding


class DenseScorers:
    def __init__(self, model: ModelFile) -> None:
        settings = model.manifest["chunker"]
        self.tagger = DenseTagger(model)
        self.node, self.chunker = Scorer(model, "chunker/node"), Scorer(model, "chunker/chunker")
        self.symbol_rows = numbering(settings["symbols"])
        self.window = np.array(settings["window"])
        self.window_bits = 1 << np.arange(len(self.window))
        self.reach = max(1, np.abs(self.window).max())
        self.distinct_levels, self.most_children = (
            settings["distinct_levels"],
            settings["most_children"],
        )
        self.length_limits = np.array(settings["length_limits"])
        self.chunk_edges = Edges(2 * len(settings["labels"]) + 1, len(settings["labels"]))
        self.boundary = self.node.outputs(
            tokens=np.zeros((1, 4, self.tagger.width), dtype=np.uint8),
            symbols=np.zeros((1, 5), dtype=np.int64),
            sizes=np.zeros(1, dtype=np.int64),
        )[1]

    def edges(self, level: int) -> Edges:
        return self.chunk_edges if level else self.tagger.edges

    def for_batch(self, tokens: Tokens, nodes: Nodes) -> "_DenseBatch":
        return _DenseBatch(self, tokens, nodes)


class _DenseBatch:
    def __init__(self, scorers: DenseScorers, tokens: Tokens, nodes: Nodes) -> None:
        self._scorers, self._nodes = scorers, nodes
        self._tag_scores, self._encoding = scorers.tagger.scores_and_encoding(tokens)
        self._symbol_rows = look_up(scorers.symbol_rows, nodes.head_table.symbols)
        self._vectors = scorers.boundary
        self._vector_count = BOUNDARY + 1

    def tag_scores(self) -> np.ndarray:
        return self._tag_scores.copy()

    def chunk_scores(
        self, sequences: Sequences, level: int, earlier: Earlier | None = None
    ) -> np.ndarray:
        scorers = self._scorers
        self._make_vectors()
        padded, places = sequences.padded(scorers.reach)
        ages = level - self._nodes.level[padded]
        ages[padded == BOUNDARY] = _OLD
        rows = np.arange(len(places))
        if earlier is not None and level > scorers.distinct_levels and len(rows) > _FEW:
            # Where no node is fresh, or was on the level before, the input has not changed.
            scores = earlier.states.take(earlier.rows, axis=0)
            young = np.zeros(len(padded) + 1, dtype=np.intp)
            (ages < _OLD).cumsum(out=young[1:])
            rows = (young[places + scorers.reach + 1] > young[places - scorers.reach]).nonzero()[0]
            places = places[rows]
        else:
            scores = np.empty((len(places), scorers.chunk_edges.labels), dtype=np.float32)
        around = places[:, None] + scorers.window
        contexts = (ages == 1)[around] @ scorers.window_bits
        contexts += (min(level, scorers.distinct_levels) - 1) << len(scorers.window)
        windows = padded[around]
        for first in range(0, len(places), _BLOCK):
            block = slice(first, first + _BLOCK)
            window = self._vectors.take(windows[block], axis=0)
            scores[rows[block]] = scorers.chunker(window=window, contexts=contexts[block])
        return scores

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
        vectors = self._vectors[new]
        for row in range(0, len(own), _BLOCK):
            block = slice(row, row + _BLOCK)
            vectors[block] = scorers.node(
                tokens=self._encoding.take(tokens[block], axis=0),
                symbols=symbols[block],
                sizes=sizes[block],
            )
