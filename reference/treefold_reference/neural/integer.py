"""Layers in integer arithmetic, and rounding trained layers to them.

Inputs and activations are bytes and weights have seven bits. Every sum is then an integer that
float32 holds exactly, and the 16-bit pair sums of x86 byte multiplication cannot saturate. So every
machine computes the same scores.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treefold_trees.model.file import ModelFile

LARGEST_WEIGHT = 63
_FINEST_SCORE_BITS = 12
ZERO_BYTE = 128  # what stands for 0 where values have either sign
_TINY = 1e-6
_FINEST_STEP = 1e-3
_DAMPING = 0.01


class Quantisation(NamedTuple):
    """How bytes stand for reals, column by column: real = (byte - zero) * step."""

    step: np.ndarray
    zero: np.ndarray
    sample: np.ndarray | None = None  # rows of reals, on which a layer that reads them is rounded

    def encode(self, reals: np.ndarray) -> np.ndarray:
        return np.clip(np.rint(reals / self.step + self.zero), 0, 255).astype(np.uint8)

    @classmethod
    def join(cls, parts: Sequence["Quantisation"]) -> "Quantisation":
        steps, zeros = [part.step for part in parts], [part.zero for part in parts]
        return cls(np.concatenate(steps), np.concatenate(zeros))

    @classmethod
    def of_table(cls, table: np.ndarray) -> "Quantisation":
        return cls.of_peaks(np.abs(table).max(axis=0))

    @classmethod
    def of_peaks(cls, peaks: np.ndarray) -> "Quantisation":
        return cls.signed(np.maximum(peaks, _TINY) / (ZERO_BYTE - 1))

    @classmethod
    def signed(cls, step: np.ndarray) -> "Quantisation":
        return cls(step.astype(np.float64), np.full(len(step), ZERO_BYTE))

    @classmethod
    def of_range(cls, sample: np.ndarray) -> "Quantisation":
        """Each column's bytes cover the values that it has in `sample`."""
        low, high = sample.min(axis=0).astype(np.float64), sample.max(axis=0)
        step = np.maximum(high - low, 255 * _FINEST_STEP) / 255
        return cls(step, np.rint(-low / step))


class Layer(NamedTuple):
    weights: np.ndarray  # (inputs, outputs) int8
    bias: np.ndarray  # (outputs,) int32
    shifts: np.ndarray  # (outputs,) each output is divided by 2 to this power

    @property
    def nonzero_weights(self) -> int:
        return int(np.count_nonzero(self.weights) + np.count_nonzero(self.bias))

    def scores(self, *inputs: np.ndarray) -> np.ndarray:
        """(x W + b) / 2^shift, where x is the inputs' rows laid side by side."""
        x = np.hstack([each.reshape(len(each), -1) for each in inputs]).astype(np.float64)
        return (x @ self.weights + self.bias) / 2.0**self.shifts

    def activations(self, *inputs: np.ndarray) -> np.ndarray:
        """The scores, rounded half to even and clipped to a byte. Clipping at 0 is the ReLU."""
        return np.clip(np.rint(self.scores(*inputs)), 0, 255).astype(np.uint8)

    def save(self, model: ModelFile, name: str) -> None:
        for part, array in self._asdict().items():
            model.add_array(f"{name}/{part}", array)

    @classmethod
    def load(cls, model: ModelFile, name: str) -> "Layer":
        return cls(*(model.array(f"{name}/{part}") for part in cls._fields))


def quantise_hidden_layer(
    weights: np.ndarray, bias: np.ndarray, inputs: Quantisation, peaks: np.ndarray
) -> tuple[Layer, Quantisation]:
    """The layer on bytes, and its outputs' quantisation. `peaks` are their largest values."""
    scaled = weights * inputs.step[:, None]
    unit = np.maximum(np.abs(scaled).max(axis=0), _TINY) / LARGEST_WEIGHT
    # A unit that never fired on the sample must not get a scale on which it saturates at once.
    peaks = np.maximum(peaks, max(float(np.median(peaks)) / 2, _TINY))
    shifts = np.ceil(np.log2(peaks / 255 / unit))
    return _rounded(scaled, bias, inputs, unit, shifts), Quantisation(unit * 2**shifts, 0 * unit)


def quantise_layer_to(
    weights: np.ndarray, bias: np.ndarray, inputs: Quantisation, outputs: Quantisation
) -> Layer:
    """The layer on bytes, whose activations have the given quantisation and are not rectified."""
    scaled = weights * inputs.step[:, None]
    room = LARGEST_WEIGHT * outputs.step / np.maximum(np.abs(scaled).max(axis=0), _TINY)
    shifts = np.minimum(np.floor(np.log2(room)), _FINEST_SCORE_BITS)
    moved = bias.ravel() + outputs.zero * outputs.step
    return _rounded(scaled, moved, inputs, outputs.step / 2**shifts, shifts)


def quantise_output_layer(weights: np.ndarray, bias: np.ndarray, inputs: Quantisation) -> Layer:
    """The layer on bytes, with scores in their own units, on a grid."""
    scaled = weights * inputs.step[:, None]
    room = LARGEST_WEIGHT / np.maximum(np.abs(scaled).max(axis=0), _TINY)
    shifts = np.minimum(np.floor(np.log2(room)), _FINEST_SCORE_BITS)
    return _rounded(scaled, bias, inputs, 2**-shifts, shifts)


def factor_steps(
    left_peaks: np.ndarray, right_peaks: np.ndarray, scale: float, finest_shift: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Steps for the signed bytes of two vectors, and a shift, such that `scale` times their dot
    product is that of the bytes over 2^shift. Each row of peaks is a pair of vectors of its own.
    """
    left, right = (np.maximum(each, _TINY) / (ZERO_BYTE - 1) for each in (left_peaks, right_peaks))
    units = scale * left.astype(np.float64) * right
    shifts = np.minimum(np.floor(-np.log2(units.max(axis=-1))), finest_shift)
    slack = np.sqrt(2 ** -shifts[..., None] / units)
    return left * slack, right * slack, shifts


def _rounded(
    scaled: np.ndarray, bias: np.ndarray, inputs: Quantisation, unit: np.ndarray, shifts: np.ndarray
) -> Layer:
    weights, drift = np.rint(scaled / unit), 0
    if inputs.sample is not None and len(inputs.sample):
        sample = inputs.sample / inputs.step
        weights = _rounded_with_feedback(scaled / unit, sample)
        drift = sample.mean(axis=0) @ (scaled / unit - weights)
    whole_bias = np.rint(bias.ravel() / unit + drift) - inputs.zero @ weights
    return Layer(weights.astype(np.int8), whole_bias.astype(np.int32), shifts.astype(np.int8))


def _rounded_with_feedback(weights: np.ndarray, sample: np.ndarray) -> np.ndarray:
    """Round row by row. The later rows make up for each error as far as their inputs go with its
    input in the sample. This is GPTQ (Frantar et al. 2023).
    """
    centred = sample - sample.mean(axis=0)
    covariance = centred.T @ centred
    covariance += (_DAMPING * covariance.diagonal().mean() + 1) * np.eye(len(covariance))
    spread = np.linalg.cholesky(np.linalg.inv(covariance))
    spread /= spread.diagonal()
    rounded, errors = np.empty_like(weights), np.empty_like(weights)
    for row, exact in enumerate(weights):
        wanted = exact - spread[row, :row] @ errors[:row]
        rounded[row] = np.rint(wanted).clip(-LARGEST_WEIGHT, LARGEST_WEIGHT)
        errors[row] = wanted - rounded[row]
    return rounded
