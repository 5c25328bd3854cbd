"""Layers in integer arithmetic as parts of a graph."""

from collections.abc import Sequence

import numpy as np

from treefold_export.ops.graph import GraphBuilder
from treefold_reference.neural.integer import Layer


def scores_of(graph: GraphBuilder, layer: Layer, inputs: Sequence[str]) -> str:
    x = _side_by_side(graph, inputs)
    scales = (2.0**-layer.shifts).astype(np.float32)
    product = graph.cast(graph.op("MatMulInteger", x, layer.weights), np.float32)
    scaled = graph.op("Mul", product, graph.op("Mul", late_one(graph, x), scales))
    return graph.op("Add", scaled, layer.bias.astype(np.float32) * scales)


def activations_of(graph: GraphBuilder, layer: Layer, inputs: Sequence[str]) -> str:
    """A convolution over one position is the only operator that does it all in a single pass.

    onnxruntime keeps channels last for it, so the transposes cost nothing.
    """
    fan_in, width = layer.weights.shape
    x = graph.op("Reshape", _side_by_side(graph, inputs), np.array([1, -1, 1, fan_in]))
    kernels = graph.op("Unsqueeze", graph.op("Transpose", layer.weights), np.array([2, 3]))
    as_they_are = np.float32(1), np.uint8(0)
    y = graph.op(
        "QLinearConv",
        *(graph.op("Transpose", x, perm=[0, 3, 1, 2]), *as_they_are),
        *(kernels, (2.0**-layer.shifts).astype(np.float32), np.int8(0)),
        *(*as_they_are, layer.bias),
    )
    return graph.op("Reshape", graph.op("Transpose", y, perm=[0, 2, 3, 1]), np.array([-1, width]))


def late_one(graph: GraphBuilder, value: str) -> str:
    """The number 1, which onnxruntime cannot know until `value` is given.

    It fuses an integer product with its scaling only if the scale is itself a product at run time.
    """
    return graph.cast(graph.op("GreaterOrEqual", graph.op("Size", value), np.int64(0)), np.float32)


def _side_by_side(graph: GraphBuilder, inputs: Sequence[str]) -> str:
    return inputs[0] if len(inputs) == 1 else graph.op("Concat", *inputs, axis=1)
