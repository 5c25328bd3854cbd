"""Judging a doubtful stop: does it end a sentence, or belong to an abbreviation?"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from treefold._text import cues
from treefold._text.common_words import CommonWords
from treefold._text.folding import fold
from treefold._text.words import WordCutter, in_any_case

LONGEST_WORD = 30  # characters of a word that are looked at

_LONGEST_CLIPPING = 7
_LONGEST_UNLISTED = 10
_MOST_NAME_WORDS = 5
_VOWELS = frozenset("aeiouy")
_LETTER = re.compile(r"[^\W\d_]")
# No address, path or dotted name.
_PLAIN_WORD = r"""
    [("'\[$£€]*+ (?:[^\W_]++[-'—]++)*+ (?P<stem> \d++(?:[.,]\d++)++ | [^\W_]++ )
    (?P<closers> [%"')\]?!]*+ )
"""
_ITEM_NUMBER = re.compile(r"\d\d?[.)]")


class Stops:
    """The evidence about stops that one treebank's conventions give.

    `cased` says that a sentence began with a capital. Only then does a small letter after a stop
    suggest that the sentence goes on.
    """

    def __init__(
        self, conventions: Mapping[str, Any], words: WordCutter, common: CommonWords
    ) -> None:
        self._words = words
        self._titles = in_any_case(conventions["titles"])
        self._before_numbers = in_any_case(conventions["before_numbers"])
        self._before_numbers -= in_any_case(conventions["abbreviations"])
        self._starters = in_any_case(conventions["starters"])
        self._reporting_verbs = in_any_case(conventions["reporting_verbs"])
        self._common = common
        self._english = cues.is_english(conventions)

    def keeps_stop(self, stem: str, next_word: str, cased: bool) -> bool:
        """Whether a word that is on no list is an abbreviation, going by the word after it."""
        first = next_word[0]
        if not (first.islower() or first.isdigit() or first == "&"):
            return False
        clipped = self.looks_clipped(stem)
        if first.isdigit():
            return clipped and not (stem in cues.UNITS and _ITEM_NUMBER.fullmatch(next_word))
        following = self.first_token(next_word)
        if following and not (following.isascii() and following.isalpha() and following.islower()):
            return False  # mRNA and p53 open sentences as they are
        if following in cues.OPENERS:
            return clipped and cased and stem not in cues.UNITS
        if not cased:  # without capitals, an acronym such as PBS looks clipped too
            is_acronym = _VOWELS.isdisjoint(stem) and following in cues.PREPOSING
            return clipped and not is_acronym
        if clipped or not stem.isalpha() or len(stem) > _LONGEST_UNLISTED:
            return clipped
        if first == "&" or following in cues.CONTINUERS:
            return len(stem) <= _LONGEST_CLIPPING or stem not in self._common
        return bool(self._common) and not (stem.isupper() or stem in self._common)

    def looks_clipped(self, stem: str) -> bool:
        """Whether a word has no vowel, or is only the start of a common word."""
        if not (1 < len(stem) <= _LONGEST_CLIPPING and stem.isalpha()) or stem.isupper():
            return False
        word = stem.lower()
        if self._english and (word in cues.CLIPPINGS or word in cues.INTERJECTIONS):
            return word in cues.CLIPPINGS
        if word.isascii() and _VOWELS.isdisjoint(word) and stem[1:].islower():
            return True
        longer = self._common.first_from(word)
        if longer == word:
            return False
        if self._words.is_abbreviation(stem.capitalize()):
            return True
        return longer.startswith(word) and word[-1] not in _VOWELS and len(longer) > len(word) + 3

    def ends_sentence(
        self, before: str, token: str, closed: bool, cased: bool, ahead: Iterator[str]
    ) -> bool:
        """Decide a stop that is, or ends, the folded `token`, which follows the word `before`.

        `closed` says that a quote or bracket comes after the stop. `ahead` gives the words after
        that, and then empty strings.
        """
        next_word = next(ahead)
        following = self.first_token(next_word)
        if not following:
            return not next_word.startswith((".", ",", ";", "&", ")"))
        stem = token.rstrip(".")
        if stem[-1:].isalnum():
            return self._ends_after_abbreviation(before, stem, following, cased)
        if token.endswith(".."):
            return following[0].isupper() and following != "I"
        if not closed:
            return True
        if following[0].islower():
            return not cased and following in cues.OPENERS and not self._speaks(ahead)
        return token[-1:] not in "?!" or not self._names_speaker(next_word, ahead)

    def ends_without_space(self, before: str, stop: str, after: str, ahead: Iterator[str]) -> bool:
        """Decide a stop that has no space after it, as in `It rained.We left`.

        `before` is the sentence so far, `stop` includes any closing quotes and brackets, and
        `after` is the capitalised word that follows. Names like `os.Path` look much the same, so
        a full stop needs a word after it that usually opens a sentence, or ordinary words on both
        sides of it.
        """
        *earlier, word = before.rsplit(None, 2) or [""]
        if not (plain := re.fullmatch(_PLAIN_WORD, fold(word), re.VERBOSE)):
            return False
        stem, following = plain["stem"], self.first_token(after)
        is_enclosed = bool(plain["closers"] or stop[1:]) or not after[0].isalpha()
        is_number = stem[-1].isdigit()
        if stop[0] == "." and not plain["closers"]:
            is_item_number = re.search(r"(?m)^\s*\d\d?\Z", before)
            if is_item_number or self._words.is_abbreviation(stem):
                return False
        if stop[0] != "." and stop[1:] and self._names_speaker(after, ahead):
            return False
        if is_enclosed or following in self._starters:
            return True
        if before[-1].isspace():  # as in `.Trash` or `!Help`
            return False
        if stop[0] != ".":
            return not stem.istitle() or stem in self._common  # but not `Yahoo!Mail`
        is_ordinary = is_number or (stem.islower() and stem in self._common)
        goes_on = after[-1].isalpha() or after[-1] == ","
        return len(earlier) > 1 and is_ordinary and goes_on and following in self._common

    def first_token(self, word: str) -> str:
        """The first token that is not punctuation, folded; empty if there is none."""
        for token in self._words[word[:LONGEST_WORD]]:
            token = fold(token).strip("_*")
            if token[:1].isalnum():
                return token
        return ""

    def _ends_after_abbreviation(self, before: str, stem: str, following: str, cased: bool) -> bool:
        if stem in self._titles:
            return False
        if stem in self._before_numbers:
            return not (any(map(str.isdigit, following)) or following == "of")
        if not following[0].isupper():
            return not cased and following in cues.OPENERS
        if following in self._starters:
            return True
        if len(stem) > 1:  # after `p.m.` or `etc.`, though not in `U.S. Army`
            is_word = following.istitle() and following in self._common
            return is_word and stem.islower() and following not in cues.TIME_ZONES
        if stem.islower():  # more often a unit than an initial
            return True
        if following.endswith("."):
            return False
        if self._english and before.lower() in cues.LETTERED:
            return True
        if before[-1:].islower() and before[:1].islower():  # no first name comes before
            return (self._english and stem == "I") or following in self._common
        return False

    def _names_speaker(self, word: str, ahead: Iterator[str]) -> bool:
        """Whether a name and a verb of speech come next, as in `"Why?" Aunt Ann asked.`"""
        first = self.first_token(word)
        for _ in range(_MOST_NAME_WORDS):
            if not (word[:1].isalpha() and self._words[word[:LONGEST_WORD]][-1][-1:] != ","):
                return False
            if self._words[word[:LONGEST_WORD]][-1] in (".", "!", "?"):
                return False
            word = next(ahead)
            token = self.first_token(word)
            if self._is_speech(token):
                if not word[-1].isalpha():
                    return True
                # `He asked for more` has a capital only because it opens a sentence.
                opens = first in self._starters and first != "I" and not first.endswith(".")
                return not opens and self.first_token(next(ahead)) not in cues.NOT_QUOTING
            if not (token[:1].isupper() or token in cues.IN_NAMES or token.endswith("ly")):
                return False
        return False

    def _speaks(self, ahead: Iterator[str]) -> bool:
        """Whether a verb of speech comes within the few words that could name a speaker."""
        for _ in range(3):
            word = next(ahead)
            if self._is_speech(self.first_token(word)):
                return True
            if not word.isalpha():
                break
        return False

    def _is_speech(self, token: str) -> bool:
        return token in self._reporting_verbs or (self._english and token in cues.SPEECH)


def is_cased(text: str, start: int, end: int) -> bool:
    """Whether the first letter of a stretch of text is anything but a small one."""
    letter = _LETTER.search(text, start, end)
    return letter is None or not letter[0].islower()
