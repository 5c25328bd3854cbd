"""What a tagger may know about a word's spelling. Model files refer to these by name."""

import re
from collections.abc import Callable
from itertools import groupby

from treefold_trees.words.letters import folded

WordForm = Callable[[str], str | None]

_DIGIT = re.compile(r"\d")
LONGEST_SHAPE = 5


def _normalised(word: str) -> str:
    return word.lower() if word.isalpha() else _DIGIT.sub("#", word.lower())


def _shape(word: str) -> str:
    """`McCoy's` gives `XxXx'`: runs of capitals, other letters, digits and marks, in order."""
    if word.islower() and word.isalpha():
        return "x"
    classes = (
        "X" if c.isupper() else "x" if c.isalpha() else "9" if c.isdigit() else c for c in word
    )
    return "".join(kind for kind, _ in groupby(classes))[:LONGEST_SHAPE]


_NAMED: dict[str, WordForm] = {
    "word": lambda word: word,
    "normalised": _normalised,
    "folded": folded,
    "shape": _shape,
    "hyphen": lambda word: "yes" if "-" in word else None,
    "number": lambda word: "yes" if _DIGIT.search(word) else None,
    "capital": lambda word: "yes" if word != word.lower() else None,
    "all_capitals": lambda word: "yes" if word.isupper() else None,
}


def word_form(name: str) -> WordForm:
    """The function for a name such as `shape` or `suffix3`. It gives None where it does not apply.

    `prefixN` and `suffixN` need N characters and keep their case; `startN` and `endN` take up to N
    characters, in lower case; `firstN` and `lastN` take up to N, `folded`.
    """
    if name in _NAMED:
        return _NAMED[name]
    kind = name.rstrip("0123456789")
    if kind == name or kind not in ("prefix", "suffix", "start", "end", "first", "last"):
        raise ValueError(f"there is no word form {name!r}")
    size = int(name[len(kind) :])
    affixes: dict[str, WordForm] = {
        "prefix": lambda word: word[:size] if len(word) >= size else None,
        "suffix": lambda word: word[-size:] if len(word) >= size else None,
        "start": lambda word: word[:size].lower(),
        "end": lambda word: word[-size:].lower(),
        "first": lambda word: folded(word[:size]),
        "last": lambda word: folded(word[-size:]),
    }
    return affixes[kind]
