"""The convolutional encoder."""

from collections.abc import Sequence

import numpy as np

from treefold_runtime.ragged import lengths_of, padded_slices, row_slices
from treefold_runtime.session import Scorer
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import ATTENTION_WINDOW, ConvolutionalSettings

_BLOCK = 2048  # tokens whose intermediate values fit in cache


class ConvolutionalEncoder:
    def __init__(self, model: ModelFile, name: str) -> None:
        self.settings = model.settings(ConvolutionalSettings, name)
        # Older files have only the whole graph.
        is_halved = f"{name}/words.onnx" in model.names()
        self._words = Scorer(model, f"{name}/words") if is_halved else None
        self._scorer = Scorer(model, f"{name}/context" if is_halved else f"{name}/tagger")
        self._input = "vectors" if is_halved else "forms"
        reach = self.settings.reach
        self._offsets = np.arange(-reach, reach + 1)
        # Row (reach + 1) × before + after has 1 on the offsets that stay inside the sentence.
        before, after = np.divmod(np.arange((reach + 1) ** 2)[:, None], reach + 1)
        self._inside = ((self._offsets >= -before) & (self._offsets <= after)).astype(np.int64)
        self._nearby = np.arange(1, _BLOCK + 1)[:, None] + self._offsets

    def prepare(self, forms: np.ndarray) -> np.ndarray:
        """What `run` needs of each token, with all done that depends on no other token."""
        return self._words.in_blocks(_BLOCK, forms=forms) if self._words else forms

    def run(
        self, words: Sequence[str], offsets: np.ndarray, prepared: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Tag scores and encodings, a row for each token."""
        reach, lengths, places = self.settings.reach, lengths_of(offsets), np.arange(len(words))
        before = np.minimum(places - offsets[:-1].repeat(lengths), reach)
        kinds = before * (reach + 1) + np.minimum(offsets[1:].repeat(lengths) - places - 1, reach)
        blocks = []
        has_attention = self.settings.has_attention
        for rows in (padded_slices if has_attention else row_slices)(offsets, _BLOCK):
            first, end = offsets[rows.start], offsets[rows.stop]
            neighbours = self._inside.take(kinds[first:end], axis=0)
            if end - first <= _BLOCK:
                neighbours *= self._nearby[: end - first]
            else:
                neighbours *= places[: end - first, None] + 1 + self._offsets
            inputs = {self._input: prepared[first:end], "neighbours": neighbours}
            if has_attention:
                inputs["lengths"] = _windows(lengths[rows])
            blocks.append(self._scorer.outputs(**inputs))
        scores, encoding = (
            blocks[0] if len(blocks) == 1 else map(np.vstack, zip(*blocks, strict=True))
        )
        return scores, encoding


def _windows(lengths: np.ndarray) -> np.ndarray:
    """The lengths of the runs of tokens that attend to each other."""
    windows = [
        min(length - first, ATTENTION_WINDOW)
        for length in lengths.tolist()
        for first in range(0, length, ATTENTION_WINDOW)
    ]
    return np.array(windows, dtype=np.int64)
