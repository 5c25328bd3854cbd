"""A treebank's frequent words, by which a part of a word is told from a whole one."""

from bisect import bisect_left
from functools import cached_property


class CommonWords:
    """They are all in lower case, and a word in any case can be looked for."""

    def __init__(self, spaced: str) -> None:
        self._spaced = spaced

    def __len__(self) -> int:
        return len(self._sorted)

    def __contains__(self, word: str) -> bool:
        return self.first_from(word.lower()) == word.lower()

    def first_from(self, word: str) -> str:
        """The first that does not sort before this word."""
        place = bisect_left(self._sorted, word)
        return self._sorted[place] if place < len(self._sorted) else ""

    def has_ending(self, ending: str) -> bool:
        return f"{ending} " in self._spaced

    @cached_property
    def _sorted(self) -> list[str]:
        return sorted(self._spaced.split())
