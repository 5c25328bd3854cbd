"""Whether text that was read as Windows-1252 looks like a Western European language."""

import re
from itertools import pairwise

# The accented letters of one word all come from one language. Icelandic is left out, because its
# own letters are what Turkish and Czech turn into.
_ALPHABETS = [
    frozenset(letters)
    for letters in (
        "àâæçéèêëîïôœùûüÿ",  # French
        "äöüßé",  # German
        "áéíóúñüºª",  # Spanish
        "áàâãçéêíóôõúüºª",  # Portuguese
        "àèéìíòóù",  # Italian
        "àçèéíïòóúü",  # Catalan
        "åäöéšž",  # Swedish and Finnish
        "åæøéóô",  # Danish and Norwegian
    )
]
_SHORT_WORDS = frozenset(["à", "á", "é", "è", "ó", "í", "å", "ø", "ö", "ô", "çà", "ça", "º", "ª"])
# Marks that may touch a letter or each other.
_MARKS = "‘’‚“”„«»‹›–—…•·´¿¡®™©°²³¹†‡\xa0\xad"
_SIGNS = "€£¥¢§¶±×÷¼½¾‰µ¯"
_WORD = re.compile(rf"(?<![A-Za-z])[A-Za-z]*+(?:[^\x00-\x7f{_MARKS}][A-Za-z]*+)++")
_SIGNS_ALONE = re.compile(rf"[A-Z]{{0,2}}[€£¥¢]|µ[A-Za-z]{{0,3}}|([{_SIGNS}])\1*|[±×][¼½¾]")
# Letters in places where no Western language has them, though Slavic ones read this way do.
_MISPLACED = re.compile(
    r"[ìù][a-z]{2}|^[ìòùèêæ][a-z]*[ìòù]|[^bcginorstz]ù$|ñ$|ã[^oe][a-z]"
    r"|õ(?!e)|œ[cmpwr]|[aeiouy]æ$|^ž[b-df-hj-np-tv-z]"
)
_RUN = re.compile(r"(?<![^\x00- ])[!-~]*+[^\x00-\x7f][^\x00- ]*+")
# Marks in places that only another encoding's letters would give them.
_STRAY_MARK = re.compile(r"[a-z][¿¡]|[a-z][²³¹†‡‚„”™•]+[a-z]{2}|^[A-Z][‚„”][a-z]")
_RARE_MARK = re.compile("[‚‹›•·´¿¡®™©°²³¹†‡\xad]")
_WESTERN_CORE = re.compile(r"[A-Za-z][a-zß-ÿ]|[À-ÿ][a-z]|[A-Z]{2}|\d|[¼½¾]°|°[CFK]|m[²³]")


def first_odd_word(text: str) -> re.Match[str] | None:
    return next((run for run in _RUN.finditer(text) if _is_odd(run[0])), None)


def _is_odd(run: str) -> bool:
    """Judge the characters between two spaces."""
    if _STRAY_MARK.search(run) or not all(map(_is_western, _WORD.findall(run))):
        return True
    # An East Asian character is two bytes, which often read as two marks.
    is_jumble = len({each for each in run if each > "\xa0"}) > 1
    return is_jumble and bool(_RARE_MARK.search(run)) and not _WESTERN_CORE.search(run)


def _is_western(word: str) -> bool:
    if _SIGNS_ALONE.fullmatch(word):
        return True
    lower = word.lower()
    accented = [letter for letter in lower if not letter.isascii()]
    if len(accented) == len(word):
        return lower in _SHORT_WORDS
    has_stray_capital = any(
        a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(word)
    )
    return (
        not has_stray_capital
        and any(letters.issuperset(accented) for letters in _ALPHABETS)
        and not _MISPLACED.search(lower)
    )
