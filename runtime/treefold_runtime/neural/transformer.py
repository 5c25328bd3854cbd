"""A pretrained encoder. Only runs of one length share a call, so nothing is ever padded."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from treefold_runtime.ragged import ranges
from treefold_runtime.session import Scorer
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import TransformerSettings
from treefold_trees.words.pieces import WordPieces

_BLOCK = 384  # pieces whose intermediate values fit in cache


class _Window(NamedTuple):
    first_token: int
    pieces: list[int]
    lasts: list[int]


class TransformerEncoder:
    def __init__(self, model: ModelFile, name: str) -> None:
        self.settings = model.settings(TransformerSettings, name)
        try:
            self._pieces = WordPieces(model.read(f"{name}/tokenizer.json"), self.settings)
        except ValueError as error:
            raise model.damaged(f"{name}/tokenizer.json: {error}") from error
        self._scorer = Scorer(model, f"{name}/tagger")

    def prepare(self, forms: np.ndarray) -> np.ndarray:
        return forms

    def run(
        self, words: Sequence[str], offsets: np.ndarray, forms: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Tag scores and encodings, a row for each token."""
        by_length: defaultdict[int, list[_Window]] = defaultdict(list)
        for token, end in pairwise(offsets.tolist()):
            for pieces, lasts in self._pieces.windows(words[token:end]):
                by_length[len(pieces)].append(_Window(token, pieces, lasts))
                token += len(lasts)
        scores = np.empty((len(words), len(self.settings.tags)), dtype=np.float32)
        encoding = np.empty((len(words), self.settings.width), dtype=np.uint8)
        for length, windows in by_length.items():
            step = max(1, _BLOCK // length)
            for first in range(0, len(windows), step):
                tokens, inputs = _inputs(windows[first : first + step], length, forms)
                scores[tokens], encoding[tokens] = self._scorer.outputs(**inputs)
        return scores, encoding


def _inputs(
    windows: Sequence[_Window], length: int, forms: np.ndarray
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    counts = np.array([len(window.lasts) for window in windows])
    tokens = ranges(np.array([window.first_token for window in windows]), counts)
    lasts = np.concatenate([window.lasts for window in windows])
    lasts += length * np.arange(len(windows)).repeat(counts)
    inner = np.arange(len(windows) * length).reshape(-1, length)[:, 1:-1]
    by_piece = np.zeros((len(windows), length, forms.shape[1]), dtype=np.int64)
    by_piece[:, 1:-1] = forms[tokens[lasts.searchsorted(inner)]]
    pieces = np.array([window.pieces for window in windows], dtype=np.int64)
    return tokens, {"pieces": pieces, "forms": by_piece, "lasts": lasts}
