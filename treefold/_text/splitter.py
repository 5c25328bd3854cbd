"""Finding where the sentences of running prose end."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from treefold._text.folding import fold
from treefold._text.words import WordCutter, in_any_case

# In characters. Prose that runs on past this is cut, so that memory stays bounded.
LONGEST_SENTENCE = 20_000

_LONGEST_ABBREVIATION = 30
_SPACED_STOPS = ".!?…‼⁇⁈⁉．।॥؟۔։።။។"
_UNSPACED_STOPS = "。｡！？"
_LINE_ENDS = "\n\r\u2029"
_UNSPACED_CLOSERS = "’”»›)]}）」』】》"
_CLOSERS = _UNSPACED_CLOSERS + "\"'`´‘“«‹′″*_\xad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\ufe0f"
_BULLETS = "•‣◦▪●"
_LIST_MARK = r"(?:[-*+–]|\d{1,2}[.)])\s"
# One character class comes first because the regex engine scans quickly for that.
_CANDIDATE = rf"""
    [{_SPACED_STOPS}{_UNSPACED_STOPS}{_LINE_ENDS}]
    (?: (?<=[{_SPACED_STOPS}])                     # a stop, with closers, emoji and footnote marks
        (?P<stop> (?: [{re.escape(_CLOSERS)}☀-➿\U0001F300-\U0001FAFF] | \[\d{{1,3}}\] )*+ )
        (?=\s) (?![ \xa0][.!?,;])
      | (?<=[{_UNSPACED_STOPS}]) [{_UNSPACED_STOPS}{re.escape(_UNSPACED_CLOSERS)}]*+
      | (?<=\u2029)
      | (?<=[\n\r]) (?:(?<=\r)\n)?+ [^\S\n\r]*+    # a line end, then a blank line or a list item
        (?: [\n\r] | (?P<item> (?=[{_BULLETS}]|{_LIST_MARK}) ) )
    )
"""
_ITEM_NUMBER = re.compile(r"(?:^\d?\d|^[a-h]|[:;]\s+\d)\.\Z")
_NON_SPACE = re.compile(r"\S")
_NEXT_WORD = re.compile(r"\s*+(\S*+)")


class Splitter:
    """Each decision depends only on the text from the start of its sentence onwards."""

    def __init__(self, conventions: Mapping[str, Any], words: WordCutter) -> None:
        self._words = words
        self._titles = in_any_case(conventions["titles"])
        self._before_numbers = in_any_case(conventions["before_numbers"])
        self._before_numbers -= in_any_case(conventions["abbreviations"])
        self._starters = in_any_case(conventions["starters"])
        self._reporting_verbs = in_any_case(conventions["reporting_verbs"])

    @cached_property
    def _candidate(self) -> re.Pattern[str]:
        return re.compile(_CANDIDATE, re.VERBOSE)

    def spans(self, text: str, *, complete: bool = True) -> Iterator[tuple[int, int]]:
        """The span of each sentence, which may include spaces after it.

        If the text is not `complete`, stops before the first sentence whose end could still move.
        """
        end: int | None = 0
        while end is not None and (first := _NON_SPACE.search(text, end)):
            start = first.start()
            end = self._find_end(text, start, complete)
            if end is not None:
                yield start, end

    def _find_end(self, text: str, start: int, complete: bool) -> int | None:
        limit = start + LONGEST_SENTENCE
        runs_on = len(text) > limit
        # What is decided at the edge of the text so far may change when more arrives.
        edge = -1 if complete or runs_on else len(text)
        end = start
        while candidate := self._candidate.search(text, end, limit):
            end, kind = candidate.end(), candidate.lastgroup
            if kind == "item":
                if text[end] in _BULLETS or _in_list(text, start, candidate.start()):
                    return end
            elif kind != "stop":
                return None if end == edge and text[end - 1] not in _LINE_ENDS else end
            elif end + 1 == edge and text[end] in " \xa0":
                return None
            else:
                ends = self._judge_stop(text, start, candidate.start(), end, edge)
                if ends is not False:
                    return end if ends else None
        if runs_on:
            return _last_gap(text, start, limit)
        return len(text) if complete else None

    def _judge_stop(self, text: str, start: int, stop: int, end: int, edge: int) -> bool | None:
        """Whether a stop, with closers up to `end`, ends its sentence; None if not yet known."""
        first = stop - _LONGEST_ABBREVIATION
        word = text[first if first > start else start : stop + 1].rsplit(None, 1)[-1]
        if len(word) <= 3 and _ITEM_NUMBER.search(text[max(first, start) : stop + 1]):
            return False
        tokens = self._words[word]
        closed = stop + 1 < end
        if not closed and len(tokens) > 1 and tokens[-1] in ".!?":
            return True
        spaced_ellipsis = word == "." and text[max(start, stop - 2) : stop].startswith(".")
        last_token = "..." if spaced_ellipsis else fold(tokens[-1])
        limit = start + LONGEST_SENTENCE
        next_word = _next_word(text, end, limit)
        if next_word.end() == edge:
            return None
        if not self._ends_sentence(last_token, closed, next_word[1]):
            return False
        if closed and last_token[-1:] in "?!":  # "Why?" Ann asked.
            verb = _next_word(text, next_word.end(), limit)
            if verb.end() == edge:
                return None
            return self._first_token(verb[1]) not in self._reporting_verbs
        return True

    def _ends_sentence(self, last_token: str, closed: bool, next_word: str) -> bool:
        """Decide a doubtful stop; `closed` says that a quote or bracket comes after it."""
        following = self._first_token(next_word)
        if not following:
            return not next_word.startswith((".", ",", ";"))
        stem = last_token.rstrip(".")
        if not stem[-1:].isalnum():
            if last_token.endswith(".."):
                return following[0].isupper() and following != "I"
            return not (closed and following[0].islower())
        if stem in self._titles:
            return False
        if stem in self._before_numbers:
            return not (any(map(str.isdigit, following)) or following == "of")
        if len(stem) == 1 and stem.islower():  # more often a unit than an initial
            return following[0].isupper()
        return following in self._starters

    def _first_token(self, word: str) -> str:
        """The first token that is not punctuation, folded; empty if there is none."""
        for token in map(fold, self._words[word[:_LONGEST_ABBREVIATION]]):
            if token[:1].isalnum():
                return token
        return ""


def _next_word(text: str, position: int, limit: int) -> re.Match[str]:
    match = _NEXT_WORD.match(text, position, limit)
    assert match is not None  # the word may be empty
    return match


def _in_list(text: str, start: int, line_end: int) -> bool:
    """A wrapped line may start with a dash or a number too, so a list needs more evidence."""
    return text[line_end - 1] == ":" or re.match(_LIST_MARK, text[start : start + 4]) is not None


def _last_gap(text: str, start: int, limit: int) -> int:
    """The last line end before the limit, or else the last space, or else the limit."""
    window = text[start:limit]
    if "\n" in window:
        return start + window.rindex("\n")
    return start + len(window.rsplit(None, 1)[0])
