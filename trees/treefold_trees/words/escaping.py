"""How tokens are spelled inside bracketed trees.

Round brackets are `-LRB-` and `-RRB-`, as in the Penn Treebank; a token that already holds those
spellings means the brackets. Whitespace and control characters are `-U+0020-` and so on, and the
empty token is `-EMPTY-`. A hyphen that would be mistaken for the start of an escape is escaped too.
"""

import re
from collections.abc import Sequence
from itertools import filterfalse

_EMPTY = "-EMPTY-"
_BRACKET_NAMES = {"(": "-LRB-", ")": "-RRB-"}
_BRACKETS = {name: bracket for bracket, name in _BRACKET_NAMES.items()}
_UNSAFE = r"[()\s\x00-\x1f\x7f\ud800-\udfff\ufeff]"
_TO_ESCAPE = re.compile(rf"{_UNSAFE}|-(?=U\+[0-9A-F]{{4}}|[LR]RB{_UNSAFE}|[LR]RB-)|^-(?=EMPTY-\Z)")
_BRACKET_NAME = re.compile(r"-[LR]RB-")
_ESCAPE = re.compile(r"-(?:[LR]RB|U\+([0-9A-F]{4}))-")


def escape(token: str) -> str:
    """The token as it is written in a bracketed tree."""
    if token.isalnum():
        return token
    written = _TO_ESCAPE.sub(_write, restore_brackets(token)) or _EMPTY
    # NLTK takes a backslash before the closing bracket for an escape, so a space parts them.
    return written + " " if written[-1] == "\\" else written


def escape_all(tokens: Sequence[str]) -> list[str]:
    """`escape` on every token of a batch."""
    suspects = set(filterfalse(str.isalnum, tokens))
    changed = {token: written for token in suspects if (written := escape(token)) != token}
    return list(map(changed.get, tokens, tokens)) if changed else list(tokens)


def unescape(written: str) -> str:
    """The token that `escape` wrote."""
    if "-" not in written:
        return written
    return "" if written == _EMPTY else _ESCAPE.sub(_read, written)


def restore_brackets(token: str) -> str:
    """The token with `-LRB-` and `-RRB-` as brackets, and nothing else changed."""
    return _BRACKET_NAME.sub(lambda name: _BRACKETS[name[0]], token) if "RB-" in token else token


def _write(match: re.Match[str]) -> str:
    return _BRACKET_NAMES.get(match[0]) or f"-U+{ord(match[0]):04X}-"


def _read(match: re.Match[str]) -> str:
    return chr(int(match[1], 16)) if match[1] else _BRACKETS[match[0]]
