"""The one spelling of a token that models see, in training and in parsing.

Every saved model depends on `plain`: changing it changes what their words mean.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any
from unicodedata import normalize

_BLANK = "_"
BRACKETS = {"LRB": "(", "RRB": ")", "LSB": "[", "RSB": "]", "LCB": "{", "RCB": "}"}
_BRACKET_NAME = re.compile(r"-([LR][RSC]B)-")
WHOLE_TOKENS = {"": _BLANK, "''": '"', "---": "--"}
# Shorter runs of capitals are mostly acronyms and labels, which treebanks hold as they are.
FEWEST_WORDS_TO_FOLD = 3
EMPHASIS = "_*"


def _span(first: int, last: int) -> str:
    return "".join(map(chr, range(first, last + 1)))


# Soft hyphen, zero-width and direction marks, variation selectors, byte-order mark.
_INVISIBLE = (
    "\xad\u034f\u061c\u180e\ufeff"
    + _span(0x200B, 0x200F)
    + _span(0x202A, 0x202E)
    + _span(0x2060, 0x2064)
    + _span(0x2066, 0x2069)
    + _span(0xFE00, 0xFE0F)
)
_CONTROLS = "".join(c for c in _span(0, 0x1F) + _span(0x7F, 0x9F) if not c.isspace())
_LOOKALIKES = {
    "": _INVISIBLE + _CONTROLS,
    "'": "`´‘’‚‛′ʼ‹›＇｀",
    '"': "“”„‟″«»",
    "-": "‐‑‒–−﹣",
    "--": "—―⸺⸻﹘",
    "...": "…⋯",
    ".": "。｡",
    "μ": "µ",
    "\ufffd": _span(0xD800, 0xDFFF),
}
_FULL_WIDTH_AND_LIGATURES = _span(0xFF01, 0xFF5E) + _span(0xFB00, 0xFB06)
CHARACTERS = {ord(c): normalize("NFKC", c) for c in _FULL_WIDTH_AND_LIGATURES} | {
    ord(c): spelling for spelling, lookalikes in _LOOKALIKES.items() for c in lookalikes
}


def plain(token: str) -> str:
    """The token with straight quotes, ASCII dashes, real brackets and composed accents.

    The result is never empty, can be encoded as UTF-8, and holds no whitespace or control
    character. It is its own plain spelling.
    """
    if token.isalnum() and token.isascii():
        return token
    token = normalize("NFC", normalize("NFC", token).translate(CHARACTERS))
    token = _BLANK.join(token.split())
    if "B-" in token:
        token = _BRACKET_NAME.sub(lambda name: BRACKETS[name[1]], token)
    return WHOLE_TOKENS.get(token, token)


_ORDINARY = _span(0x21, 0x7E).replace("`", "").encode()
_MOST_REMEMBERED = 20_000
_LONGEST_REMEMBERED = 40


class _Spellings(dict[str, str]):
    """`plain` with a bounded memory, in which looking up runs no Python code."""

    def __missing__(self, token: str) -> str:
        spelling = plain(token)
        if len(token) <= _LONGEST_REMEMBERED:
            if len(self) >= _MOST_REMEMBERED:
                self.clear()
            self[token] = spelling
        return spelling


_remembered_plain = _Spellings().__getitem__

Spelling = Callable[[Iterable[Sequence[str]]], list[Sequence[str]]]


def spelling_of(manifest: Mapping[str, Any]) -> Spelling:
    """How a model is shown sentences. Where `respell` is false, only their marks are made plain."""
    if manifest.get("respell", True):
        return partial(plain_sentences, respellings=manifest["tokeniser"].get("respellings"))
    return _plain_tokens


def _plain_tokens(batch: Iterable[Sequence[str]]) -> list[Sequence[str]]:
    return [list(map(_remembered_plain, tokens)) for tokens in batch]


def plain_sentences(
    batch: Iterable[Sequence[str]], respellings: Mapping[str, str] | None = None
) -> list[Sequence[str]]:
    """What a parser is given: `plain` tokens, and sentences in all capitals in ordinary case.

    If the model has `respellings`, even an empty table, each token is then `respelt`.
    A sentence that needs no change is returned itself, not a copy.
    """
    sentences = []
    listed = frozenset(respellings or ())
    for tokens in batch:
        text = " ".join(tokens)
        if not (
            text.isascii()
            # Nothing may be left but the spaces that joined the tokens.
            and len(text.encode().translate(None, _ORDINARY)) == len(tokens) - 1
            and all(tokens)
            and not ("'" in text and "''" in text)
            and not ("-" in text and ("B-" in text or "---" in text))
        ):
            tokens = list(map(_remembered_plain, tokens))
            text = " ".join(tokens)
        if shouted := text.isupper():
            tokens = _fold_capitals(tokens)
        if respellings is not None and (
            shouted
            or "_" in text
            or "*" in text
            or ("'" in text and "in'" in text)
            or not listed.isdisjoint(tokens)
        ):
            tokens = [respelt(token, respellings) for token in tokens]
        sentences.append(tokens)
    return sentences


def respelt(token: str, respellings: Mapping[str, str]) -> str:
    """A plain token without marks of emphasis, and with its dropped letters put back."""
    token = token.strip(EMPHASIS) or token
    if len(token) > len("in'") and token.endswith("in'"):
        return token[:-1] + "g"
    return respellings.get(token, token)


def _fold_capitals(tokens: Sequence[str]) -> Sequence[str]:
    words = [index for index, token in enumerate(tokens) if token.isalpha()]
    if len(words) < FEWEST_WORDS_TO_FOLD:
        return tokens
    folded = [token if token == "I" else plain(token.lower()) for token in tokens]
    first = next(index for index, token in enumerate(tokens) if token.isupper())
    folded[first] = plain(folded[first].capitalize())
    return folded
