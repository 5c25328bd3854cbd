"""The logits of the neural supertaggers, a block of whole sentences at a time."""

from collections.abc import Iterator

import numpy as np

from treefold_runtime.ccg.tokens import Tokens, numbers_of
from treefold_runtime.ragged import row_slices
from treefold_runtime.session import Scorer
from treefold_runtime.tagging import tokens as tagging
from treefold_runtime.tagging.neural import NeuralTagger
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import Layout, NetworkLayout
from treefold_trees.words.word_forms import word_form

_TOKENS_AT_ONCE = 512
_TOKENS_TAGGED_AT_ONCE = 20_000  # a pretrained encoder groups them by their sentences' lengths


class NeuralLogits:
    def __init__(self, model: ModelFile, layout: Layout) -> None:
        self._tagger = NeuralTagger(model, "supertagger")
        if len(self._tagger.tags) != layout.lexical_categories:
            raise model.damaged("its supertagger does not score the lexical categories")

    def __call__(self, tokens: Tokens) -> Iterator[np.ndarray]:
        words = np.array(tokens.spellings, object)[tokens.spelling].tolist()
        for sentences in row_slices(tokens.offsets, _TOKENS_TAGGED_AT_ONCE):
            own = tokens.offsets[sentences.start : sentences.stop + 1]
            logits = self._tagger.scores(tagging.Tokens(words[own[0] : own[-1]], own - own[0]))
            for first in range(0, len(logits), _TOKENS_AT_ONCE):
                yield logits[first : first + _TOKENS_AT_ONCE]


class ReleasedLogits:
    """The network of `tuned` models of format 1, which is no longer trained."""

    def __init__(self, model: ModelFile, layout: Layout) -> None:
        self._scorer = Scorer(model, "network/logits")
        self._layout = model.settings(NetworkLayout, "network")
        self._forms = {form: i for i, form in enumerate(model.strings("network/forms"), 1)}

    def __call__(self, tokens: Tokens) -> Iterator[np.ndarray]:
        columns = []
        for view in self._layout.views:
            names = map(f"{view}={{}}".format, map(word_form(view), tokens.spellings))
            columns.append(numbers_of(list(names), self._forms))
        forms = np.stack(columns, axis=1)[tokens.spelling]
        shifts = [shift for each in self._layout.dilations for shift in (-each, 0, each)]
        windows = np.stack([tokens.neighbours(shift) for shift in shifts], axis=1)
        windows = windows.reshape(len(tokens), -1, 3)
        for sentences in row_slices(tokens.offsets, _TOKENS_AT_ONCE):
            first, last = tokens.offsets[[sentences.start, sentences.stop]]
            local = np.maximum(windows[first:last] - first, -1)
            yield self._scorer(forms=forms[first:last], windows=local)
