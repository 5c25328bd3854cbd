"""The segmenter, on a whole batch. Its graph does everything from code points to offsets."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from treefold_runtime.session import Scorer
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.segmenter import SEGMENTER
from treefold_trees.tree import Span


class Segmenter:
    def __init__(self, model: ModelFile) -> None:
        self._graph = Scorer(model, f"{SEGMENTER}/segmenter")

    def segment(self, texts: Sequence[str]) -> list[list[list[Span]]]:
        """Each text's sentences, as the character offsets of their tokens."""
        codes = np.frombuffer("".join(texts).encode("utf-32-le", "surrogatepass"), "<i4")
        lengths = np.fromiter(map(len, texts), np.int32, len(texts))
        outputs = self._graph.outputs(text=codes, text_lengths=lengths)
        sentence_offsets, token_offsets, starts, ends = (each.tolist() for each in outputs)
        tokens = list(zip(starts, ends, strict=True))
        sentences = [tokens[first:end] for first, end in pairwise(token_offsets)]
        return [sentences[first:end] for first, end in pairwise(sentence_offsets)]
