"""Cutting one word, a run of characters between spaces, into tokens."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from treefold._text.folding import DASH, cut_like, fold

_MOST_REMEMBERED = 50_000
_LONGEST_REMEMBERED = 40
_EMOTICONS = frozenset(
    [eyes + nose + mouth for eyes in ":;" for nose in ("", "-") for mouth in ")(DPp/"]
    + ["=)", "<3", ":'(", "^_^", "-_-"]
)
# Here and below, quantifiers are possessive or bounded, which keeps the time linear.
_ADDRESS = r"""
    (?: (?i: (?:https?|ftp|file)://++ | www\. ) | [\w.-]{1,64}\.(?:com|org|net|edu|gov|io)/ )
    (?: [.,;:!?'*]*+ (?: [\w/\#%&=+~@$-] | \([\w-]*+\) ) )++
  | \w[\w.+-]{0,63}+ @ [\w-]++ (?:\.[\w-]++)++
"""
_TOKEN = r"""
    '(?i:{clipped})(?![\w'])                                        # '90s 'em 's
  | [A-Z]{{1,2}}\$ | [A-Z](?:\+\+|\#)(?!\w)                         # US$ C++
  | (?: (?<![\w.)\]]) (?: [.{signs}](?=\d) | [\#@](?=[^\W\d]) ) )?  # .5 -70 @name
    \w++
    (?: (?: [.'&] | -(?![LR][RSC]B-)                                # hyphens are cut later
          | (?<=\d) (?: [.{number_joiners}](?=\d) | ,(?=\d{{3}}(?!\d)) )
          | (?!(?<=\d).\d) [.{word_joiners}]
        ) \w++
    )*+
    (?: \(e?s\) | \+(?![\w/+]) | \.(?!\.) )?                        # gene(s) Ca2+ Mr.
  | -[LR][RSC]B- | °[CF]\b | '' | \.++ | [!?]++ | [-{dash}]++
  | \$++ | \+++ | \*++ | =++ | \#++ | ~++ | <++ | >++ | \|++
  | [\U0001F1E6-\U0001F1FF]{{2}}                                    # a flag
  | .
"""


class WordCutter(dict[str, tuple[str, ...]]):
    """Maps any word to its tokens.

    Most words of a text have come before, so a bounded number of answers is kept, and looking one
    up runs no Python code. Threads may share it: an answer that is dropped is worked out again.
    """

    def __init__(self, conventions: Mapping[str, Any]) -> None:
        self._abbreviations = in_any_case(
            word
            for kind in ("abbreviations", "titles", "before_numbers")
            for word in conventions[kind]
        )
        self._splits_hyphens = "-" not in conventions["word_joiners"]
        self._number_hyphens = "-" in conventions["number_joiners"]
        self._prefixes = frozenset(conventions["prefixes"])
        self._suffixes = frozenset(conventions["suffixes"])
        self._compounds = frozenset(conventions["compounds"])
        self._clitics = frozenset(conventions["clitics"])
        self._elisions = frozenset(conventions["elisions"])
        self._fused = {pair.replace(" ", ""): pair.index(" ") for pair in conventions["fused"]}
        clipped = [w[1:] for w in conventions["clipped"] + conventions["clitics"] if w[0] == "'"]
        self._token_source = _TOKEN.format(
            clipped="|".join([r"\d\ds?", *map(re.escape, clipped)]),
            signs=re.escape(conventions["signs"]),
            word_joiners=re.escape(conventions["word_joiners"].replace("-", "")),
            number_joiners=re.escape(conventions["number_joiners"]),
            dash=DASH,
        )

    @cached_property
    def _token(self) -> re.Pattern[str]:
        return re.compile(self._token_source, re.VERBOSE)

    @cached_property
    def _address(self) -> re.Pattern[str]:
        return re.compile(rf"(?=\w)({_ADDRESS})", re.VERBOSE)

    def __missing__(self, word: str) -> tuple[str, ...]:
        stem = word[:-1] if word[-1:] in ",.;:!?)" else word
        if stem.isalnum() and stem.isascii() and stem.lower() not in self._fused:
            # A short cut for most new words: letters, and at most one mark after them.
            whole = stem == word or (word[-1] == "." and self._is_abbreviation(stem))
            tokens: tuple[str, ...] = (word,) if whole else (stem, word[-1])
        else:
            folded = fold(word)
            parts = self._cut(folded)
            tokens = tuple(parts if folded == word else cut_like(word, parts))
        if len(word) <= _LONGEST_REMEMBERED:
            if len(self) >= _MOST_REMEMBERED:
                self.clear()
            self[word] = tokens
        return tokens

    def _cut(self, word: str) -> list[str]:
        if word in _EMOTICONS:
            return [word]
        if "@" not in word and "ww." not in word.lower() and not ("/" in word and "." in word):
            return self._cut_between_addresses(word)
        tokens: list[str] = []
        for index, part in enumerate(self._address.split(word)):
            tokens += [part] if index % 2 else self._cut_between_addresses(part)
        return tokens

    def _cut_between_addresses(self, text: str) -> list[str]:
        tokens: list[str] = []
        for token in self._token.findall(text):
            if len(token) == 1 or not (token[0].isalnum() or token[-1] == "." != token[0]):
                tokens.append(token)
            elif token[-1] != ".":
                tokens += self._cut_compound(token)
            else:
                tokens += self._cut_compound(token[:-1])
                if self._is_abbreviation(tokens[-1]):
                    tokens[-1] += "."
                else:
                    tokens.append(".")
        return tokens

    def _is_abbreviation(self, stem: str) -> bool:
        return stem in self._abbreviations or is_initials(stem)

    def _cut_compound(self, token: str) -> list[str]:
        if token.isalnum():
            cut = self._fused.get(token.lower())
            return [token[:cut], token[cut:]] if cut else [token]
        before: list[str] = []
        clitics: list[str] = []
        if "'" in token:
            elided = token[: token.index("'") + 1]
            if elided.lower() in self._elisions:
                before, token = [elided], token[len(elided) :]
            token, clitics = self._cut_clitics(token)
        parts = self._cut_hyphens(token) if self._splits_hyphens and "-" in token else [token]
        return before + parts + clitics

    def _cut_clitics(self, token: str) -> tuple[str, list[str]]:
        clitics: list[str] = []
        for _ in range(3):  # as in shouldn't've
            apostrophe = token.rfind("'")
            for start in (apostrophe - 1, apostrophe):
                if start > 0 and token[start:].lower() in self._clitics:
                    token, clitics = token[:start], [token[start:], *clitics]
                    break
        return token, clitics

    def _cut_hyphens(self, token: str) -> list[str]:
        parts = token.split("-")
        if not all(parts) or token.lower() in self._compounds:
            return [token]
        tokens = []
        joined = parts[:1]
        for part in parts[1:]:
            if self._keeps_hyphen(joined[-1], part):
                joined.append(part)
            else:
                tokens += ["-".join(joined), "-"]
                joined = [part]
        return [*tokens, "-".join(joined)]

    def _keeps_hyphen(self, left: str, right: str) -> bool:
        if left[-1].isdigit() and right[0].isdigit():
            return self._number_hyphens
        return left.lower() in self._prefixes or right.lower() in self._suffixes


def is_initials(stem: str) -> bool:
    """Whether a word, less its last full stop, is like `J`, `U.S` or `Ph.D`."""
    if "." not in stem:
        return len(stem) == 1 and stem.lower() != stem.upper()
    return all(len(part) <= 2 and part.isalpha() for part in stem.split("."))


def in_any_case(words: Iterable[str]) -> frozenset[str]:
    """Folded words as they are, at the start of a sentence, and in capitals."""
    return frozenset(
        form for word in map(fold, words) for form in (word, word.capitalize(), word.upper())
    )
