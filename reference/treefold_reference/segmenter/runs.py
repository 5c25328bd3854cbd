"""Cutting text into runs, the units that the segmenter labels, by the kinds of its characters."""

import re
import sys
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from unicodedata import category

import numpy as np

from treefold_trees.model.file import ModelFile
from treefold_trees.settings.segmenter import SEGMENTER, Gap
from treefold_trees.words.scripts import UNSPACED_SCRIPTS

# Each kind of character has a symbol, so that a pattern can find the runs.
SPACE, CAPITAL, LETTER, DIGIT, ATTACHED = " ", "A", "a", "9", "m"
_HAN, _HIRAGANA, _KATAKANA, _OTHER_UNSPACED = "H", "h", "k", "t"
_PUNCTUATION, _PICTURE, _OTHER = ".", "e", "$"
KINDS = " Aa9mHhkt.e$"
LONGEST_LENGTH = 8  # longer runs count as this long
# What the encoder is told about a run besides its spelling, with the values in their tables' order.
HINTS = {
    "gap": [gap.name.lower() for gap in Gap],
    "first_kind": list(KINDS),
    "last_kind": list(KINDS),
    "length": [str(length) for length in range(1, LONGEST_LENGTH + 1)],
}

_RUN = re.compile(r"[Aa][Aam]*|9[9m]*|[^ ]m*")
_CODES = sys.maxunicode + 1
_RANGES = f"{SEGMENTER}/kinds"
_SKIN_TONES = range(0x1F3FB, 0x1F400)
_BY_CATEGORY = {
    **dict.fromkeys(["Lu", "Lt"], CAPITAL),
    **dict.fromkeys(["Ll", "Lm", "Lo", "Cs"], LETTER),
    **dict.fromkeys(["Mn", "Mc", "Me", "Cf", "Cc"], ATTACHED),
    **dict.fromkeys(["Pc", "Pd", "Ps", "Pe", "Pi", "Pf", "Po"], _PUNCTUATION),
    "Nd": DIGIT,
    "So": _PICTURE,
}


class Run(NamedTuple):
    """Letters, or digits, or any one other character, with the accents and the like on them."""

    start: int
    text: str
    gap: Gap


class CharacterKinds:
    """A model keeps its own table, so its answers do not change with Python's Unicode version."""

    def __init__(self, symbols: str) -> None:
        """`symbols` has one for each code point."""
        self.symbols = symbols

    @classmethod
    def of_unicode(cls) -> "CharacterKinds":
        everything = "".join(map(chr, range(_CODES)))
        symbols = [_BY_CATEGORY.get(name, _OTHER) for name in map(category, everything)]
        own_kinds = {"Han": _HAN, "Hiragana": _HIRAGANA, "Katakana": _KATAKANA}
        for script, ranges in UNSPACED_SCRIPTS.items():
            for code in map(ord, re.findall(f"[{ranges}]", everything)):
                if symbols[code] != ATTACHED:
                    symbols[code] = own_kinds.get(script, _OTHER_UNSPACED)
        for code in map(ord, re.findall(r"[\s\u200b]", everything)):
            symbols[code] = SPACE
        for code in _SKIN_TONES:
            symbols[code] = ATTACHED
        symbols[ord("ʼ")] = _PUNCTUATION  # Unicode's letter apostrophe is typed for the plain one
        return cls("".join(symbols))

    @classmethod
    def load(cls, model: ModelFile) -> "CharacterKinds":
        ranges = model.strings(_RANGES)
        if not all(re.fullmatch(rf"[{KINDS}]\d{{1,7}}", each) for each in ranges):
            raise model.damaged(f"{_RANGES}.json does not list kinds of characters")
        if sum(int(each[1:]) for each in ranges) != _CODES:
            raise model.damaged(f"{_RANGES}.json does not cover Unicode")
        return cls("".join(each[0] * int(each[1:]) for each in ranges))

    def save(self, model: ModelFile) -> None:
        """Each stretch of code points is saved as its symbol and its length."""
        stretches = re.findall("|".join(f"[{kind}]+" for kind in KINDS), self.symbols)
        model.add_strings(_RANGES, [f"{each[0]}{len(each)}" for each in stretches])

    def numbers(self) -> np.ndarray:
        """For each code point, the place of its symbol in `KINDS`."""
        numbered = self.symbols.translate({ord(kind): place for place, kind in enumerate(KINDS)})
        return np.frombuffer(numbered.encode(), np.uint8)

    def runs(self, text: str) -> Iterator[Run]:
        last_end = 0
        for found in _RUN.finditer(text.translate(self.symbols)):
            start, end = found.span()
            gap = _gap(text[last_end:start]) if last_end else Gap.PARAGRAPH
            yield Run(start, text[start:end], gap)
            last_end = end

    def hints(self, runs: Sequence[Run]) -> list[list[str]]:
        """The values of each of `HINTS`."""
        return [
            [HINTS["gap"][run.gap] for run in runs],
            [self.symbols[ord(run.text[0])] for run in runs],
            [self.symbols[ord(run.text[-1])] for run in runs],
            [str(min(len(run.text), LONGEST_LENGTH)) for run in runs],
        ]


def _gap(spaces: str) -> Gap:
    if not spaces:
        return Gap.NONE
    line_ends = spaces.count("\n") + spaces.count("\r") - spaces.count("\r\n")
    if line_ends > 1 or "\u2029" in spaces:
        return Gap.PARAGRAPH
    return Gap.LINE if line_ends else Gap.SPACE
