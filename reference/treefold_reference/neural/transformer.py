"""A pretrained encoder: the transformer of BERT (Devlin et al. 2019), with weights in bytes.

A matrix has one scale for each column. The rows that it multiplies are rounded to bytes too, each
on a scale of its own, so that no token's result depends on another sentence.

Such rounding is chaotic: one byte that rounds the other way moves all that follow, and would change
about one tree in ten. So the arithmetic is fixed to the last bit. Single operations are in float32,
where every machine agrees. Sums are in float64 and are then rounded to float32, which hides their
order. GELU goes from one grid to another, on which no result is near enough to a tie for the
libraries' versions of it to differ.
"""

from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np
from scipy.special import erf, softmax

from treefold_reference.neural.forms import Hints, Vocabularies
from treefold_reference.neural.integer import LARGEST_WEIGHT, Quantisation
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import TransformerSettings
from treefold_trees.words.pieces import WordPieces

LARGEST_INPUT = 127
SMALLEST_PEAK = 1e-6
# Adding 1.5 × 2^(23 - n) in float32, and taking it away again, rounds to a multiple of 2^-n.
GELU_INPUT_ROUNDER = np.float32(1.5 * 2 ** (23 - 6))
GELU_OUTPUT_ROUNDER = np.float32(1.5 * 2 ** (23 - 7))


class Transformer:
    """`weights` are as `round_weights` gives them."""

    def __init__(self, settings: TransformerSettings, weights: Mapping[str, np.ndarray]) -> None:
        self._settings, self._weights = settings, weights

    def states(self, rows: Mapping[str, np.ndarray]) -> np.ndarray:
        """(pieces, width) after the last layer. `rows` gives each piece's row of each table."""
        x = reduce(np.add, (self._look_up(table, own) for table, own in rows.items()))
        x = self._norm("norm", x)
        for number in range(self._settings.depth):
            layer = f"layer{number}"
            attended = self._attention(self._linear(f"{layer}/project", x))
            x = self._norm(f"{layer}/first_norm", x + self._linear(f"{layer}/mix", attended))
            grid = self._weights[f"{layer}/expand/bias"] + GELU_INPUT_ROUNDER
            expanded = _gelu(self._product(f"{layer}/expand", x) + grid - GELU_INPUT_ROUNDER)
            x = self._norm(f"{layer}/second_norm", x + self._linear(f"{layer}/contract", expanded))
        return x

    def _look_up(self, table: str, rows: np.ndarray) -> np.ndarray:
        return self._weights[table][rows] * self._weights[f"{table}/scales"][rows]

    def _attention(self, projected: np.ndarray) -> np.ndarray:
        """softmax(Q Kᵀ / √d) V for each head, side by side."""
        pieces, heads = len(projected), self._settings.heads
        parts = projected.astype(np.float64).reshape(pieces, 3, heads, -1)
        queries, keys, values = parts.transpose(1, 2, 0, 3)
        shares = softmax(queries @ keys.transpose(0, 2, 1) / keys.shape[2] ** 0.5, axis=2)
        return (shares @ values).transpose(1, 0, 2).reshape(pieces, -1).astype(np.float32)

    def _linear(self, name: str, x: np.ndarray) -> np.ndarray:
        return self._product(name, x) + self._weights[f"{name}/bias"]

    def _product(self, name: str, x: np.ndarray) -> np.ndarray:
        steps = np.maximum(np.abs(x).max(axis=1, keepdims=True), SMALLEST_PEAK) / LARGEST_INPUT
        whole = np.rint(x / steps).astype(np.float64) @ self._weights[f"{name}/weights"]
        return whole.astype(np.float32) * self._weights[f"{name}/weights/scales"] * steps

    def _norm(self, name: str, x: np.ndarray) -> np.ndarray:
        precise = x.astype(np.float64)
        mean = precise.mean(axis=1, keepdims=True).astype(np.float32)
        gain = 1 / np.sqrt(precise.var(axis=1, keepdims=True) + self._settings.epsilon)
        standard = (x - mean) * gain.astype(np.float32)
        return standard * self._weights[f"{name}/weights"] + self._weights[f"{name}/bias"]


class TransformerEncoder:
    """A token is encoded as the state of its last piece, rounded to bytes."""

    def __init__(self, model: ModelFile, name: str) -> None:
        settings = self.settings = model.settings(TransformerSettings, name)
        self.vocabularies = Vocabularies.load(model, name, settings.forms, settings.hints)
        self.boundary = model.array(f"{name}/encoding/boundary", (1, settings.width))
        self._pieces = WordPieces(model.read(f"{name}/tokenizer.json"), settings)
        weights = load_transformer(model, name)
        self._transformer = Transformer(settings, weights)
        self._output = Quantisation(weights["output/step"], weights["output/zero"])

    def encode(self, words: Sequence[str], hints: Hints = ()) -> np.ndarray:
        """(words, width) bytes. Each piece adds the vectors of its token's forms and hints."""
        rows = self.vocabularies.rows(words, hints)
        encoded: list[np.ndarray] = []
        for pieces, lasts in self._pieces.windows(words):
            own = rows[len(encoded) : len(encoded) + len(lasts)]
            by_piece = np.pad(own.repeat(np.diff([0, *lasts]), axis=0), ((1, 1), (0, 0)))
            tables = {"pieces": np.array(pieces), "positions": np.arange(len(pieces))}
            tables.update(zip(self.vocabularies.names, by_piece.T, strict=True))
            encoded += list(self._transformer.states(tables)[lasts])
        return self._output.encode(np.array(encoded))


def round_weights(weights: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """A layer's matrix gets a scale for each column, and a table one for each row."""
    rounded = {}
    for key, array in weights.items():
        if array.ndim == 1:
            rounded[key] = array.astype(np.float32)
            continue
        peaks = np.abs(array).max(axis=0 if key.endswith("/weights") else 1, keepdims=True)
        scales = (np.maximum(peaks, SMALLEST_PEAK) / LARGEST_WEIGHT).astype(np.float32)
        rounded[key] = np.ascontiguousarray(np.rint(array / scales), dtype=np.int8)
        rounded[f"{key}/scales"] = scales
    return rounded


def save_transformer(
    model: ModelFile, name: str, weights: Mapping[str, np.ndarray], output: Quantisation
) -> None:
    everything = {**weights, "output/step": output.step, "output/zero": output.zero}
    for key, array in round_weights(everything).items():
        model.add_array(f"{name}/transformer/{key}", array)


def load_transformer(model: ModelFile, name: str) -> dict[str, np.ndarray]:
    folder = f"{name}/transformer/"
    members = (each.removesuffix(".npy") for each in model.names() if each.startswith(folder))
    return {member.removeprefix(folder): model.array(member) for member in members}


def _gelu(x: np.ndarray) -> np.ndarray:
    exact = x * (1 + erf(x.astype(np.float64) / 2**0.5)) / 2
    return exact.astype(np.float32) + GELU_OUTPUT_ROUNDER - GELU_OUTPUT_ROUNDER
