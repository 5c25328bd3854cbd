"""Testing a node's label against a description, such as `@NP|VP` or `/^NN/`."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

from treefold_trees.errors import InputError
from treefold_trees.labels import base_label
from treefold_trees.words.escaping import restore_brackets

ROOT_NAMES = ("ROOT", "TOP")

_LABELS_REMEMBERED = 50_000
_REGEX_SECONDS = 2  # on one label, which usually takes a microsecond
# Tregex cuts a label at the first of these marks, but keeps a pair that opens it, as in -NONE-.
_MARKS = r"\-=|#^~_\[*"
_CATEGORY = re.compile(rf"(?:([{_MARKS}])[^{_MARKS}]+\1|.?)[^{_MARKS}]*", re.DOTALL)


@lru_cache(maxsize=_LABELS_REMEMBERED)
def basic_category(label: str) -> str:
    """What `@` looks at: `NP` for `NP-SBJ`, `NP^S`, `NP*SUBJ` and `NP[nb]`."""
    category = _CATEGORY.match(base_label(label))
    return category[0] if category else label


class Alternative(NamedTuple):
    """One label or regular expression of a description."""

    text: str  # as the pattern has it
    expression: Any  # compiled by `regex`; None for a plain label
    basic: bool  # whether it stands after @

    def search(self, label: str) -> Any:
        """The regular expression's match in a label, or None."""
        if self.basic:
            label = basic_category(label)
        if "RB-" in self.text:  # it spells brackets as a treebank does
            label = label.replace("(", "-LRB-").replace(")", "-RRB-")
        try:
            # The clock is the whole process's, so other threads must not run meanwhile.
            return self.expression.search(label, concurrent=False, timeout=_REGEX_SECONDS)
        except (TimeoutError, MemoryError):
            raise InputError(
                f"the regular expression {self.text} ran away on {label[:40]!r} and was stopped; "
                "avoid a repeat of something that can match in several ways, as in (a|aa)+"
            ) from None


class Description(dict[str, bool]):
    """Whether each label matches, remembered because the same labels come again and again."""

    def __init__(self, alternatives: tuple[Alternative, ...]) -> None:
        self.alternatives = alternatives
        prefix = "@" if alternatives[0].basic else ""
        self.text = prefix + "|".join(each.text for each in alternatives)
        self._expressions = [each for each in alternatives if each.expression]
        self._labels: set[str] = set()
        self._categories: set[str] = set()
        for text, expression, basic in alternatives:
            if not expression:
                (self._categories if basic else self._labels).update((text, restore_brackets(text)))
        self._matches_all = "__" in self._labels | self._categories
        # The name must be spelled out, or /^R/ would find a root called TOP.
        self.names_root = any(name in self.text and self[name] for name in ROOT_NAMES)

    def __missing__(self, label: str) -> bool:
        if len(self) >= _LABELS_REMEMBERED:
            self.clear()
        result = self[label] = self._matches(label)
        return result

    def _matches(self, label: str) -> bool:
        if self._matches_all or label in self._labels:
            return True
        if self._categories and basic_category(label) in self._categories:
            return True
        return any(each.search(label) for each in self._expressions)


@lru_cache(maxsize=64)
def description_of(alternatives: tuple[Alternative, ...]) -> Description:
    """Patterns with a description in common share what it has learned about labels."""
    return Description(alternatives)
