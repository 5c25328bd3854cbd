"""A small builder of ONNX graphs."""

from collections.abc import Sequence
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

    def input(self, name: str, dtype: DTypeLike, shape: Shape, doc: str) -> str:
        self._graph.input.append(_describe(name, dtype, shape, doc))
        return name

    def output(self, value: str, name: str, dtype: DTypeLike, shape: Shape, doc: str) -> None:
        self._graph.node.append(helper.make_node("Identity", [value], [name]))
        self._graph.output.append(_describe(name, dtype, shape, doc))

    def constant(self, array: np.ndarray | np.generic, name: str | None = None) -> str:
        name = name or f"constant_{len(self._graph.initializer)}"
        self._graph.initializer.append(numpy_helper.from_array(np.asarray(array), name))
        return name

    def op(self, operator: str, *inputs: str | np.ndarray | np.generic, **attributes: Any) -> str:
        """Add an operator with one output, and return that output."""
        names = [each if isinstance(each, str) else self.constant(each) for each in inputs]
        result = f"{operator.lower()}_{len(self._graph.node)}"
        domain = "ai.onnx.ml" if operator in _ML_OPERATORS else None
        node = helper.make_node(operator, names, [result], domain=domain, **attributes)
        self._graph.node.append(node)
        return result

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
        domains = sorted({"", *(node.domain for node in self._graph.node)})
        model = helper.make_model(
            self._graph,
            producer_name="treefold",
            ir_version=_IR_VERSION,
            opset_imports=[helper.make_opsetid(domain, _OPSETS[domain]) for domain in domains],
        )
        onnx.checker.check_model(model, full_check=True)
        return model.SerializeToString()


def _describe(name: str, dtype: DTypeLike, shape: Shape, doc: str) -> onnx.ValueInfoProto:
    element = helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
    return helper.make_tensor_value_info(name, element, shape, doc_string=doc)
