"""Attention in integer arithmetic as part of a graph. Sentences are padded to one length."""

import numpy as np

from treefold_export.neural.layers import activations_of
from treefold_export.ops.tensor import Tensor, constant
from treefold_reference.neural.attention import EXPONENTIALS, Attention
from treefold_reference.neural.integer import ZERO_BYTE

_NEVER = -(2**30)  # a logit below all others


class AttentionGraph:
    """`lengths` are those of the sentences, or of the windows of longer ones. None is 0."""

    def __init__(self, lengths: Tensor) -> None:
        self._graph = lengths.graph
        steps = lengths.op("ReduceMax", keepdims=0).range()
        is_token = steps < lengths.column()
        self._rows = lengths.offsets()[:-1].column() + steps.at_most(lengths.column() - 1)
        self._tokens = is_token.vector().places()
        mask = is_token.where(0, constant(self._graph, _NEVER, np.float32))
        self._mask = mask.op("Unsqueeze", np.array([1, 2]))
        self._distances = steps - steps.column()

    def attend(self, attention: Attention, encoding: str) -> str:
        """(tokens, width) bytes."""
        graph, heads = self._graph, len(attention.shifts)
        width = attention.project.weights.shape[1] // 3
        projected = Tensor(graph, activations_of(graph, attention.project, [encoding]), np.uint8)
        parts = projected.rows(self._rows).op("Reshape", np.array([0, 0, 3 * heads, -1]))
        parts = parts.op("Transpose", perm=[0, 2, 1, 3])
        # Each is (sentences, heads, tokens, width / heads).
        queries, keys, values = (
            Tensor(graph, each, np.uint8).op(
                "DequantizeLinear", np.float32(1), np.uint8(ZERO_BYTE), dtype=np.float32
            )
            for each in graph.op_with(3, "Split", parts.name, axis=1, num_outputs=3)
        )
        products = queries.op("MatMul", keys.op("Transpose", perm=[0, 1, 3, 2]))
        logits = products * 2.0 ** -attention.shifts[:, None, None] + self._biases(attention)
        logits += self._mask
        below_best = logits.op("ReduceMax", np.array([3])) - logits
        steps = below_best.at_most(len(EXPONENTIALS) - 1).astype(np.int32)
        weights = logits.like(EXPONENTIALS)[steps.vector()].op("Reshape", steps.op("Shape"))
        means = weights.op("MatMul", values).op("Div", weights.op("ReduceSum", np.array([3])))
        rounded = means.op("QuantizeLinear", np.float32(1), np.uint8(ZERO_BYTE), dtype=np.uint8)
        by_token = rounded.op("Transpose", perm=[0, 2, 1, 3]).op("Reshape", np.array([-1, width]))
        return by_token.rows(self._tokens).name

    def _biases(self, attention: Attention) -> Tensor:
        """(heads, tokens, tokens)"""
        farthest = attention.biases.shape[1] // 2
        columns = self._distances.at_least(-farthest).at_most(farthest) + farthest
        by_distance = constant(self._graph, attention.biases.T, np.float32).rows(columns)
        return by_distance.op("Transpose", perm=[2, 0, 1])
