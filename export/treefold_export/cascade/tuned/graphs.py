"""The dense chunkers as graphs in integer arithmetic."""

import numpy as np

from treefold_export.neural.layers import activations_of, scores_of
from treefold_export.ops.graph import GraphBuilder, Shape
from treefold_reference.cascade.tuned.chunker import DenseChunker
from treefold_reference.cascade.tuned.inputs import NODE_SYMBOLS, NODE_TOKENS
from treefold_reference.tagging.neural import NeuralTagger
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.cascade import NETWORKS


def export_dense_chunkers(model: ModelFile) -> None:
    tagger = NeuralTagger(model)
    for name in NETWORKS:
        chunker = DenseChunker(model, tagger, name)
        model.add_graph(f"{name}/node", node_graph(chunker, tagger))
        model.add_graph(f"{name}/chunker", chunker_graph(chunker))


def node_graph(chunker: DenseChunker, tagger: NeuralTagger) -> bytes:
    graph = GraphBuilder("node", "The vector of a leaf or phrase.")
    tokens = graph.input(
        "tokens",
        np.uint8,
        ["nodes", NODE_TOKENS, len(tagger.output.weights)],
        "Encodings of the head word, the first word, the last word and the last child's head word.",
    )
    symbols = graph.input(
        "symbols",
        np.int64,
        ["nodes", NODE_SYMBOLS],
        "Symbols of the node, its head word, and its first, second and last child; 0 if unknown.",
    )
    sizes = graph.input("sizes", np.int64, ["nodes"], "The class of its length and child count.")
    inputs = [
        graph.op("Flatten", tokens),
        graph.op("Flatten", graph.op("Gather", chunker.symbols, symbols)),
        graph.op("Gather", chunker.sizes, sizes),
    ]
    width = chunker.boundary.shape[1]
    vectors = activations_of(graph, chunker.node, inputs)
    graph.output(vectors, "vectors", np.uint8, ["nodes", width], "Each node's vector.")
    boundary = graph.constant(chunker.boundary)
    graph.output(boundary, "boundary", np.uint8, [1, width], "The vector beyond a sequence's ends.")
    return graph.build()


def chunker_graph(chunker: DenseChunker) -> bytes:
    graph = GraphBuilder("chunker", "State scores of the chunker, on every level.")
    shape: Shape = ["positions", len(chunker.settings.window), chunker.boundary.shape[1]]
    window = graph.input("window", np.uint8, shape, "Vectors of the nodes around the position.")
    contexts = graph.input(
        "contexts", np.int64, ["positions"], "The level, and which of those nodes are fresh."
    )
    inputs = [graph.op("Flatten", window), graph.op("Gather", chunker.contexts, contexts)]
    for layer in chunker.layers:
        inputs = [activations_of(graph, layer, inputs)]
    labels = len(chunker.output.bias)
    scores = scores_of(graph, chunker.output, inputs)
    graph.output(scores, "scores", np.float32, ["positions", labels], "Each BIO label's score.")
    return graph.build()
