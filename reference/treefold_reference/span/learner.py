"""The span parser as one differentiable network. `scorer` describes it."""

from collections.abc import Sequence

import numpy as np

from treefold_reference.neural.forms import Hints
from treefold_reference.neural.learners import EncoderMaker, Recipe, TaggerLearner
from treefold_reference.neural.losses import NO_TARGET, logistic_loss, softmax_loss
from treefold_reference.neural.network import Forward
from treefold_reference.neural.quantiser import Quantiser
from treefold_reference.neural.tape import Value
from treefold_reference.neural.training_data import Example, TrainingData
from treefold_reference.span.chains import chains_of, joined, root_label, with_chains
from treefold_reference.span.layout import layout_of
from treefold_reference.span.scorer_training import TrainableScorer
from treefold_trees.settings.span import GIVEN_ROOT, GIVEN_TAG, SpanSettings

_HINTED_SHARE = 0.08  # of sentences, for each hint
_FUNCTION_WEIGHT = 0.5
_JOINED_IN_CALIBRATION = 0.2


class SpanLearner(TaggerLearner):
    def __init__(
        self,
        settings: SpanSettings,
        make_encoder: EncoderMaker,
        data: TrainingData,
        recipe: Recipe,
        seed: int,
    ) -> None:
        self.settings = settings = with_chains(settings, data.gold)
        tags = sorted({tag for example in data.gold for tag in example.tags})
        roots = sorted(set(filter(None, map(root_label, data.gold))))
        hints = {GIVEN_TAG: tags, GIVEN_ROOT: roots}
        super().__init__("tagger", make_encoder, tags, data, recipe, seed, hints)
        self._chains = {each: place for place, each in enumerate(settings.chains)}
        self._functions = {each: place for place, (_, each) in enumerate(settings.functions)}
        self._plain_of = np.array([plain for plain, _ in settings.functions])

        network, token = self.network, self.encoder.output
        self.scorer = TrainableScorer(network, token, settings)
        network.add_layer("label/hidden", [*[token] * 4, "span/hidden"], settings.label_width)
        network.add_layer("label/output", ["label/hidden"], len(settings.chains))
        network.add_layer("label/functions", ["label/hidden"], len(settings.functions))

    def augmented(self, examples: list[Example], rng: np.random.Generator) -> list[Example]:
        return self._some_joined(examples, self.recipe.joined_share, rng)

    def calibration_sample(self) -> list[Example]:
        """Long spans have far greater sums, which scales for short sentences would clip."""
        rng = np.random.default_rng(0)
        return self._some_joined(super().calibration_sample(), _JOINED_IN_CALIBRATION, rng)

    def _some_joined(
        self, examples: list[Example], share: float, rng: np.random.Generator
    ) -> list[Example]:
        """Some sentences are run together, as they are in text that was not split well."""
        count = int(len(examples) * share)
        runs: list[list[Example]] = []
        room = 0
        for example in examples[:count]:
            if len(example.words) > room:
                runs.append([])
                room = int(rng.integers(self.settings.longest_piece)) + 1
            runs[-1].append(example)
            room -= len(example.words)
        mixed = examples[count:]
        for run in runs:
            mixed.insert(rng.integers(len(mixed) + 1), joined(run, self.settings.single_root))
        return mixed

    def hints(self, batch: Sequence[Example], rng: np.random.Generator | None) -> Hints:
        """Now and then the network is told the tags or the root, so that it learns to obey."""
        if rng is None:
            return ()
        tags: list[str | None] = []
        roots: list[str | None] = []
        for example, told in zip(batch, rng.random((len(batch), 2)) < _HINTED_SHARE, strict=True):
            count = len(example.words)
            tags += example.tags if told[0] else [None] * count
            roots += [root_label(example) if told[1] else None] * count
        return tags, roots

    def loss(self, forward: Forward, encoding: Value, batch: Sequence[Example]) -> float:
        """Each span is a phrase or not on its own, so training needs no search."""
        tape, layout = forward.tape, layout_of(batch, self.settings.longest_piece)
        scores, hidden = self.scorer.scores(forward, tape.rows(encoding, layout.around), layout)
        loss = super().loss(forward, encoding, batch) + logistic_loss(scores, layout.targets)

        corners = [layout.around[posts[layout.gold]] for posts in (layout.starts, layout.ends)]
        inputs = [tape.rows(encoding, np.hstack(corners)), hidden]
        phrases = [forward.hidden("label/hidden", inputs, self.recipe.dropout)]
        pairs = list(map(chains_of, layout.labels))
        plain = np.array([self._chains.get(each, NO_TARGET) for each, _ in pairs], dtype=int)
        full = np.array([self._functions.get(each, NO_TARGET) for _, each in pairs], dtype=int)
        loss += softmax_loss(forward.affine("label/output", phrases), plain)
        # Function tags are chosen once the chain is known.
        allowed = self._plain_of == np.maximum(plain, 0)[:, None]
        scores = forward.affine("label/functions", phrases)
        return loss + softmax_loss(scores, full, allowed, _FUNCTION_WEIGHT)

    def quantise_layers(self, quantiser: Quantiser) -> None:
        super().quantise_layers(quantiser)
        self.scorer.save(quantiser)
        for name in ("label/hidden", "label/output", "label/functions"):
            quantiser.layer(name)
        quantiser.model.add_settings("span", self.settings)
