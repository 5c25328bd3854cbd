"""The convolutional encoder as part of a graph. Its first layer sees each token alone."""

import numpy as np

from treefold_export.neural.layers import activations_of
from treefold_export.ops.graph import GraphBuilder
from treefold_reference.neural.convolutional import ConvolutionalEncoder


def forms_input(graph: GraphBuilder, encoder: ConvolutionalEncoder) -> str:
    doc = "The row of each word form, and then of each hint; 0 if unknown."
    return graph.input("forms", np.int64, ["tokens", len(encoder.tables)], doc)


def neighbours_input(graph: GraphBuilder, encoder: ConvolutionalEncoder) -> str:
    reach = encoder.settings.reach
    doc = f"1 + the row of the token at each offset from -{reach} to {reach}; 0 past an end."
    return graph.input("neighbours", np.int64, ["tokens", 2 * reach + 1], doc)


def word_vectors(graph: GraphBuilder, encoder: ConvolutionalEncoder, forms: str) -> str:
    """The first layer's bytes."""
    columns = graph.op("Transpose", forms)
    embedded = [
        graph.op("Gather", table, graph.op("Gather", columns, np.int64(column)))
        for column, table in enumerate(encoder.tables)
    ]
    return activations_of(graph, encoder.layers[0], embedded)


def in_context(
    graph: GraphBuilder, encoder: ConvolutionalEncoder, vectors: str, neighbours: str
) -> str:
    """The last layer's bytes, from the first's."""
    settings, encoding = encoder.settings, vectors
    windows = {
        offsets: _columns(graph, neighbours, np.add(offsets, settings.reach))
        for offsets in dict.fromkeys(layer.offsets for layer in settings.layers[1:])
    }
    for number, layer in enumerate(encoder.layers[1:], 1):
        bounded = graph.op("Concat", encoder.boundaries[number - 1], encoding, axis=0)
        seen = graph.op("Gather", bounded, windows[settings.layers[number].offsets])
        encoding = activations_of(graph, layer, [graph.op("Flatten", seen)])
    return encoding


def _columns(graph: GraphBuilder, matrix: str, places: np.ndarray) -> str:
    """Evenly spaced columns are a slice, which takes less than half the time."""
    steps = np.unique(np.diff(places))
    if len(steps) == 1 and steps[0] > 0:
        return graph.op("Slice", matrix, places[:1], places[-1:] + 1, np.array([1]), steps)
    return graph.op("Gather", matrix, places, axis=1)
