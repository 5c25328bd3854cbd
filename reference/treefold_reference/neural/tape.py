"""Reverse-mode differentiation of the few operations that the networks use."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse


class Value:
    """A matrix, and the gradient of the loss with respect to it once that is known."""

    def __init__(self, data: np.ndarray, is_frozen: bool = False) -> None:
        self.data, self.is_frozen = data, is_frozen  # nobody needs a frozen value's gradient
        self.gradient: np.ndarray | None = None

    def accumulate(self, gradient: np.ndarray) -> None:
        self.gradient = gradient if self.gradient is None else self.gradient + gradient


class Tape:
    """Records a forward pass. Without `rng` there is no dropout."""

    def __init__(self, rng: np.random.Generator | None = None) -> None:
        self._rng = rng
        self._steps: list[tuple[Value, Callable[[np.ndarray], None]]] = []

    def backward(self) -> None:
        """Pass the gradients accumulated on outputs back to everything that fed them."""
        for output, step in reversed(self._steps):
            if output.gradient is not None:
                step(output.gradient)

    def rows(self, source: Value, rows: np.ndarray) -> Value:
        """`source[rows]` with each row's picks side by side."""
        columns = source.data.shape[1]
        width = columns * math.prod(rows.shape[1:])

        def backward(gradient: np.ndarray) -> None:
            picks = sparse.csc_array(
                (np.ones(rows.size, gradient.dtype), rows.ravel(), np.arange(rows.size + 1)),
                shape=(len(source.data), rows.size),
            )
            source.accumulate(picks @ gradient.reshape(rows.size, columns))

        return self.record(source.data.take(rows, axis=0).reshape(len(rows), width), backward)

    def affine(self, inputs: Sequence[Value], weights: Value, bias: Value) -> Value:
        """The inputs side by side, times `weights`, plus `bias`."""
        cuts = np.cumsum([each.data.shape[1] for each in inputs])[:-1]
        blocks = list(zip(inputs, np.split(weights.data, cuts), strict=True))

        def backward(gradient: np.ndarray) -> None:
            bias.accumulate(np.ones((1, len(gradient)), gradient.dtype) @ gradient)
            weights.accumulate(np.concatenate([each.data.T @ gradient for each in inputs]))
            for each, block in blocks:
                if not each.is_frozen:
                    each.accumulate(gradient @ block.T)

        total = inputs[0].data @ blocks[0][1]
        for each, block in blocks[1:]:
            total += each.data @ block
        total += bias.data
        return self.record(total, backward)

    def summed_rows(self, source: Value, rows: np.ndarray) -> Value:
        """`source[rows]` with each row's picks added up."""
        starts = np.arange(0, rows.size + 1, rows.shape[1])
        picks = sparse.csr_array(
            (np.ones(rows.size, source.data.dtype), rows.ravel(), starts),
            shape=(len(rows), len(source.data)),
        )
        return self.record(
            picks @ source.data, lambda gradient: source.accumulate(picks.T @ gradient)
        )

    def vstack(self, *parts: Value) -> Value:
        """Each part's rows below those of the part before."""
        cuts = np.cumsum([len(part.data) for part in parts[:-1]])

        def backward(gradient: np.ndarray) -> None:
            for part, share in zip(parts, np.split(gradient, cuts), strict=True):
                part.accumulate(share)

        return self.record(np.concatenate([part.data for part in parts]), backward)

    def hsplit(self, source: Value, count: int) -> list[Value]:
        """The columns in equal parts. Every part must get a gradient."""
        parts = [Value(each) for each in np.hsplit(source.data, count)]

        def backward(_: np.ndarray) -> None:
            source.accumulate(np.hstack([part.gradient for part in parts]))  # type: ignore[misc]

        self._steps.append((parts[0], backward))
        return parts

    def block(self, source: Value, rows: slice) -> Value:
        def backward(gradient: np.ndarray) -> None:
            whole = np.zeros_like(source.data)
            whole[rows] = gradient
            source.accumulate(whole)

        return self.record(source.data[rows], backward)

    def add(self, first: Value, second: Value, factor: float = 1) -> Value:
        """first + factor × second."""

        def backward(gradient: np.ndarray) -> None:
            first.accumulate(gradient)
            second.accumulate(gradient if factor == 1 else factor * gradient)

        scaled = second.data if factor == 1 else factor * second.data
        return self.record(first.data + scaled, backward)

    def running_sum(self, source: Value) -> Value:
        """Each row plus all those above it."""
        return self.record(
            source.data.cumsum(axis=0),
            lambda gradient: source.accumulate(gradient[::-1].cumsum(axis=0)[::-1]),
        )

    def relu(self, source: Value) -> Value:
        output = np.maximum(source.data, 0)
        return self.record(output, lambda gradient: source.accumulate(gradient * (output > 0)))

    def dropout(self, source: Value, rate: float) -> Value:
        """Zero a random share of the entries, and scale up the rest."""
        if self._rng is None or not rate:
            return source
        data, cut = source.data, round(256 * rate)
        noise = self._rng.bit_generator.random_raw(data.size // 8 + 1).view(np.uint8)
        kept = noise[: data.size].reshape(data.shape) >= cut
        factors = kept * data.dtype.type(256 / (256 - cut))
        return self.record(data * factors, lambda gradient: source.accumulate(gradient * factors))

    def record(self, data: np.ndarray, backward: Callable[[np.ndarray], None]) -> Value:
        """A result, and the function that passes its gradient on to what it was made from."""
        output = Value(data)
        self._steps.append((output, backward))
        return output
