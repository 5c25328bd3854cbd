"""A network's parameters, and one pass through them on a tape."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from treefold_reference.neural.tape import Tape, Value


class Gradient(NamedTuple):
    rows: np.ndarray | slice
    values: np.ndarray


class Pass(NamedTuple):
    loss: float
    gradients: dict[str, Gradient]
    activations: dict[str, np.ndarray]  # of each hidden layer
    layer_inputs: dict[str, list[np.ndarray]]  # what each layer read, to be laid side by side


class Network:
    """Parameters are named as the model file's members are."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.parameters: dict[str, np.ndarray] = {}
        self.tables: list[str] = []
        self.layers: dict[str, list[str]] = {}  # in order, each with what is laid side by side
        self.widths: dict[str, int] = {}
        # For a residual layer, the weights that would pass its input on unchanged.
        self.shortcuts: dict[str, np.ndarray] = {}
        self._rng = rng

    def add_table(self, name: str, rows: int, width: int, spread: float) -> None:
        self.parameters[name] = spread * self._rng.standard_normal((rows, width), dtype=np.float32)
        self.tables.append(name)
        self.widths[name] = width

    def add_layer(self, name: str, inputs: Sequence[str], width: int, gain: float = 1) -> None:
        fan_in = sum(self.widths[each] for each in inputs)
        weights = self._rng.standard_normal((fan_in, width), dtype=np.float32) / fan_in**0.5
        self.parameters[f"{name}/weights"] = gain * weights
        self.parameters[f"{name}/bias"] = np.full((1, width), 0.05, np.float32)
        self.layers[name] = list(inputs)
        self.widths[name] = width

    def add_boundary(self, layer: str) -> None:
        """A learned row 0 above the layer's output, which stands for what lies past an end."""
        self.parameters[f"{layer}/boundary"] = np.full((1, self.widths[layer]), 0.5, np.float32)


class Forward:
    """One forward pass: the parameters that it touched, and the activations that it gave.

    Without `rng` there is no noise.
    """

    def __init__(
        self, parameters: Mapping[str, np.ndarray], rng: np.random.Generator | None = None
    ) -> None:
        self.rng, self.tape = rng, Tape(rng)
        self.activations: dict[str, np.ndarray] = {}
        self._layer_inputs: dict[str, list[np.ndarray]] = {}
        self._parameters = parameters
        self._uses: dict[str, list[tuple[np.ndarray | slice, Value]]] = {}

    def parameter(self, name: str, rows: np.ndarray | slice = slice(None)) -> Value:
        """`rows` are distinct. The gradients of all uses of one parameter add up."""
        value = Value(self._parameters[name][rows])
        self._uses.setdefault(name, []).append((rows, value))
        return value

    def embed(self, table: str, rows: np.ndarray) -> Value:
        distinct, picks = np.unique(rows, return_inverse=True)
        return self.tape.rows(self.parameter(table, distinct), picks)

    def affine(
        self, name: str, inputs: Sequence[Value], skip: int = 0, shortcut: np.ndarray | None = None
    ) -> Value:
        """`skip` leaves out that many rows from the top, where the boundary is.

        A `shortcut` is added to the weights, which costs less than adding the input to the output.
        """
        if skip:
            inputs = [self.tape.block(each, slice(skip, None)) for each in inputs]
        self._layer_inputs[name] = [each.data for each in inputs]
        weights, bias = self.parameter(f"{name}/weights"), self.parameter(f"{name}/bias")
        if shortcut is not None:
            weights = self.tape.add(weights, Value(shortcut))
        return self.tape.affine(inputs, weights, bias)

    def hidden(self, name: str, inputs: Sequence[Value], dropout: float) -> Value:
        return self.activate(name, self.affine(name, inputs), dropout)

    def activate(self, name: str, total: Value, dropout: float) -> Value:
        """relu(total), under the layer's boundary row if it has one."""
        if f"{name}/boundary" in self._parameters:
            total = self.tape.vstack(self.parameter(f"{name}/boundary"), total)
        output = self.tape.dropout(self.tape.relu(total), dropout)
        self.activations[name] = output.data
        return output

    def finish(self, loss: float) -> Pass:
        """Pass back the gradients that the losses left on their scores."""
        self.tape.backward()
        gradients = {}
        for name, uses in self._uses.items():
            parts = [Gradient(rows, use.gradient) for rows, use in uses if use.gradient is not None]
            if parts:
                gradients[name] = _total(parts, self._parameters[name])
        return Pass(loss, gradients, self.activations, self._layer_inputs)


def _total(parts: Sequence[Gradient], parameter: np.ndarray) -> Gradient:
    if len(parts) == 1:
        return parts[0]
    total, is_used = np.zeros_like(parameter), np.zeros(len(parameter), dtype=bool)
    for rows, values in parts:
        total[rows] += values
        is_used[rows] = True
    return Gradient(np.flatnonzero(is_used), total[is_used])
