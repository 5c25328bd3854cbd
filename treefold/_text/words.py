"""Cutting one word, a run of characters between spaces, into tokens."""

import re
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from typing import Any

from treefold._text import cues
from treefold._text.folding import DASH, INVISIBLE, cut_like, fold

_MOST_REMEMBERED = 100_000
_LONGEST_REMEMBERED = 40
_THAI = "\u0e00"  # the first script in Unicode that is written without spaces
EMOTICONS = frozenset(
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
# Whatever comes before one of these, its last character is a token of its own.
_LAST_MARKS = (",", ";", "]", '"', "”", ").", "].", "”.")
_SUPERSCRIPTS = "⁰¹²³⁴-⁹"
# A word, perhaps a stop, and the number of a footnote. Short stems are units, as in cm².
_FOOTNOTED = rf"""
    (?P<stem> .*? (?: [^\W\d_]{{2}} | [%"'] ) )
    (?: \. (?P<number> \d{{1,3}} (?:[,-]\d{{1,3}})*+ | [{_SUPERSCRIPTS}][{_SUPERSCRIPTS},-]*+ )
      | (?<=[a-z]{{4}}) (?P<raised> [{_SUPERSCRIPTS}]++ ) (?P<mark> [.,;:!?]? ) )
"""
# Underscores around words, which may be several; asterisks around one.
_EMPHASISED = r"""
    (?P<before> [^\w*]*+ )
    (?: (?P<stars> \*{1,3}+ ) (?P<starred> \w[^*]*+ ) (?P=stars)
      | (?P<opening> _{0,3}+ ) (?P<scored> [^_]++ ) (?P<closing> _{0,3}+ ) )
    (?P<after> (?: [^\w*].* )? )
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
        self.has_met_asian_letters = False
        self._splits_hyphens = "-" not in conventions["word_joiners"]
        self._number_hyphens = "-" in conventions["number_joiners"]
        self._prefixes = frozenset(conventions["prefixes"])
        self._suffixes = frozenset(conventions["suffixes"])
        self._compounds = frozenset(conventions["compounds"])
        self._clitics = frozenset(conventions["clitics"])
        self._elisions = frozenset(conventions["elisions"])
        self._fused = {pair.replace(" ", ""): pair.index(" ") for pair in conventions["fused"]}
        self._english = cues.is_english(conventions)
        if self._english and "n't" in self._clitics:
            self._fused = cues.UNMARKED | self._fused
        self._fused_forms = in_any_case(self._fused) - {"IM"}  # an acronym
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
        if len(word) > _LONGEST_REMEMBERED:
            return self._cut_folded(word)
        # Short cuts serve most new words: letters alone, and another word with a mark beside it.
        tokens: tuple[str, ...]
        if word.isalnum() and word.isascii() and word not in self._fused_forms:
            tokens = (word,)
        elif (stem := word[:-1]).isalnum() and word[-1] in ",.;:!?)" and word.isascii():
            is_whole = word[-1] == "." and self.is_abbreviation(stem)
            tokens = (word,) if is_whole else (*self[stem], word[-1])
        elif word[1:2].isalnum() and word[0] in '("“[':
            tokens = (word[0], *self[word[1:]])
        elif word[:1].isalnum() and word.endswith(_LAST_MARKS) and word[-2:] != ".,":
            tokens = (*self[stem], word[-1])
        else:
            tokens = self._cut_folded(word)
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        self[word] = tokens
        return tokens

    def _cut_folded(self, word: str) -> tuple[str, ...]:
        if not word.strip(INVISIBLE):
            return ()
        folded = fold(word)
        if not folded.isascii() and any(c >= _THAI and c.isalpha() for c in folded):
            self.has_met_asian_letters = True
        parts = self._cut(folded)
        return tuple(parts if folded == word else cut_like(word, parts))

    def _cut(self, word: str) -> list[str]:
        if word in EMOTICONS:
            return [word]
        left, joiner, right = word.partition("-" if "-" in word else "'")
        if joiner and left.isalpha() and right.isalpha():  # well-made, it's
            return self._cut_compound(word)
        if "@" in word or "ww." in word.lower() or ("/" in word and "." in word):
            parts = self._address.split(word)
            if len(parts) > 1:
                tokens: list[str] = []
                for index, part in enumerate(parts):
                    tokens += [part] if index % 2 else self._cut_between_addresses(part)
                return tokens
        if len(word) <= _LONGEST_REMEMBERED:
            if ("_" in word or "*" in word) and (tokens := self._cut_emphasised(word)):
                return tokens
            if _may_have_footnote(word) and (tokens := self._cut_footnoted(word)):
                return tokens
        return self._cut_between_addresses(word)

    def _cut_emphasised(self, word: str) -> list[str]:
        """The word is cut as if it had no emphasis, whose marks join the tokens inside them."""
        found = _compiled(_EMPHASISED).fullmatch(word)
        if found is None or not (found["stars"] or found["opening"] or found["closing"]):
            return []
        tokens = self._cut_between_addresses(found["starred"] or found["scored"])
        tokens[0] = (found["stars"] or found["opening"]) + tokens[0]
        tokens[-1] += found["stars"] or found["closing"]
        return [*self._cut_between_addresses(found["before"]), *tokens, *self._cut(found["after"])]

    def _cut_footnoted(self, word: str) -> list[str]:
        found = _compiled(_FOOTNOTED).fullmatch(word)
        if found is None:
            return []
        cut = self._cut_between_addresses
        tokens = cut(found["stem"])
        if found["raised"]:
            return [*tokens, found["raised"], *found["mark"]]
        stem = tokens[-1]
        if self.is_abbreviation(stem) or stem.lower() in cues.CLIPPINGS or "." in stem:
            return [] if found["number"].isascii() else [*cut(found["stem"] + "."), found["number"]]
        return [*tokens, ".", *cut(found["number"])]

    def _cut_between_addresses(self, text: str) -> list[str]:
        tokens: list[str] = []
        for token in self._token.findall(text):
            if len(token) == 1 or not (token[0].isalnum() or token[-1] == "." != token[0]):
                tokens.append(token)
            elif token[-1] != ".":
                tokens += self._cut_compound(token)
            else:
                tokens += self._cut_compound(token[:-1])
                last = tokens[-1]
                # No sentence ends before a comma.
                if self.is_abbreviation(last) or (last.isalpha() and text.endswith(last + ".,")):
                    tokens[-1] += "."
                else:
                    tokens.append(".")
        if self._english and "'" in tokens:
            self._join_dropped_letters(tokens)
        return tokens

    def _join_dropped_letters(self, tokens: list[str]) -> None:
        """Give an apostrophe back to a word such as `goin'`, unless a quote opens that word."""
        for index in range(len(tokens) - 1, 0, -1):
            if tokens[index : index + 1] != ["'"]:
                continue
            stem = tokens[index - 1].lower()
            quoted = index > 1 and tokens[index - 2] == "'"
            if quoted and f"'{stem}'" in cues.SHORTENED:
                tokens[index - 2 : index + 1] = ["".join(tokens[index - 2 : index + 1])]
            elif stem in cues.SURELY_DROPPED or (not quoted and _has_dropped(tokens[index - 1])):
                tokens[index - 1 : index + 1] = [tokens[index - 1] + "'"]

    def is_abbreviation(self, stem: str) -> bool:
        return stem in self._abbreviations or is_initials(stem)

    def _cut_compound(self, token: str) -> list[str]:
        if token.isalnum():
            cut = self._fused[token.lower()] if token in self._fused_forms else 0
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


def _may_have_footnote(word: str) -> bool:
    if word.isascii():
        return "." in word and word[-1].isdigit() and word.rstrip("0123456789.,-") not in "$("
    return word.rstrip(".,;:!?-")[-1:].isdigit()


def _has_dropped(stem: str) -> bool:
    if stem.islower() and stem + "'" in cues.SHORTENED:
        return True
    word = stem.lower()
    if not word.endswith("in") or word.endswith("ain") or word in cues.WHOLE_IN:
        return False
    return word.isascii() and word.isalpha() and any(vowel in word[:-2] for vowel in "aeiouy")


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    """Most runs need few of the patterns, and compiling them all would delay the first tree."""
    return re.compile(pattern, re.VERBOSE)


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
