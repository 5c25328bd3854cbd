"""Words as rows of numbers, one number for each word form that the tagger looks at."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import repeat
from typing import Any

import numpy as np

from treefold_runtime.numbering import look_up, numbering
from treefold_trees.model.file import ModelFile
from treefold_trees.words.word_forms import word_form

Conversion = Callable[[np.ndarray], np.ndarray]  # of each row on its own

_WORDS_BEFORE_TABLE = 3000


class Lexicon:
    """The model lists the rows of the words that it was trained on; other words are worked out."""

    def __init__(
        self,
        model: ModelFile,
        forms: Sequence[str],
        vocabularies: Sequence[Mapping[Any, int]],
        name: str = "tagger",
    ) -> None:
        self._forms = list(zip(map(word_form, forms), vocabularies, strict=True))
        words = model.strings(f"{name}/lexicon")
        self._numbers = numbering(words)
        # The file's type is the narrowest that holds these rows, but other words may need more.
        self._rows = model.array(f"{name}/lexicon", (len(words), len(forms))).astype(np.int32)

    def rows(self, words: Sequence[str]) -> np.ndarray:
        return self._rows_of(words, self._rows, np.asarray).astype(np.int64)

    def through(self, convert: Conversion) -> Callable[[Sequence[str]], np.ndarray]:
        """Gives `convert(self.rows(words))`. In time it converts all listed words once and for all.

        That is put off, so that the first tree need not wait for it.
        """
        table = cache(lambda: convert(self._rows.astype(np.int64)))
        words_so_far = 0

        def converted(words: Sequence[str]) -> np.ndarray:
            nonlocal words_so_far
            words_so_far += len(words)
            if words_so_far <= _WORDS_BEFORE_TABLE:
                return convert(self.rows(words))
            return self._rows_of(words, table(), convert)

        return converted

    def _rows_of(self, words: Sequence[str], table: np.ndarray, convert: Conversion) -> np.ndarray:
        numbers = look_up(self._numbers, words)
        rows = table.take(numbers - 1, axis=0)
        missing = (numbers == 0).nonzero()[0]
        if len(missing):
            strangers = [words[position] for position in missing.tolist()]
            distinct = numbering(list(dict.fromkeys(strangers)))
            columns = [
                list(map(known.get, map(form, distinct), repeat(0))) for form, known in self._forms
            ]
            rows[missing] = convert(np.array(columns, np.int64).T)[look_up(distinct, strangers) - 1]
        return rows
