"""The scripts that are written without spaces between words."""

import re
from collections import Counter
from collections.abc import Iterable

# As the contents of a character class.
UNSPACED_SCRIPTS = {
    "Han": "\u3005-\u3007\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U000323af",
    "Hiragana": "\u3041-\u309f",
    "Katakana": "\u30a1-\u30fa\u30fc-\u30ff\u31f0-\u31ff\uff66-\uff9f",
    "Thai": "\u0e01-\u0e3a\u0e40-\u0e4e",
    "Lao": "\u0e81-\u0ece",
    "Tibetan": "\u0f40-\u0fbc",
    "Myanmar": "\u1000-\u103f",
    "Khmer": "\u1780-\u17d3",
}
_LEAST_SHARE = 0.001  # a script that is rarer than this is only quoted


def unspaced_scripts(words: Iterable[str]) -> tuple[str, ...]:
    """Those that the words are written in, or none unless most of their letters are in such."""
    letters = Counter(filter(str.isalpha, "".join(words)))
    counts = {
        name: sum(letters[letter] for letter in re.findall(f"[{ranges}]", "".join(letters)))
        for name, ranges in UNSPACED_SCRIPTS.items()
    }
    if 2 * sum(counts.values()) <= letters.total():
        return ()
    return tuple(name for name, count in counts.items() if count > _LEAST_SHARE * letters.total())
