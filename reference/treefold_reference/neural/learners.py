"""Training a neural tagger together with whatever else reads its encoding."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Protocol

import numpy as np

from treefold_reference.neural.forms import Hints, Vocabularies
from treefold_reference.neural.integer import Quantisation
from treefold_reference.neural.losses import NO_TARGET, softmax_loss
from treefold_reference.neural.network import Forward, Network, Pass
from treefold_reference.neural.quantiser import Quantiser
from treefold_reference.neural.tape import Value
from treefold_reference.neural.trainer import ExternalOptimiser, Rates, fit
from treefold_reference.neural.training_data import Example, Schedule, TrainingData
from treefold_trees.model.file import ModelFile
from treefold_trees.model.progress import Progress
from treefold_trees.settings.encoders import EncoderSettings

_CALIBRATION_SENTENCES = 600
_CALIBRATION_BATCH = 50


@dataclass(frozen=True, kw_only=True)
class Recipe(Schedule, Rates):
    dropout: float
    form_dropout: float = 0.0
    # A word seen n times is hidden with probability x / (x + n), to teach about unknown ones.
    rare_word_dropout: float = 0.0
    # The share of sentences that are shown as people type them: in lower case, with no apostrophes.
    casual_share: float = 0.0
    most_words: int | None = None  # rows of a word form's table
    joined_share: float = 0.0  # of sentences, which are run together into long inputs


class TrainableEncoder(Protocol):
    settings: EncoderSettings
    vocabularies: Vocabularies
    output: str  # what layers that read the encoding call it
    external_optimiser: ExternalOptimiser | None
    size: Callable[[Sequence[str]], int] | None  # of a sentence, if batches are padded

    def encode(self, forward: Forward, sentences: Sequence[Sequence[str]], hints: Hints) -> Value:
        """(1 + tokens, width), where row 0 is the boundary."""
        ...

    def save(self, quantiser: Quantiser) -> Quantisation:
        """Add the encoder's members, and say how its bytes stand for the encoding."""
        ...


# Given the network, the tagger's name, the training data, the recipe and each hint's values.
EncoderMaker = Callable[
    [Network, str, TrainingData, Recipe, Mapping[str, Sequence[str]]], TrainableEncoder
]


class TaggerLearner:
    """An encoder and its tag scores. A subclass adds layers and losses on the same encoding."""

    def __init__(
        self,
        name: str,
        make_encoder: EncoderMaker,
        tags: Sequence[str],
        data: TrainingData,
        recipe: Recipe,
        seed: int,
        hint_values: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self.name, self.data, self.recipe, self._seed = name, data, recipe, seed
        self.tags = {tag: number for number, tag in enumerate(tags)}
        self.network = Network(np.random.default_rng(seed))
        self.encoder = make_encoder(self.network, name, data, recipe, hint_values or {})
        self.network.add_layer(f"{name}/output", [self.encoder.output], len(tags))

    def augmented(self, examples: list[Example], rng: np.random.Generator) -> list[Example]:
        """A round's examples, which come in random order, as they are to be learned."""
        return examples

    def hints(self, batch: Sequence[Example], rng: np.random.Generator | None) -> Hints:
        return ()

    def loss(self, forward: Forward, encoding: Value, batch: Sequence[Example]) -> float:
        """A tag that is not in `tags` is left out of the loss."""
        gold = chain.from_iterable(example.tags for example in batch)
        targets = np.array([self.tags.get(tag, NO_TARGET) for tag in gold])
        return softmax_loss(forward.affine(f"{self.name}/output", [encoding], skip=1), targets)

    def quantise_layers(self, quantiser: Quantiser) -> None:
        quantiser.layer(f"{self.name}/output")

    def encode(
        self, batch: Sequence[Example], rng: np.random.Generator | None
    ) -> tuple[Forward, Value]:
        forward = Forward(self.network.parameters, rng)
        words = [example.words for example in batch]
        if rng is not None and self.recipe.casual_share:
            for place in np.flatnonzero(rng.random(len(words)) < self.recipe.casual_share):
                words[place] = _casual(words[place], keeps_apostrophes=rng.random() < 0.5)
        encoding = self.encoder.encode(forward, words, self.hints(batch, rng))
        return forward, forward.tape.dropout(encoding, self.recipe.dropout)

    def learn(self, batch: Sequence[Example], rng: np.random.Generator | None) -> Pass:
        forward, encoding = self.encode(batch, rng)
        return forward.finish(self.loss(forward, encoding, batch))

    def fit(self, stage: str, checkpoint: Path | None, progress: Progress) -> None:
        def report(number: int, done: int, steps: int, loss: float) -> None:
            permille = 1000 * (number * steps + done) // (self.data.rounds * steps)
            progress(stage, permille, 1000, f"loss {loss / done:.1f} a batch")

        fit(
            self.network.parameters,
            self.network.tables,
            self.recipe,
            rounds=self.data.rounds,
            batches=partial(self.data.batches, size=self.encoder.size, augment=self.augmented),
            learn=self.learn,
            seed=self._seed,
            checkpoint=checkpoint,
            report=report,
            external_optimiser=self.encoder.external_optimiser,
        )

    def calibration_sample(self) -> list[Example]:
        gold = self.data.gold
        return list(gold[:: len(gold) // _CALIBRATION_SENTENCES + 1])

    def save(self, model: ModelFile) -> None:
        """Round everything to integers, on scales that fit a sample of the gold examples."""
        sample = sorted(self.calibration_sample(), key=lambda example: len(example.words))
        firsts = range(0, len(sample), _CALIBRATION_BATCH)
        passes = [self.learn(sample[first : first + _CALIBRATION_BATCH], None) for first in firsts]
        quantiser = Quantiser.calibrated(self.network, passes, model)
        model.add_settings(self.name, replace(self.encoder.settings, tags=tuple(self.tags)))
        self.encoder.vocabularies.save(model, self.name)
        quantiser.quantisations[self.encoder.output] = self.encoder.save(quantiser)
        self.quantise_layers(quantiser)


def _casual(words: Sequence[str], keeps_apostrophes: bool) -> list[str]:
    return [
        (
            word[1:] if not keeps_apostrophes and word[0] == "'" and word[1:].isalpha() else word
        ).lower()
        for word in words
    ]
