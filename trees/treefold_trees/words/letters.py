"""Folding case and digits character by character, which an ONNX graph can do with one table."""

from functools import lru_cache


@lru_cache(maxsize=4096)
def fold_character(character: str) -> str:
    """`#` for a digit, and otherwise the lower case if that is one character."""
    if character.isdecimal():
        return "#"
    lower = character.lower()
    return lower if len(lower) == 1 else character


_ASCII = {code: fold_character(chr(code)) for code in range(128)}


def folded(word: str) -> str:
    if word.isascii():
        return word.lower() if word.isalpha() else word.translate(_ASCII)
    return "".join(map(fold_character, word))
