"""A word without its typography, so that one set of rules cuts every way of writing it."""

from functools import lru_cache
from itertools import pairwise
from unicodedata import category, normalize

from treefold_trees.words.spelling import plain

DASH = "—"
ZERO_WIDTH_SPACE = "\u200b"
# These belong to the word that they touch. With spaces on both sides, they are no word.
INVISIBLE = "\xad\u180e\u200c\u200d\u200e\u200f\u202a\u202c\u2060\ufeff"

_JOINER = "\u200d"
_ATTACHED = frozenset({"Mn", "Mc", "Me", "Cf", "Cc"})
_SKIN_TONES = range(0x1F3FB, 0x1F400)
# Unlike a full stop, these end a word with no space after them.
_UNSPACED_STOPS = "。｡"


def fold(word: str) -> str:
    """The word in plain spelling, without accents or invisible characters."""
    if word.isascii() and word.isprintable():
        return word.replace("`", "'")
    if len(word) == 1:
        return _fold_character(word)
    return "".join(_fold_each(word) if _JOINER in word else map(_fold_character, word))


def cut_like(word: str, parts: list[str]) -> list[str]:
    """Cut a word at the places where `parts` cut its folded form.

    What folds to nothing stays with the character before it, and no character is cut in two.
    """
    if len(parts) == 1:
        return [word]
    origins = {}
    position = 0
    for index, folded in enumerate(_fold_each(word)):
        if folded:
            origins[position] = index
            position += len(folded)
    cuts = [0]
    position = 0
    for part in parts[:-1]:
        position += len(part)
        if position in origins:
            cuts.append(origins[position])
    return [word[start:end] for start, end in pairwise([*cuts, len(word)])]


def _fold_each(word: str) -> list[str]:
    folded = list(map(_fold_character, word))
    if _JOINER in word:
        for index, (before, character) in enumerate(pairwise(word), 1):
            if before == _JOINER and category(character) in ("So", "Sm", "Cn"):
                folded[index] = ""  # the rest of an emoji sequence
    return folded


@lru_cache(maxsize=8192)
def _fold_character(character: str) -> str:
    if category(character) in _ATTACHED or ord(character) in _SKIN_TONES:
        return ""
    if character in _UNSPACED_STOPS:
        return character
    spelling = plain(character)
    if spelling == "--":
        return DASH
    if spelling == "\ufffd":
        return "x"  # an undecodable byte was most likely a letter
    return "".join(c for c in normalize("NFD", spelling) if category(c) not in _ATTACHED)
