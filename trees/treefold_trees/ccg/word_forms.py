"""The spellings by which the supertagging network knows a word."""

import re
from collections.abc import Sequence

_DIGIT = re.compile(r"\d")
_SHAPE_LENGTH = 6


def word_forms(word: str, views: Sequence[str]) -> list[str]:
    """One `view=text` per view: `lower`, `shape`, `prefixN` or `suffixN`."""
    lower = _DIGIT.sub("0", word.lower())
    forms = []
    for view in views:
        if view == "lower":
            text = lower
        elif view == "shape":
            text = _shape(word)
        else:
            length = int(view[-1])
            text = lower[:length] if view.startswith("prefix") else lower[-length:]
        forms.append(f"{view}={text}")
    return forms


def _shape(word: str) -> str:
    """`McCoy-2` is `AaAa-0`, and `USA` is `AA`."""
    shape = ""
    for character in word:
        kind = "A" if character.isupper() else "a" if character.isalpha() else character
        kind = "0" if character.isdigit() else kind
        if not shape.endswith("AA" if kind == "A" else kind):
            shape += kind
            if len(shape) == _SHAPE_LENGTH:
                break
    return shape
