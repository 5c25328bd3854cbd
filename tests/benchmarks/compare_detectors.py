"""Compare Treefold's choice of encoding with charset-normalizer's: the table of docs/text.md.

    python tests/benchmarks/compare_detectors.py /usr/share/locale

The texts are the translated messages of the installed programs, in each language's old encodings.
"""

import gettext
import random
import sys
from collections import Counter
from contextlib import suppress
from pathlib import Path

from charset_normalizer import from_bytes

from treefold_trees.io.charsets import UnreadableError, decode

GROUPS = {
    "Windows-1252": "fr:cp1252 de:cp1252 es:cp1252 pt:cp1252 it:cp1252 sv:cp1252 da:cp1252",
    "other Latin": "pl:cp1250 cs:cp1250 hu:cp1250 tr:cp1254 lt:cp1257 fr:mac-roman de:cp850",
    "other scripts": "zh_CN:gbk zh_TW:big5 ja:shift-jis ko:euc-kr ru:cp1251 el:cp1253 he:cp1255",
}
LENGTHS = {"a word": 0, "a line": 40, "a page": 2000}
SAMPLES = 40
OUTCOMES = ("right", "right, with a warning", "refused or warned", "wrong in silence")


def ours(data):
    doubts = []
    try:
        return "".join(decode(iter([data]), None, doubts.append)), bool(doubts)
    except UnreadableError:
        return None, True


def theirs(data):
    best = from_bytes(data).best()
    return (None, True) if best is None else (str(best), False)


def messages(folder, codec):
    found = set()
    for path in sorted(folder.glob("LC_MESSAGES/*.mo")):
        if not path.name.startswith("iso"):  # lists of foreign names
            with path.open("rb") as stream, suppress(UnicodeError, IndexError):
                found.update(text for key, text in catalogue(stream).items() if key)
    return sorted(text for text in found if not text.isascii() and can_encode(text, codec))


def catalogue(stream):
    return gettext.GNUTranslations(stream)._catalog


def can_encode(text, codec):
    return text.encode(codec, "replace").decode(codec) == text


def sample(texts, length, generator):
    if not length:
        return generator.choice([w for w in generator.choice(texts).split() if not w.isascii()])
    lines = []
    while sum(map(len, lines)) < length:
        lines.append(" ".join(generator.choice(texts).split()))
    return (" " if length < 100 else "\n").join(lines)


def main(locales, seed=0):
    generator = random.Random(seed)
    print("", "", "", *OUTCOMES, sep=" | ")
    for group, pairs in GROUPS.items():
        counts = {(size, judge): Counter() for size in LENGTHS for judge in (ours, theirs)}
        for language, codec in (pair.split(":") for pair in pairs.split()):
            texts = messages(Path(locales, language), codec)
            texts = [text for text in texts if not "".join(text.split()).isascii()]
            for size, length in LENGTHS.items():
                for text in (sample(texts, length, generator) + "\n" for _ in range(SAMPLES)):
                    for judge in (ours, theirs):
                        read, told = judge(text.encode(codec))
                        counts[size, judge][told if read == text else 3 - told] += 1
        for (size, judge), count in counts.items():
            shares = (f"{100 * count[each] / count.total():.0f}" for each in range(len(OUTCOMES)))
            print(group, size, judge.__name__, *shares, sep=" | ")


if __name__ == "__main__":
    main(*sys.argv[1:])
