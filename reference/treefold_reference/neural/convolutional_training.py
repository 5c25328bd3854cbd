"""The convolutional encoder as it is trained. `convolutional` describes it."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import chain

import numpy as np

from treefold_reference.neural.attention_training import TrainableAttention, windows_by_length
from treefold_reference.neural.forms import Hints, Vocabularies, count_form
from treefold_reference.neural.integer import Quantisation
from treefold_reference.neural.learners import Recipe
from treefold_reference.neural.network import Forward, Network
from treefold_reference.neural.quantiser import Quantiser
from treefold_reference.neural.tape import Value
from treefold_reference.neural.trainer import ExternalOptimiser
from treefold_reference.neural.training_data import TrainingData
from treefold_reference.neural.word_vectors import VectorSource, WordVectors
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
        self._shortcuts = network.shortcuts
        forms: list[Form | Hint] = [*settings.forms, *settings.hints]
        self.tables = [f"{name}/{form.name}" for form in forms]
        self.names = [f"{name}/layer{number}" for number in range(len(settings.layers))]
        for table, form, size in zip(self.tables, forms, sizes, strict=True):
            network.add_table(table, size + 1, form.width, _TABLE_SPREAD)
        self.attentions: dict[str, TrainableAttention] = {}
        below = self.tables
        for own, layer in zip(self.names, settings.layers, strict=True):
            inputs = below * len(layer.offsets)
            if layer.kind == "attention":
                self.attentions[own] = TrainableAttention(network, own, below[0], layer.heads)
                inputs.append(self.attentions[own].output)
            network.add_layer(own, inputs, layer.width, _RESIDUAL_GAIN if layer.residual else 1)
            network.add_boundary(own)
            if layer.residual:
                shape = network.parameters[f"{own}/weights"].shape
                diagonal = -layer.offsets.index(0) * layer.width
                network.shortcuts[own] = np.eye(shape[0], layer.width, diagonal, np.float32)
            below = [own]

    def encode(
        self,
        forward: Forward,
        rows: np.ndarray,
        neighbours: np.ndarray,
        form_dropout: float,
        dropout: float,
        *,
        lengths: Sequence[int] = (),
        pretrained: Value | None = None,
    ) -> Value:
        """`rows` is (tokens, tables), and `neighbours` has the tokens within reach, from 1.

        Attention needs the sentences' `lengths`. `pretrained` is added to the first table's rows.
        Dropout never touches a shortcut, so a residual layer drops its inputs instead.
        """
        tape, windows = forward.tape, windows_by_length(lengths if self.attentions else ())
        inputs = [forward.embed(*each) for each in zip(self.tables, rows.T, strict=True)]
        if pretrained is not None:
            inputs[0] = tape.add(inputs[0], pretrained)
        inputs = [tape.dropout(each, form_dropout) for each in inputs]
        rate = 0.0 if any(layer.residual for layer in self._layers) else dropout
        encoding = forward.hidden(self.names[0], inputs, rate)
        for name, layer in zip(self.names[1:], self._layers[1:], strict=True):
            seen = neighbours[:, np.add(layer.offsets, self._reach)]
            dropped = tape.dropout(encoding, dropout - rate)
            inputs = [tape.rows(dropped, seen)]
            if name in self.attentions:
                tokens = tape.block(dropped, slice(1, None))
                inputs.append(self.attentions[name].attend(forward, tokens, windows))
            if not layer.residual:
                total = forward.affine(name, inputs)
            elif dropped is encoding:
                total = forward.affine(name, inputs, shortcut=self._shortcuts[name])
            else:
                total = tape.add(forward.affine(name, inputs), tape.block(encoding, slice(1, None)))
            encoding = forward.activate(name, total, rate)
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
        vectors: VectorSource | None = None,
    ) -> None:
        self.settings: EncoderSettings = settings
        self._recipe, self._offsets = recipe, np.arange(-settings.reach, settings.reach + 1)
        counts = [count_form(data.word_counts, form, recipe.most_words) for form in settings.forms]
        values = [*map(list, counts), *(hint_values[hint.name] for hint in settings.hints)]
        self._vectors = None
        if vectors is not None:
            self._vectors = WordVectors(vectors, settings.forms[0], values[0], data.word_counts)
            values[0] = self._vectors.values
        self.vocabularies = Vocabularies(settings.forms, settings.hints, values)
        self._layers = ConvolutionalLayers(network, name, settings, list(map(len, values)))
        if self._vectors:
            self._vectors.add_projection(network, self._layers.tables[0])
        self.output = self._layers.names[-1]
        # Words that only the pretrained vectors list have no row of their own to learn.
        self._hidden_share = np.ones(1 + len(values[0]))
        rarity = recipe.rare_word_dropout
        self._hidden_share[1 : 1 + len(counts[0])] = rarity / (
            rarity + np.array([*counts[0].values()])
        )
        self._rows_of = lru_cache(_REMEMBERED_WORDS)(
            lambda word: self.vocabularies.word_rows([word]).tobytes()
        )

    def encode(self, forward: Forward, sentences: Sequence[Sequence[str]], hints: Hints) -> Value:
        words = list(chain.from_iterable(sentences))
        rows = np.frombuffer(b"".join(map(self._rows_of, words)), int).reshape(len(words), -1)
        rows = np.hstack([rows, self.vocabularies.hint_rows(len(words), hints)])
        hidden_share = self._hidden_share[rows[:, 0]]
        if forward.rng is None:
            is_hidden = hidden_share == 1
        else:
            is_hidden = forward.rng.random(len(rows)) < hidden_share
        pretrained = None
        if self._vectors:
            pretrained = self._vectors.projected(forward, rows[:, 0], is_hidden)
        rows[is_hidden, 0] = UNKNOWN
        lengths = np.array([len(each) for each in sentences])
        last = lengths.cumsum().repeat(lengths)[:, None]
        seen = np.arange(1, len(words) + 1)[:, None] + self._offsets
        seen *= (seen <= last) & (seen > last - lengths.repeat(lengths)[:, None])
        rates = self._recipe.form_dropout, self._recipe.dropout
        return self._layers.encode(
            forward, rows, seen, *rates, lengths=lengths.tolist(), pretrained=pretrained
        )

    def save(self, quantiser: Quantiser) -> Quantisation:
        tables = {name: quantiser.network.parameters[name] for name in self._layers.tables}
        if self._vectors:
            tables[self._layers.tables[0]] = self._vectors.folded_table(
                quantiser.network.parameters
            )
        for name, table in tables.items():
            quantiser.table(name, table)
        for layer in self._layers.names:
            if layer in self._layers.attentions:
                self._layers.attentions[layer].save(quantiser)
            quantiser.layer(layer)
        return quantiser.quantisations[self.output]
