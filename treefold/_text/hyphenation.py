"""Joining the halves of a word that was broken at the end of a line."""

import re
from collections.abc import Mapping
from typing import Any

from treefold._text import cues
from treefold._text.common_words import CommonWords
from treefold._text.passage import Passage
from treefold._text.words import WordCutter

_SOFT_HYPHEN = "\xad"
_UNICODE_HYPHEN = "\u2010"
# With fewer common words than this, that one is not among them shows nothing.
_FEWEST_WORDS = 2000
_SHORTEST_STEM = 3
_LONGEST_HALF = 60
# A pattern for each hyphen, because the regex engine scans far more quickly for one character.
_BEFORE_SPACE = {each: re.compile(rf"{each}\s") for each in ("-", _UNICODE_HYPHEN, _SOFT_HYPHEN)}
_BREAK = re.compile(r"(?<=\w).(\s++)(?=([^\W_]++))")
_LAST_PART = re.compile(r"(?<!\w)\w++\Z")


def may_be_broken(text: str) -> bool:
    """A quick test, which most sentences fail."""
    if "-" in text and _BEFORE_SPACE["-"].search(text):
        return True
    return _UNICODE_HYPHEN in text or _SOFT_HYPHEN in text


def hyphens_before_spaces(text: str) -> list[int]:
    """In order, the places where a word may have been broken."""
    places = []
    for hyphen, pattern in _BEFORE_SPACE.items():
        if hyphen in text:
            places += [found.start() for found in pattern.finditer(text)]
    return sorted(places)


class Hyphenation:
    """The evidence about broken words that one treebank's conventions give."""

    def __init__(self, conventions: Mapping[str, Any], words: WordCutter, common: CommonWords):
        self._words = words
        self._common = common
        self._prefixes = frozenset(conventions["prefixes"])
        self._compounds = frozenset(conventions["compounds"])
        self._endings = cues.BOUND_ENDINGS if cues.is_english(conventions) else frozenset()

    def mended(self, text: str, offset: int) -> Passage | None:
        """The text with its broken words whole, if it has any. It starts at `offset`."""
        passage, done = None, 0
        for hyphen in hyphens_before_spaces(text):
            found = _BREAK.match(text, hyphen)
            if found and (end := self._end_of_first_half(found)) is not None:
                passage = passage or Passage()
                passage.add(text[done:end], offset + done)
                done = found.end()
        if passage:
            passage.add(text[done:], offset + done)
        return passage

    def _end_of_first_half(self, found: re.Match[str]) -> int | None:
        """Before the hyphen or after it, as the word is spelt; None if these are two words."""
        text, hyphen = found.string, found.start()
        gap, right = found.groups()
        line_ends = gap.replace("\r\n", "\n").replace("\r", "\n").count("\n")
        before = text[max(0, hyphen - _LONGEST_HALF) : hyphen]
        if line_ends > 1 or not (part := _LAST_PART.search(before)):
            return None
        left = part[0]
        if line_ends and text[hyphen] == _SOFT_HYPHEN:
            return hyphen
        could_be_one = _could_be_one(left, right) and f"{left}-{right}" not in self._compounds
        if could_be_one and (self._is_word(left + right) or right.lower() in self._endings):
            return hyphen
        if not line_ends or right in cues.AFTER_SUSPENDED_HYPHEN:
            return None
        # Printers break a compound at its own hyphens.
        is_compound = before.endswith(f"-{left}") or text.startswith(f"{right}-", found.end())
        if could_be_one and not is_compound and self._are_fragments(left, right):
            return hyphen
        is_one_token = len(self._words[f"{left}-{right}"]) == 1
        return hyphen + 1 if is_one_token else None

    def _are_fragments(self, left: str, right: str) -> bool:
        if self._is_word(right):
            return False
        starts_compound = self._is_word(left) or left.lower() in self._prefixes
        is_telling = len(self._common) >= _FEWEST_WORDS
        return self._common.has_ending(right.lower()) or (is_telling and not starts_compound)

    def _is_word(self, word: str) -> bool:
        """Whether it is common, or a common word with an ending."""
        word = word.lower()
        stems = (
            word.removesuffix(ending) + restored
            for ending, restored in cues.INFLECTIONS
            if word.endswith(ending) and len(word) - len(ending) >= _SHORTEST_STEM
        )
        return word in self._common or any(stem in self._common for stem in stems)


def _could_be_one(left: str, right: str) -> bool:
    """No printer leaves a single letter on a line, and a word's case does not change inside it."""
    word = left + right
    has_one_case = word[1:].islower() or word.isupper()
    return min(len(left), len(right)) > 1 and word.isalpha() and has_one_case
