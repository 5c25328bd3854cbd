"""The span parser's scorers, as parts of graphs and as the graphs that the runtime calls."""

from typing import NamedTuple

import numpy as np

from treefold_export.neural.layers import activations_of, scores_of
from treefold_export.ops.graph import GraphBuilder, Shape
from treefold_reference.neural.integer import ZERO_BYTE
from treefold_reference.span.scorer import SpanLayers
from treefold_reference.tagging.neural import NeuralTagger
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.span import LARGEST_SCORE, SCORE_UNITS


class Fenceposts(NamedTuple):
    """Each has a row for every fencepost."""

    around: str  # the encodings of the tokens on its two sides, in bytes
    left: str  # what it adds to the hidden layer of a span that starts there
    right: str  # and of one that ends there


class SpanGraph:
    """Spans are given as `starts` and `ends`, two lists of fenceposts."""

    def __init__(self, graph: GraphBuilder, layers: SpanLayers) -> None:
        self._graph, self._layers, self._settings = graph, layers, layers.settings

    def fenceposts(self, encoding: str, boundary: np.ndarray, neighbours: str) -> Fenceposts:
        """The sum over a span's inside is the difference of two running sums, one at each end."""
        graph, width = self._graph, self._settings.span_width
        bounded = graph.op("Concat", boundary, encoding, axis=0)
        around = graph.op("Flatten", graph.op("Gather", bounded, neighbours))
        terms = self._signed(activations_of(graph, self._layers.terms, [around]))
        left, right, inside = (
            graph.op("Slice", terms, *np.array([[part * width], [(part + 1) * width], [1]]))
            for part in range(3)
        )
        so_far = graph.op("CumSum", inside, np.int64(0))
        if not self._settings.length_limits:  # every span has the same vector for its length
            left = graph.op("Add", left, self._signed(self._layers.lengths))
        return Fenceposts(around, graph.op("Sub", left, so_far), graph.op("Add", right, so_far))

    def hidden(self, posts: Fenceposts, starts: str, ends: str) -> str:
        """(spans, width) bytes, held as float32."""
        graph, settings = self._graph, self._settings
        total = graph.op(
            "Add", graph.op("Gather", posts.left, starts), graph.op("Gather", posts.right, ends)
        )
        if settings.length_limits:
            classes = np.searchsorted(settings.length_limits, range(settings.longest_piece + 1))
            by_length = graph.op("Gather", self._signed(self._layers.lengths), classes)
            lengths = graph.op("Sub", ends, starts)
            total = graph.op("Add", total, graph.op("Gather", by_length, lengths))
        return graph.op("Clip", total, np.float32(0), np.float32(255))

    def scores(self, hidden: str) -> str:
        """(spans,) int32"""
        graph, layer = self._graph, self._layers.output
        scale = SCORE_UNITS * 2.0 ** -layer.shifts[0]
        weights, bias = ((scale * each).astype(np.float32) for each in (layer.weights, layer.bias))
        # These sums are exact in float32, where one row times a matrix has a fast kernel.
        total = graph.op("Gemm", weights.T, hidden, transB=1)
        units = graph.op("Round", graph.op("Add", graph.op("Reshape", total, np.array([-1])), bias))
        limits = np.float32(-LARGEST_SCORE), np.float32(LARGEST_SCORE)
        return graph.cast(graph.op("Clip", units, *limits), np.int32)

    def label_hidden(self, posts: Fenceposts, starts: str, ends: str) -> str:
        corners = [self._graph.op("Gather", posts.around, each) for each in (starts, ends)]
        inside = self.hidden(posts, starts, ends)
        inside = self._graph.op("QuantizeLinear", inside, np.float32(1), np.uint8(0))
        return activations_of(self._graph, self._layers.label_hidden, [*corners, inside])

    def chain_scores(self, label_hidden: str) -> str:
        return scores_of(self._graph, self._layers.label_output, [label_hidden])

    def functions(self, label_hidden: str, chains: str) -> str:
        """For each phrase, the best way to write its chain with function tags."""
        graph = self._graph
        plain = np.array([place for place, _ in self._settings.functions], dtype=np.int64)
        allowed = graph.op("Equal", graph.op("Unsqueeze", chains, np.array([1])), plain)
        scores = scores_of(graph, self._layers.functions, [label_hidden])
        masked = graph.op("Where", allowed, scores, np.float32(-np.inf))
        return graph.op("ArgMax", masked, axis=1, keepdims=0)

    def _signed(self, values: str | np.ndarray) -> str:
        return self._graph.op("DequantizeLinear", values, np.float32(1), np.uint8(ZERO_BYTE))


def export_scorers(model: ModelFile) -> None:
    layers, boundary = SpanLayers(model), NeuralTagger(model).encoder.boundary
    model.add_graph("span/scores", _scores_graph(layers, boundary))
    model.add_graph("label/chains", _chains_graph(layers, boundary.shape[1]))
    model.add_graph("label/functions", _functions_graph(layers))


def _scores_graph(layers: SpanLayers, boundary: np.ndarray) -> bytes:
    graph = GraphBuilder("spans", "The log odds that each span of some sentences is a phrase.")
    parts, width = SpanGraph(graph, layers), boundary.shape[1]
    encoding = graph.input("encoding", np.uint8, ["tokens", width], "From the tagger's graph.")
    doc = "1 + the row of the token before and after each fencepost; 0 past an end."
    posts = parts.fenceposts(
        encoding, boundary, graph.input("neighbours", np.int64, ["fenceposts", 2], doc)
    )
    scores = parts.scores(parts.hidden(posts, *_span_inputs(graph)))
    graph.output(scores, "scores", np.int32, ["spans"], f"In multiples of 1/{SCORE_UNITS}.")
    for value, (name, dtype, columns) in zip(posts, _post_fields(layers, width), strict=True):
        graph.output(value, name, dtype, ["fenceposts", columns], "For labelling the phrases.")
    return graph.build()


def _chains_graph(layers: SpanLayers, width: int) -> bytes:
    graph = GraphBuilder("chains", "The labels of the spans that are phrases.")
    parts, settings = SpanGraph(graph, layers), layers.settings
    posts = Fenceposts._make(
        graph.input(name, dtype, ["fenceposts", columns], "From the graph of span scores.")
        for name, dtype, columns in _post_fields(layers, width)
    )
    hidden = parts.label_hidden(posts, *_span_inputs(graph))
    scores = parts.chain_scores(hidden)
    shape: Shape = ["spans", len(settings.chains)]
    graph.output(scores, "scores", np.float32, shape, "Each chain's score.")
    graph.output(graph.op("Softmax", scores), "probabilities", np.float32, shape, "Their softmax.")
    shape = ["spans", settings.label_width]
    graph.output(hidden, "hidden", np.uint8, shape, "For choosing function tags.")
    return graph.build()


def _functions_graph(layers: SpanLayers) -> bytes:
    graph = GraphBuilder("functions", "The function tags of labelled phrases.")
    shape: Shape = ["spans", layers.settings.label_width]
    hidden = graph.input("hidden", np.uint8, shape, "From the graph of chains.")
    chains = graph.input("chains", np.int64, ["spans"], "Each phrase's place in `span.chains`.")
    chosen = SpanGraph(graph, layers).functions(hidden, chains)
    graph.output(chosen, "functions", np.int64, ["spans"], "Its place in `span.functions`.")
    return graph.build()


def _span_inputs(graph: GraphBuilder) -> tuple[str, str]:
    starts = graph.input("starts", np.int64, ["spans"], "The fencepost where each span starts.")
    return starts, graph.input("ends", np.int64, ["spans"], "The fencepost where it ends.")


def _post_fields(layers: SpanLayers, width: int) -> list[tuple[str, type, int]]:
    terms = layers.settings.span_width
    return [
        ("around", np.uint8, 2 * width),
        ("left", np.float32, terms),
        ("right", np.float32, terms),
    ]
