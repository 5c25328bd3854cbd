"""Training the `tuned` preset: another supertagger, and a derivation model that sees more."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from treefold_reference.ccg.derivation_training import DerivationProblem, Instances, shared
from treefold_reference.ccg.forests import BINARY, Forests
from treefold_reference.ccg.supertagger import Candidate
from treefold_reference.ccg.training import Training
from treefold_reference.ccg.tuned.preset import TunedPreset
from treefold_reference.ccg.tuned.scoring import SpanContext
from treefold_reference.ccg.tuned.supertagger import likeliest, log_softmax
from treefold_reference.ccg.tuned.supertagger_training import SupertaggerLearner
from treefold_reference.checkpoint import checkpoint_path
from treefold_reference.neural.learners import EncoderMaker
from treefold_reference.neural.training_data import Example, TrainingData


class TunedProblem(DerivationProblem):
    preset: TunedPreset
    context: SpanContext

    def fixed_scores(self, forests: Forests) -> np.ndarray:
        return self.preset.training_supertag_weight * forests.log_probabilities.astype(float)

    def instances(self, forests: Forests, part: str) -> Instances:
        if part == "spans":
            return shared(forests, BINARY, ("start", "split", "end"), self.context.span)
        return super().instances(forests, part)


@dataclass(kw_only=True)
class TunedTraining(Training):
    preset: TunedPreset
    make_encoder: EncoderMaker
    shards: Sequence[Path] = ()  # of a teacher's examples

    context_type = SpanContext
    problem_type = TunedProblem

    def train_supertagger(self) -> Iterator[np.ndarray]:
        table, recipe = self.rules.table, self.preset.recipe
        gold = [Example(each.words, list(map(str, each.categories))) for each in self.sentences]
        self.data = TrainingData(gold, self.shards, recipe, self.seed)
        categories = table.categories[: table.lexical_count]
        learner = SupertaggerLearner(
            "supertagger", self.make_encoder, categories, self.data, recipe, self.seed
        )
        learner.fit("supertagger", checkpoint_path(self.checkpoints, "supertagger"), self.progress)
        learner.save(self.model)
        return map(log_softmax, learner.noisy_logits([gold[i] for i in self.charted], self.seed))

    def likely(self, table: np.ndarray) -> Sequence[Candidate]:
        return super().likely(likeliest(table, self.preset.categories_per_word))
