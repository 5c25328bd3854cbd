"""Seeded random text, weighted towards the characters that tokenising rules look at."""

import random
import re

from treefold._text.folding import INVISIBLE

WORDS = """
    the cat Ann The It I e 7 12 1,000 Mr No no U.S etc said non cannot www. http:// a@example.org
    n't 's -LRB- B- (s) [1] 1. ... -- `` ''
"""
PARTS = [
    *WORDS.split(),
    *".....,,!?:;'\"`()[]-/&@#$%+*_<>\\",
    *"“”‘’—–…。！」•é\u0301\xad\u200b\u200d\ufe0f\ufeff😀🇫🏽中한ß\x00\ud800",
    *[" "] * 24,
    *"\n\n\n\n\r\t\xa0\x0c\u2028\u2029",
    *[". ", '." ', '?" ', "\n- "],
]


def visible(text):
    """What tokens must hold between them, but for the hyphens that a broken word loses."""
    return re.sub(rf"[-\s\u200b{INVISIBLE}]", "", text)


def random_texts(seed, count, longest=30):
    generator = random.Random(seed)

    def part():
        if generator.random() < 0.04:
            return chr(generator.randrange(generator.choice([0x300, 0x3400, 0x10000, 0x110000])))
        return generator.choice(PARTS)

    return ["".join(part() for _ in range(generator.randrange(longest))) for _ in range(count)]
