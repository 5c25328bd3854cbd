"""The dilated convolutional encoder: vectors for a word's forms, then layers that see context."""

from collections.abc import Sequence

import numpy as np

from treefold_reference.neural.attention import Attention
from treefold_reference.neural.forms import Hints, Vocabularies, neighbours
from treefold_reference.neural.integer import Layer
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import ConvolutionalSettings, Form, Hint


class ConvolutionalEncoder:
    def __init__(self, model: ModelFile, name: str) -> None:
        settings = self.settings = model.settings(ConvolutionalSettings, name)
        self.vocabularies = Vocabularies.load(model, name, settings.forms, settings.hints)
        tables: list[Form | Hint] = [*settings.forms, *settings.hints]
        self.tables = [
            model.array(f"{name}/{table.name}", (len(values) + 1, table.width))
            for table, values in zip(tables, self.vocabularies.numbers, strict=True)
        ]
        names = [f"{name}/layer{number}" for number in range(len(settings.layers))]
        self.layers = [Layer.load(model, each) for each in names]
        self.attentions = {
            number: Attention.load(model, names[number], layer.heads)
            for number, layer in enumerate(settings.layers)
            if layer.kind == "attention"
        }
        self.boundaries = [model.array(f"{each}/boundary") for each in names]
        self.boundary = self.boundaries[-1]

    def encode(self, words: Sequence[str], hints: Hints = ()) -> np.ndarray:
        """(words, width) bytes."""
        rows = self.vocabularies.rows(words, hints)
        embedded = [table[column] for table, column in zip(self.tables, rows.T, strict=True)]
        encoding = self.layers[0].activations(*embedded)
        for number, layer in enumerate(self.layers[1:], 1):
            seen = neighbours(len(words), self.settings.layers[number].offsets)
            inputs = [np.vstack([self.boundaries[number - 1], encoding])[seen]]
            if number in self.attentions:
                inputs.append(self.attentions[number].attend(encoding))
            encoding = layer.activations(*inputs)
        return encoding
