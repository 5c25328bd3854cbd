"""The tagger that a model carries under `tagger/`, of whichever kind."""

from collections.abc import Sequence
from typing import Protocol

from treefold_reference.linear.chain_crf import Chain, viterbi
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import TaggerSettings, load_scorer

_SCORERS = {
    "templates": "treefold_reference.tagging.templates:TemplateTagger",
    "dense": "treefold_reference.tagging.neural:NeuralTagger",
    "transformer": "treefold_reference.tagging.neural:NeuralTagger",
}


class TagScorer(Protocol):
    """One kind of tagger. It is made from the model file."""

    def chain(self, words: Sequence[str]) -> Chain: ...


class Tagger:
    def __init__(self, model: ModelFile) -> None:
        self.tagset = list(model.settings(TaggerSettings, "tagger").tags)
        self._scorer: TagScorer = load_scorer(model, _SCORERS)

    def tag(self, tokens: Sequence[str]) -> list[str]:
        return [self.tagset[label] for label in viterbi(self._scorer.chain(tokens))]
