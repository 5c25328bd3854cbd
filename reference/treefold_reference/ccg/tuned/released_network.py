"""The supertagger of `tuned` models of format 1, which is read but no longer trained.

It has dilated convolutions over word and affix vectors. Weights and activations lie on fixed-point
grids, so every sum is exact in float32 too, whatever its order.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import NetworkLayout
from treefold_trees.words.word_forms import word_form


@dataclass(frozen=True)
class Network:
    """Row 0 of `vectors` stands for a missing form and row i + 1 for `forms[i]`.

    Each matrix of `layers` has its bias as the last row; the last layer gives the logits.
    """

    layout: NetworkLayout
    forms: Mapping[str, int]
    vectors: np.ndarray  # (forms + 1, width)
    layers: Sequence[np.ndarray]

    @classmethod
    def load(cls, model: ModelFile) -> "Network":
        layout = model.settings(NetworkLayout, "network")
        forms = {form: i + 1 for i, form in enumerate(model.strings("network/forms"))}
        layers = [
            model.array(f"network/layer{i}") / layout.weight_scale
            for i in range(len(layout.dilations) + 1)
        ]
        vectors = model.array("network/vectors") / layout.activation_scale
        return cls(layout, forms, vectors, layers)

    def rows(self, word: str) -> list[int]:
        return [self.forms.get(f"{view}={word_form(view)(word)}", 0) for view in self.layout.views]

    def logits(self, words: Sequence[str]) -> np.ndarray:
        """(words, categories)."""
        scale, ceiling = self.layout.activation_scale, self.layout.ceiling
        state = self.vectors[[self.rows(word) for word in words]].sum(axis=1)
        state = state.clip(-ceiling, ceiling)
        for depth, dilation in enumerate(self.layout.dilations):
            padded = np.pad(state, ((dilation, dilation), (0, 0)))
            window = np.hstack([padded[: len(words)], state, padded[2 * dilation :]])
            update = np.maximum(_affine(window, self.layers[depth]), 0)
            update = np.round(update * scale) / scale
            state = np.minimum(update + state if depth else update, ceiling)
        return _affine(state, self.layers[-1])


def _affine(inputs: np.ndarray, layer: np.ndarray) -> np.ndarray:
    return inputs @ layer[:-1] + layer[-1]
