"""The tagger that a model carries under `tagger/`, of whichever kind."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from treefold_runtime.chain.layout import Edges
from treefold_runtime.chain.viterbi import best_labels
from treefold_runtime.tagging.tokens import Tokens
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import TaggerSettings, load_scorer

_SCORERS = {
    "templates": "treefold_runtime.tagging.templates:TemplateTagger",
    "dense": "treefold_runtime.tagging.neural:NeuralTagger",
    "transformer": "treefold_runtime.tagging.neural:NeuralTagger",
}


class TagScorer(Protocol):
    """One kind of tagger. It is made from the model file."""

    edges: Edges

    def scores(self, tokens: Tokens) -> np.ndarray:
        """(tokens, tags)"""
        ...


class Tagger:
    def __init__(self, model: ModelFile) -> None:
        self.tagset = list(model.settings(TaggerSettings, "tagger").tags)
        self._scorer: TagScorer = load_scorer(model, _SCORERS)

    def tag(self, sentences: Sequence[Sequence[str]]) -> np.ndarray:
        """Each token's index in `tagset`, in one flat array. No sentence may be empty."""
        tokens = Tokens.of(sentences)
        return best_labels(self._scorer.scores(tokens), tokens.offsets, self._scorer.edges)
