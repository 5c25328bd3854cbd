"""The CRF tagger of Tsuruoka et al. 2009."""

import numpy as np

from treefold_runtime.linear.templates import TemplateCrf
from treefold_runtime.tagging.lexicon import Lexicon
from treefold_runtime.tagging.tokens import Tokens
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import TemplateTaggerSettings


class TemplateTagger:
    def __init__(self, model: ModelFile) -> None:
        settings = model.settings(TemplateTaggerSettings, "tagger")
        self._crf = TemplateCrf(model, "tagger", settings.templates, len(settings.tags), 0)
        forms = self._crf.attributes
        self._lexicon = Lexicon(model, forms, [self._crf.vocabulary] * len(forms))
        self.edges = self._crf.edges

    def scores(self, tokens: Tokens) -> np.ndarray:
        padded, places = tokens.numbered().padded(self._crf.reach)
        table = np.full((len(self._crf.attributes), len(padded)), self._crf.boundary)
        table[:, places] = self._lexicon.rows(tokens.words).T
        return self._crf.scores(dict(zip(self._crf.attributes, table, strict=True)), places)
