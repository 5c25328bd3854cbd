"""The scores of a sentence's spans, and the labels of those that the search chose.

Fencepost i is the gap before token i, and the span (i, j) holds the tokens from i up to j. Each
fencepost has three vectors, computed from the encodings of the tokens on its two sides:

    hidden(i, j) = relu(left[i] + right[j] + inside[i + 1] + ... + inside[j] + length[j - i])
    score(i, j)  = w · hidden(i, j) + b, the log odds that the span is a phrase

A phrase's chain of labels is chosen from hidden(i, j) and the four tokens around its two ends.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from treefold_reference.neural.integer import ZERO_BYTE, Layer
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.span import LARGEST_SCORE, SCORE_UNITS, SpanSettings
from treefold_trees.tree import Span


class SpanLayers:
    def __init__(self, model: ModelFile) -> None:
        settings = self.settings = model.settings(SpanSettings, "span")
        shape = len(settings.length_limits) + 1, settings.span_width
        self.terms = Layer.load(model, "span/terms")
        self.lengths = model.array("span/lengths", shape)
        self.output = Layer.load(model, "span/output")
        self.label_hidden = Layer.load(model, "label/hidden")
        self.label_output = Layer.load(model, "label/output")
        self.functions = Layer.load(model, "label/functions")


class Label(NamedTuple):
    plain: tuple[str, ...]
    with_functions: tuple[str, ...]
    probability: float  # of the plain chain, given that the span is a phrase


class SentenceScorer:
    def __init__(self, layers: SpanLayers, encoding: np.ndarray, boundary: np.ndarray) -> None:
        self._layers, self._length = layers, len(encoding)
        bounded = np.vstack([boundary, encoding, boundary])
        self._around = np.hstack([bounded[:-1], bounded[1:]])  # (fenceposts, 2 × width)
        terms = layers.terms.activations(self._around).astype(int) - ZERO_BYTE
        self._left, self._right, self._inside = np.hsplit(terms, 3)

    def scores(self) -> dict[Span, int]:
        """In multiples of 1 / SCORE_UNITS."""
        spans = [(i, j) for i in range(self._length) for j in range(i + 1, self._length + 1)]
        odds = self._layers.output.scores(np.array([self._hidden(*span) for span in spans]))
        whole = np.rint(odds[:, 0] * SCORE_UNITS).clip(-LARGEST_SCORE, LARGEST_SCORE)
        return dict(zip(spans, whole.astype(int).tolist(), strict=True))

    def label(self, span: Span, top: str = "") -> Label:
        """The best chain, among those that start with `top` if that is given."""
        layers, settings = self._layers, self._layers.settings
        inputs = np.hstack([self._around[span[0]], self._around[span[1]], self._hidden(*span)])
        hidden = layers.label_hidden.activations(inputs[None])
        scores, by_function = (
            layers.label_output.scores(hidden)[0],
            layers.functions.scores(hidden)[0],
        )
        allowed = [place for place, chain in enumerate(settings.chains) if top in ("", chain[0])]
        best = max(allowed, key=lambda place: scores[place])
        variants = [place for place, (plain, _) in enumerate(settings.functions) if plain == best]
        _, full = settings.functions[max(variants, key=lambda place: by_function[place])]
        return Label(settings.chains[best], full, float(softmax(scores)[best]))

    def _hidden(self, start: int, end: int) -> np.ndarray:
        length_class = sum(end - start > limit for limit in self._layers.settings.length_limits)
        length = self._layers.lengths[length_class].astype(int) - ZERO_BYTE
        inside = self._inside[start + 1 : end + 1].sum(axis=0)
        return (self._left[start] + self._right[end] + inside + length).clip(0, 255)
