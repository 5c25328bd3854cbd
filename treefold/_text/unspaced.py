"""Noticing text that a model cannot cut into words."""

import re
import warnings
from collections.abc import Collection
from functools import cached_property

from treefold_trees.words.scripts import UNSPACED_SCRIPTS

_FEWEST_CHARACTERS = 4  # fewer are mostly one word, quoted in other text


class ScriptCheck:
    """Call it on a text, to warn of a script without spaces that is not among those `known`."""

    def __init__(self, known: Collection[str] = ()) -> None:
        self._unknown = "".join(r for name, r in UNSPACED_SCRIPTS.items() if name not in known)

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        # The first class stands alone because the regex engine scans quickly for that.
        return re.compile(f"[{self._unknown}][{self._unknown}]{{{_FEWEST_CHARACTERS - 1}}}")

    def __call__(self, text: str) -> None:
        if not text.isascii() and self._unknown and self._pattern.search(text):
            warnings.warn(
                "some text is in a script without spaces, which this model's segmenter cannot cut "
                "into words; give it as tokens, or train a span model on a treebank in that script",
                stacklevel=2,
            )
