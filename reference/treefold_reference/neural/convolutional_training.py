"""The convolutional encoder as it is trained. `dense` describes it."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import chain

import numpy as np

from treefold_reference.neural.forms import Hints, Vocabularies, count_form
from treefold_reference.neural.integer import Quantisation
from treefold_reference.neural.learners import Recipe
from treefold_reference.neural.network import Forward, Network
from treefold_reference.neural.quantiser import Quantiser
from treefold_reference.neural.tape import Value
from treefold_reference.neural.trainer import ExternalOptimiser
from treefold_reference.neural.training_data import TrainingData
from treefold_trees.settings.encoders import (
    UNKNOWN,
    ConvolutionalSettings,
    EncoderSettings,
    Form,
    Hint,
)

_TABLE_SPREAD = 0.1  # rare words get few updates, so their random start must be faint
_RESIDUAL_GAIN = 0.3
_REMEMBERED_WORDS = 1 << 18


class ConvolutionalLayers:
    """The encoder's parameters in `network`, and the pass through them."""

    def __init__(
        self, network: Network, name: str, settings: ConvolutionalSettings, sizes: Sequence[int]
    ) -> None:
        """`sizes` counts the values that each table lists."""
        self._layers, self._reach = settings.layers, settings.reach
        forms: list[Form | Hint] = [*settings.forms, *settings.hints]
        self.tables = [f"{name}/{form.name}" for form in forms]
        self.names = [f"{name}/layer{number}" for number in range(len(settings.layers))]
        for table, form, size in zip(self.tables, forms, sizes, strict=True):
            network.add_table(table, size + 1, form.width, _TABLE_SPREAD)
        inputs = self.tables
        for own, layer in zip(self.names, settings.layers, strict=True):
            gain = _RESIDUAL_GAIN if layer.residual else 1
            network.add_layer(own, inputs * len(layer.offsets), layer.width, gain)
            network.add_boundary(own)
            if layer.residual:
                network.shortcuts[own] = layer.offsets.index(0) * layer.width
            inputs = [own]

    def encode(
        self,
        forward: Forward,
        rows: np.ndarray,
        neighbours: np.ndarray,
        form_dropout: float,
        dropout: float,
    ) -> Value:
        """`rows` is (tokens, tables), and `neighbours` has the tokens within reach, from 1.

        Dropout never touches a shortcut, so a residual layer drops its inputs instead.
        """
        tape = forward.tape
        inputs = [
            tape.dropout(forward.embed(table, column), form_dropout)
            for table, column in zip(self.tables, rows.T, strict=True)
        ]
        rate = 0.0 if any(layer.residual for layer in self._layers) else dropout
        encoding = forward.hidden(self.names[0], inputs, rate)
        for name, layer in zip(self.names[1:], self._layers[1:], strict=True):
            seen = neighbours[:, np.add(layer.offsets, self._reach)]
            window = tape.rows(tape.dropout(encoding, dropout - rate), seen)
            shortcut = tape.block(encoding, slice(1, None)) if layer.residual else None
            encoding = forward.hidden(name, [window], rate, shortcut)
        return encoding


class TrainableConvolutional:
    """With `settings` given, this is an `EncoderMaker`."""

    external_optimiser: ExternalOptimiser | None = None
    size: Callable[[Sequence[str]], int] | None = None

    def __init__(
        self,
        settings: ConvolutionalSettings,
        network: Network,
        name: str,
        data: TrainingData,
        recipe: Recipe,
        hint_values: Mapping[str, Sequence[str]],
    ) -> None:
        self.settings: EncoderSettings = settings
        self._recipe, self._offsets = recipe, np.arange(-settings.reach, settings.reach + 1)
        counts = [count_form(data.word_counts, f, recipe.most_words) for f in settings.forms]
        values = [*map(list, counts), *(hint_values[hint.name] for hint in settings.hints)]
        self.vocabularies = Vocabularies(settings.forms, settings.hints, values)
        self._layers = ConvolutionalLayers(network, name, settings, list(map(len, values)))
        self.output = self._layers.names[-1]
        rarity = recipe.rare_word_dropout
        self._hidden_share = rarity / (rarity + np.array([1, *counts[0].values()]))
        self._rows_of = lru_cache(_REMEMBERED_WORDS)(
            lambda word: self.vocabularies.word_rows([word]).tobytes()
        )

    def encode(self, forward: Forward, sentences: Sequence[Sequence[str]], hints: Hints) -> Value:
        words = list(chain.from_iterable(sentences))
        rows = np.frombuffer(b"".join(map(self._rows_of, words)), int).reshape(len(words), -1)
        rows = np.hstack([rows, self.vocabularies.hint_rows(len(words), hints)])
        if forward.rng is not None:
            rows[forward.rng.random(len(rows)) < self._hidden_share[rows[:, 0]], 0] = UNKNOWN
        lengths = np.array([len(each) for each in sentences])
        last = lengths.cumsum().repeat(lengths)[:, None]
        seen = np.arange(1, len(words) + 1)[:, None] + self._offsets
        seen *= (seen <= last) & (seen > last - lengths.repeat(lengths)[:, None])
        recipe = self._recipe
        return self._layers.encode(forward, rows, seen, recipe.form_dropout, recipe.dropout)

    def save(self, quantiser: Quantiser) -> Quantisation:
        for table in self._layers.tables:
            quantiser.table(table)
        for layer in self._layers.names:
            quantiser.layer(layer)
        return quantiser.quantisations[self.output]
