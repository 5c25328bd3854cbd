"""A pretrained encoder as part of a graph, in exactly the reference's arithmetic."""

import numpy as np

from treefold_export.neural.layers import late_one
from treefold_export.ops.graph import GraphBuilder
from treefold_reference.neural.integer import ZERO_BYTE
from treefold_reference.neural.transformer import (
    GELU_INPUT_ROUNDER,
    GELU_OUTPUT_ROUNDER,
    LARGEST_INPUT,
    SMALLEST_PEAK,
)
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import TransformerSettings

_ZERO = np.uint8(ZERO_BYTE)
_LAST_AXIS = np.array([1])


class TransformerGraph:
    """States are (rows × pieces, width), and attention alone sees where the rows end."""

    def __init__(self, graph: GraphBuilder, model: ModelFile, name: str) -> None:
        self._graph, self._model, self._name = graph, model, name
        self._settings = settings = model.settings(TransformerSettings, name)
        self._tables = [form.name for form in settings.forms] + [h.name for h in settings.hints]

    def inputs(self) -> tuple[str, str, str]:
        graph, shape = self._graph, ["rows", "pieces"]
        doc = "Runs of word pieces, all of one length, each between the two marks."
        pieces = graph.input("pieces", np.int64, shape, doc)
        doc = "For each piece, the row of each word form and hint of its token; 0 on the marks."
        forms = graph.input("forms", np.int64, [*shape, len(self._tables)], doc)
        doc = "Where each token's last piece is, counting through all the rows."
        return pieces, forms, graph.input("lasts", np.int64, ["tokens"], doc)

    def encoding(self, pieces: str, forms: str, lasts: str) -> str:
        """(tokens, width) bytes, from values like those of `inputs`."""
        graph, settings = self._graph, self._settings
        shape = graph.op("Shape", pieces)
        self._zeros = graph.op("Expand", _ZERO, graph.op("ReduceProd", shape))
        self._one = late_one(graph, pieces)
        places = graph.op("Range", np.int64(0), graph.op("Gather", shape, np.int64(1)), np.int64(1))
        x = graph.op("Add", self._look_up("pieces", pieces), self._look_up("positions", places))
        for column, table in enumerate(self._tables):
            rows = graph.op("Gather", forms, np.int64(column), axis=2)
            x = graph.op("Add", x, self._look_up(table, rows))
        x = self._norm("norm", graph.op("Reshape", x, np.array([-1, settings.width])))
        for number in range(settings.depth):
            layer = f"layer{number}"
            attended = self._attention(self._linear(f"{layer}/project", x), shape)
            if number == settings.depth - 1:  # no piece looks at another from here on
                x, attended = (graph.op("Gather", each, lasts) for each in (x, attended))
                self._zeros = graph.op("Gather", self._zeros, lasts)
            x = graph.op("Add", x, self._linear(f"{layer}/mix", attended))
            x = self._norm(f"{layer}/first_norm", x)
            expanded = self._expanded(f"{layer}/expand", x)
            x = graph.op("Add", x, self._linear(f"{layer}/contract", expanded))
            x = self._norm(f"{layer}/second_norm", x)
        steps = graph.op("Div", x, self._array("output/step"))
        moved = graph.op("Add", steps, self._array("output/zero"))
        return graph.op("QuantizeLinear", moved, np.float32(1), np.uint8(0))

    def _attention(self, projected: str, shape: str) -> str:
        graph, heads, width = self._graph, self._settings.heads, self._settings.width
        size = width // heads
        by_head = graph.op("Concat", shape, np.array([3 * heads, size]), axis=0)
        parts = graph.op("Transpose", graph.op("Reshape", projected, by_head), perm=[0, 2, 1, 3])
        queries, keys, values = (
            graph.cast(each, np.float64)
            for each in graph.op_with(3, "Split", parts, axis=1, num_outputs=3)
        )
        # onnxruntime would fold a constant into the product as a float32.
        scale = graph.op("Mul", graph.cast(self._one, np.float64), np.float64(size**-0.5))
        keys = graph.op("Transpose", keys, perm=[0, 1, 3, 2])
        products = graph.op("MatMul", graph.op("Mul", queries, scale), keys)
        mixed = graph.cast(graph.op("MatMul", graph.op("Softmax", products), values), np.float32)
        mixed = graph.op("Transpose", mixed, perm=[0, 2, 1, 3])
        return graph.op("Reshape", mixed, np.array([-1, width]))

    def _linear(self, name: str, x: str) -> str:
        return self._graph.op("Add", self._product(name, x), self._array(f"{name}/bias"))

    def _product(self, name: str, x: str) -> str:
        graph = self._graph
        peaks = graph.op("ReduceMax", graph.op("Abs", x), _LAST_AXIS, keepdims=0)
        peaks = graph.op("Max", peaks, np.float32(SMALLEST_PEAK))
        steps = graph.op("Div", peaks, np.float32(LARGEST_INPUT))
        rounded = graph.op("QuantizeLinear", x, steps, self._zeros, axis=0)
        weights = self._array(f"{name}/weights")
        product = graph.cast(graph.op("MatMulInteger", rounded, weights, _ZERO), np.float32)
        scales = graph.op("Mul", self._one, self._scales(f"{name}/weights").ravel())
        by_column = graph.op("Mul", product, scales)
        return graph.op("Mul", by_column, graph.op("Unsqueeze", steps, _LAST_AXIS))

    def _norm(self, name: str, x: str) -> str:
        graph, settings = self._graph, self._settings
        precise = graph.cast(x, np.float64)
        mean = graph.op("ReduceMean", precise, _LAST_AXIS)
        square = graph.op("ReduceMean", graph.op("Mul", precise, precise), _LAST_AXIS)
        variance = graph.op("Sub", square, graph.op("Mul", mean, mean))
        spread = graph.op("Sqrt", graph.op("Add", variance, np.float64(settings.epsilon)))
        gain = graph.cast(graph.op("Reciprocal", spread), np.float32)
        standard = graph.op("Mul", graph.op("Sub", x, graph.cast(mean, np.float32)), gain)
        scaled = graph.op("Mul", standard, self._array(f"{name}/weights"))
        return graph.op("Add", scaled, self._array(f"{name}/bias"))

    def _expanded(self, name: str, x: str) -> str:
        graph, bias = self._graph, self._array(f"{name}/bias")
        x = graph.op("Add", self._product(name, x), graph.op("Add", bias, GELU_INPUT_ROUNDER))
        # onnxruntime runs these six operators as one, if what is added is a vector.
        x = graph.op("Add", x, np.full(len(bias), -GELU_INPUT_ROUNDER))
        error = graph.op("Erf", graph.op("Div", x, np.float32(2**0.5)))
        x = graph.op("Mul", x, graph.op("Add", error, np.float32(1)))
        x = graph.op("Mul", x, np.float32(0.5))
        return graph.op("Sub", graph.op("Add", x, GELU_OUTPUT_ROUNDER), GELU_OUTPUT_ROUNDER)

    def _look_up(self, table: str, rows: str) -> str:
        graph = self._graph
        whole = graph.cast(graph.op("Gather", self._array(table), rows), np.float32)
        return graph.op("Mul", whole, graph.op("Gather", self._scales(table), rows))

    def _scales(self, key: str) -> np.ndarray:
        return self._array(f"{key}/scales")

    def _array(self, key: str) -> np.ndarray:
        return self._model.array(f"{self._name}/transformer/{key}")
