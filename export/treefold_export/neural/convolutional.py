"""The convolutional encoder as part of a graph. Its first layer sees each token alone."""

import numpy as np

from treefold_export.neural.attention import AttentionGraph
from treefold_export.neural.layers import activations_of
from treefold_export.ops.graph import GraphBuilder
from treefold_export.ops.tensor import Tensor
from treefold_reference.neural.convolutional import ConvolutionalEncoder
from treefold_trees.settings.encoders import ATTENTION_WINDOW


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


def lengths_input(graph: GraphBuilder, encoder: ConvolutionalEncoder) -> Tensor | None:
    if not encoder.attentions:
        return None
    doc = f"The tokens of each sentence. One of over {ATTENTION_WINDOW} is cut after each so many."
    return Tensor(graph, graph.input("lengths", np.int64, ["windows"], doc))


def in_context(
    graph: GraphBuilder,
    encoder: ConvolutionalEncoder,
    vectors: str,
    neighbours: str,
    lengths: Tensor | None = None,
) -> str:
    """The last layer's bytes, from the first's. Attention layers need the `lengths`."""
    settings, encoding = encoder.settings, vectors
    attention = None if lengths is None else AttentionGraph(lengths)
    windows = {
        offsets: _columns(graph, neighbours, np.add(offsets, settings.reach))
        for offsets in dict.fromkeys(layer.offsets for layer in settings.layers[1:])
        if offsets != (0,)
    }
    for number, layer in enumerate(encoder.layers[1:], 1):
        offsets, inputs = settings.layers[number].offsets, [encoding]
        if offsets != (0,):
            bounded = graph.op("Concat", encoder.boundaries[number - 1], encoding, axis=0)
            inputs = [graph.op("Flatten", graph.op("Gather", bounded, windows[offsets]))]
        if attention and number in encoder.attentions:
            inputs.append(attention.attend(encoder.attentions[number], encoding))
        encoding = activations_of(graph, layer, inputs)
    return encoding


def _columns(graph: GraphBuilder, matrix: str, places: np.ndarray) -> str:
    """Evenly spaced columns are a slice, which takes less than half the time."""
    steps = np.unique(np.diff(places))
    if len(steps) == 1 and steps[0] > 0:
        return graph.op("Slice", matrix, places[:1], places[-1:] + 1, np.array([1]), steps)
    return graph.op("Gather", matrix, places, axis=1)
