"""Word forms and hints as row numbers of their tables."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import UNKNOWN, Form, Hint
from treefold_trees.words.word_forms import word_form

# For each hint, its value or None on each token; or None, if it is given for no token.
Hints = Sequence[Sequence[str | None] | None]

_word_form = cache(word_form)


def numbering(values: Sequence[str]) -> dict[str, int]:
    return {value: number for number, value in enumerate(values, UNKNOWN + 1)}


def form_rows(
    words: Sequence[str], names: Sequence[str], vocabularies: Sequence[Mapping[Any, int]]
) -> np.ndarray:
    """(words, forms): each form of each word, numbered in that form's own vocabulary."""
    forms = list(zip(map(_word_form, names), vocabularies, strict=True))
    return np.array([[known.get(form(word), UNKNOWN) for form, known in forms] for word in words])


def neighbours(length: int, offsets: Sequence[int]) -> np.ndarray:
    """(length, offsets): 1 + the position at each offset, or 0 beyond either end."""
    rows = np.arange(1, length + 1)[:, None] + np.array(offsets)
    return np.where((rows >= 1) & (rows <= length), rows, 0)


def count_form(words: Mapping[str, int], form: Form, most: int | None = None) -> dict[str, int]:
    """The values that get a row, the commonest first, and how often each occurs."""
    value_of = word_form(form.name)
    counts: Counter[str] = Counter()
    for word, count in words.items():
        counts[value_of(word) or ""] += count
    return {value: count for value, count in counts.most_common(most) if count >= form.min_count}


class Vocabularies:
    """The values that an encoder's tables list: those of its forms, then those of its hints."""

    def __init__(
        self, forms: Sequence[Form], hints: Sequence[Hint], values: Sequence[Sequence[str]]
    ) -> None:
        self.forms = [form.name for form in forms]
        self.names = [*self.forms, *(hint.name for hint in hints)]
        self.numbers = [numbering(each) for each in values]

    @classmethod
    def load(
        cls, model: ModelFile, name: str, forms: Sequence[Form], hints: Sequence[Hint]
    ) -> "Vocabularies":
        names = [form.name for form in forms] + [hint.name for hint in hints]
        return cls(forms, hints, [model.strings(f"{name}/{table}") for table in names])

    def save(self, model: ModelFile, name: str) -> None:
        for table, numbers in zip(self.names, self.numbers, strict=True):
            model.add_strings(f"{name}/{table}", list(numbers))

    def word_rows(self, words: Sequence[str]) -> np.ndarray:
        return form_rows(words, self.forms, self.numbers[: len(self.forms)])

    def hint_rows(self, count: int, hints: Hints = ()) -> np.ndarray:
        """(count, hints)."""
        numbers: Sequence[Mapping[Any, int]] = self.numbers[len(self.forms) :]
        rows = np.full((count, len(numbers)), UNKNOWN)
        for column, values in enumerate(hints):
            if values is not None:
                rows[:, column] = [numbers[column].get(value, UNKNOWN) for value in values]
        return rows

    def rows(self, words: Sequence[str], hints: Hints = ()) -> np.ndarray:
        """(words, forms + hints)."""
        return np.hstack([self.word_rows(words), self.hint_rows(len(words), hints)])
