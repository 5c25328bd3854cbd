"""A neural tagger, on either kind of encoder."""

from collections.abc import Sequence

import numpy as np

from treefold_runtime.chain.layout import Edges
from treefold_runtime.neural.convolutional import ConvolutionalEncoder
from treefold_runtime.neural.transformer import TransformerEncoder
from treefold_runtime.numbering import look_up, numbering
from treefold_runtime.tagging.lexicon import Lexicon
from treefold_runtime.tagging.tokens import Tokens
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import is_pretrained

Hints = Sequence[Sequence[str] | None]


class NeuralTagger:
    def __init__(self, model: ModelFile, name: str = "tagger") -> None:
        self._encoder = (
            TransformerEncoder(model, name)
            if is_pretrained(model, name)
            else ConvolutionalEncoder(model, name)
        )
        settings = self._encoder.settings
        self.tags, self.width = settings.tags, settings.width
        self.edges = Edges(len(self.tags), 0)
        model.array(f"{name}/output/bias", (len(self.tags),))  # one score for each tag
        forms = [form.name for form in settings.forms]
        vocabularies = [numbering(model.strings(f"{name}/{form}")) for form in forms]
        self._lexicon = Lexicon(model, forms, vocabularies, name)
        self._hints = [numbering(model.strings(f"{name}/{hint.name}")) for hint in settings.hints]
        self._unhinted = self._lexicon.through(self._prepared)

    def scores(self, tokens: Tokens) -> np.ndarray:
        return self.scores_and_encoding(tokens)[0]

    def scores_and_encoding(
        self, tokens: Tokens, hints: Hints = ()
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each of `hints` has a value for every token, or is None."""
        if all(values is None for values in hints):
            prepared = self._unhinted(tokens.words)
        else:
            prepared = self._prepared(self._lexicon.rows(tokens.words), hints)
        return self._encoder.run(tokens.words, tokens.offsets, prepared)

    def _prepared(self, forms: np.ndarray, hints: Hints = ()) -> np.ndarray:
        given = np.zeros((len(forms), len(self._hints)), dtype=np.int64)
        for column, (numbers, values) in enumerate(zip(self._hints, hints, strict=False)):
            if values is not None:
                given[:, column] = look_up(numbers, values)
        return self._encoder.prepare(np.concatenate([forms, given], axis=1))
