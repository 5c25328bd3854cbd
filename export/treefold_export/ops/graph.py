"""A small builder of ONNX graphs."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import onnx
from numpy.typing import DTypeLike
from onnx import helper, numpy_helper

# The oldest versions that have every operator used, so that old runtimes can load the graphs.
_OPSETS = {"": 19, "ai.onnx.ml": 3}
_IR_VERSION = 9
_ML_OPERATORS = {"LabelEncoder", "TreeEnsembleRegressor"}

Shape = Sequence[int | str]


class GraphBuilder:
    """Values are names. An operator's input may also be an array, which becomes a constant."""

    def __init__(self, name: str, doc: str) -> None:
        self._graph = helper.make_graph([], name, [], [], doc_string=doc)
        self._domains = {""}
        self._subgraphs = 0
        self._prefix = ""  # keeps the names of each subgraph apart from all others

    def input(self, name: str, dtype: DTypeLike, shape: Shape, doc: str) -> str:
        self._graph.input.append(_describe(name, dtype, shape, doc))
        return name

    def output(self, value: str, name: str, dtype: DTypeLike, shape: Shape, doc: str) -> None:
        self._graph.node.append(helper.make_node("Identity", [value], [name]))
        self._graph.output.append(_describe(name, dtype, shape, doc))

    def constant(self, array: np.ndarray | np.generic, name: str | None = None) -> str:
        name = name or f"{self._prefix}constant_{len(self._graph.initializer)}"
        self._graph.initializer.append(numpy_helper.from_array(np.asarray(array), name))
        return name

    def op(self, operator: str, *inputs: str | np.ndarray | np.generic, **attributes: Any) -> str:
        """Add an operator with one output, and return that output."""
        return self.op_with(1, operator, *inputs, **attributes)[0]

    def op_with(
        self, outputs: int, operator: str, *inputs: str | np.ndarray | np.generic, **attributes: Any
    ) -> list[str]:
        """Add an operator with this many outputs, and return them."""
        names = [each if isinstance(each, str) else self.constant(each) for each in inputs]
        first = f"{self._prefix}{operator.lower()}_{len(self._graph.node)}"
        results = [first, *(f"{first}_{number}" for number in range(1, outputs))]
        domain = "ai.onnx.ml" if operator in _ML_OPERATORS else None
        self._domains.add(domain or "")
        node = helper.make_node(operator, names, results, domain=domain, **attributes)
        self._graph.node.append(node)
        return results

    @contextmanager
    def subgraph(self) -> Iterator[onnx.GraphProto]:
        """What is added in this block goes into a new graph, the body of a `Loop` or an `If`."""
        outer = self._graph, self._prefix
        self._subgraphs += 1
        name = f"body{self._subgraphs}"
        self._graph, self._prefix = helper.make_graph([], name, [], []), f"{name}_"
        try:
            yield self._graph
        finally:
            self._graph, self._prefix = outer

    def cast(self, value: str, dtype: DTypeLike) -> str:
        return self.op("Cast", value, to=helper.np_dtype_to_tensor_dtype(np.dtype(dtype)))

    def row_of(self, keys: str, known: np.ndarray) -> str:
        """For each int64 key, 1 + its index in `known`, or 0 if it is not there."""
        # LabelEncoder needs at least one key.
        known_keys, rows = known.tolist() or [0], list(range(1, len(known) + 1)) or [0]
        return self.op(
            "LabelEncoder", keys, keys_int64s=known_keys, values_int64s=rows, default_int64=0
        )

    def build(self) -> bytes:
        """The checked, serialised model."""
        if not self._subgraphs:  # they may read a value under its first name
            _name_outputs_directly(self._graph)
        domains = sorted(self._domains)
        model = helper.make_model(
            self._graph,
            producer_name="treefold",
            ir_version=_IR_VERSION,
            opset_imports=[helper.make_opsetid(domain, _OPSETS[domain]) for domain in domains],
        )
        onnx.checker.check_model(model, full_check=True)
        return model.SerializeToString()


def _name_outputs_directly(graph: onnx.GraphProto) -> None:
    """Drop each output's `Identity`, which onnxruntime may otherwise run as a copy."""
    outputs = {value.name for value in graph.output}
    inner = {name for node in graph.node for name in node.output} - outputs
    renamed = {}
    for node in list(graph.node):
        if node.op_type == "Identity" and node.output[0] in outputs and node.input[0] in inner:
            inner.remove(node.input[0])
            renamed[node.input[0]] = node.output[0]
            graph.node.remove(node)
    for node in graph.node:
        for names in (node.input, node.output):
            names[:] = [renamed.get(name, name) for name in names]


def _describe(name: str, dtype: DTypeLike, shape: Shape, doc: str) -> onnx.ValueInfoProto:
    element = helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
    return helper.make_tensor_value_info(name, element, shape, doc_string=doc)
