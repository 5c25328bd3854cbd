"""The normal-form model (section 2): a derivation's score is a sum over its local parts.

The methods that give a part's atoms take numbers, or arrays of them for many parts at once.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache
from itertools import accumulate
from typing import Any, Self

import numpy as np

from treefold_reference.ccg.features import Encoded, LinearModel
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import LONGEST_PIECE, Layout

Atoms = dict[str, Any]
Weights = dict[str, LinearModel]  # by part: leaves, roots, unary, binary

_PREFIX = "derivation/"


@dataclass(frozen=True)
class Context:
    """What the features see of a sentence. Each `_groups` table gives the group of a count."""

    words: Any
    tags: Any
    verbs: Any  # how many there are up to this token, itself included
    marks: Any  # the same for punctuation
    word_groups: Any
    verb_groups: Any
    mark_groups: Any

    @classmethod
    def of(cls, sentence: Encoded, layout: Layout) -> "Context":
        thresholds = layout.settings.thresholds
        return Context(
            sentence.words,
            sentence.tags,
            list(accumulate(int(tag in layout.verb_tags) for tag in sentence.tags)),
            list(accumulate(int(tag in layout.mark_tags) for tag in sentence.tags)),
            *map(groups, (thresholds.words, thresholds.verbs, thresholds.marks)),
        )

    @classmethod
    def join(cls, contexts: Sequence[Self]) -> Self:
        """One context of arrays for a whole corpus."""
        columns = {}
        for name in (each.name for each in fields(cls)):
            sources = contexts[:1] if name.endswith("_groups") else contexts
            values = [value for each in sources for value in getattr(each, name)]
            columns[name] = np.array(values, np.int32)
        return cls(**columns)

    def headed(self, name: str, number: Any, head: Any) -> Atoms:
        """For a leaf's or root's `category`, or a unary `rule`."""
        return {name: number, "head_word": self.words[head], "head_tag": self.tags[head]}

    def binary(self, rule: Any, left: Any, right: Any, head: Any) -> Atoms:
        """`left` and `right` are the children's head words, and `head` is one of them."""
        words, tags = self.words, self.tags
        return {
            "rule": rule,
            "head_word": words[head],
            "head_tag": tags[head],
            "left_word": words[left],
            "left_tag": tags[left],
            "right_word": words[right],
            "right_tag": tags[right],
            "words_between": self.word_groups[right - left - 1],
            "verbs_between": self.verb_groups[self.verbs[right - 1] - self.verbs[left]],
            "marks_between": self.mark_groups[self.marks[right - 1] - self.marks[left]],
        }


@cache
def groups(thresholds: tuple[int, ...]) -> list[int]:
    return [bisect_right(thresholds, count) for count in range(LONGEST_PIECE + 1)]


def load_weights(model: ModelFile, layout: Layout) -> Weights:
    return {
        name.removeprefix(_PREFIX): LinearModel.load(model, name, templates)
        for name, templates in layout.templates.items()
        if name.startswith(_PREFIX)
    }


def save_weights(model: ModelFile, weights: Weights) -> None:
    for part, linear in weights.items():
        linear.save(model, _PREFIX + part)
