"""Self-attention in integer arithmetic, with a learned bias for each distance between two tokens.

Queries, keys and values are bytes. For each head:

    logit(i, j)  = query[i] · key[j] / 2^shift + bias[j - i]       in units of 1 / LOGIT_UNITS
    weight(i, j) = EXPONENTIALS[floor(max over j of logit(i, j) - logit(i, j))]
    output[i]    = Σ weight(i, j) value[j] / Σ weight(i, j), rounded half to even

Over at most `ATTENTION_WINDOW` tokens every sum is exact in float32, and no quotient is near enough
to a half for float32's division to round it the other way.
"""

from typing import NamedTuple

import numpy as np

from treefold_reference.neural.integer import ZERO_BYTE, Layer
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import ATTENTION_WINDOW

LOGIT_UNITS = 32
EXPONENTIALS = np.rint(255 * np.exp(-np.arange(201) / LOGIT_UNITS))  # the last is 0


def distance_columns(length: int, farthest: int) -> np.ndarray:
    """(length, length): the column of the biases for j - i. Greater distances share the ends."""
    places = np.arange(length)
    return (places - places[:, None]).clip(-farthest, farthest) + farthest


class Attention(NamedTuple):
    project: Layer  # to queries, keys and values, side by side
    shifts: np.ndarray  # (heads,)
    biases: np.ndarray  # (heads, 2 × farthest + 1)

    def attend(self, encoding: np.ndarray) -> np.ndarray:
        """(tokens, width) bytes. A longer sentence is taken one window after another."""
        projected = self.project.activations(encoding).astype(int) - ZERO_BYTE
        windows = np.split(projected, range(ATTENTION_WINDOW, len(encoding), ATTENTION_WINDOW))
        return (np.vstack([self._attend(each) for each in windows]) + ZERO_BYTE).astype(np.uint8)

    def _attend(self, projected: np.ndarray) -> np.ndarray:
        length, heads = len(projected), len(self.shifts)
        queries, keys, values = projected.reshape(length, 3, heads, -1).transpose(1, 2, 0, 3)
        logits = queries @ keys.transpose(0, 2, 1) / 2.0 ** self.shifts[:, None, None]
        logits += self.biases[:, distance_columns(length, self.biases.shape[1] // 2)]
        below_best = np.floor(logits.max(axis=2, keepdims=True) - logits).astype(int)
        weights = EXPONENTIALS[np.minimum(below_best, len(EXPONENTIALS) - 1)]
        outputs = np.rint(weights @ values / weights.sum(axis=2, keepdims=True))
        return outputs.transpose(1, 0, 2).reshape(length, -1)

    def save(self, model: ModelFile, name: str) -> None:
        self.project.save(model, f"{name}/project")
        model.add_array(f"{name}/logits/shifts", self.shifts)
        model.add_array(f"{name}/logits/bias", self.biases)

    @classmethod
    def load(cls, model: ModelFile, name: str, heads: int) -> "Attention":
        shifts = model.array(f"{name}/logits/shifts", (heads,))
        return cls(Layer.load(model, f"{name}/project"), shifts, model.array(f"{name}/logits/bias"))
