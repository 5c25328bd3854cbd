"""The tuned cascade on a whole batch."""

from treefold_runtime.cascade.parser import Cascade
from treefold_runtime.cascade.scorers import Scorers
from treefold_runtime.cascade.tuned.scorers import DenseScorers
from treefold_runtime.tagging.neural import NeuralTagger
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.cascade import DRAFT, FULL


class TunedCascade(Cascade):
    def _load_scorers(self, model: ModelFile) -> tuple[Scorers, Scorers]:
        tagger = NeuralTagger(model)
        return DenseScorers(model, tagger, FULL), DenseScorers(model, tagger, DRAFT)
