"""From a text to its sentences' tokens, as `treefold_trees.words.spelling.plain_sentences` gives
them. Each step first picks out the few tokens that it might change.
"""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple
from unicodedata import is_normalized

from treefold_export.ops.control import when
from treefold_export.ops.tensor import Tensor, owners, ranges
from treefold_export.text.characters import (
    CODES,
    Characters,
    Kind,
    are,
    assigned,
    composed,
    decomposed,
    substituted,
)
from treefold_export.text.words import SPACE, Reader, Words
from treefold_trees.words.spelling import (
    BRACKETS,
    CHARACTERS,
    EMPHASIS,
    FEWEST_WORDS_TO_FOLD,
    WHOLE_TOKENS,
)

_LINE_FEED = ord("\n")
_SEPARATORS = " \t\r\n"
_CLIPPED = "in'"


class Sentences(NamedTuple):
    words: Words
    offsets: Tensor  # (sentences + 1,) in tokens


def split_text(text: Tensor) -> Sentences:
    """A line feed ends a sentence, and may be left out after the last."""
    ended = text.like([_LINE_FEED]).join(text)
    codes = text.join(text.like([_LINE_FEED])[~ended[-1:].equals(_LINE_FEED)])
    inside = ~_among(codes, _SEPARATORS)
    was_inside = inside.previous(False)
    is_end = was_inside & ~inside
    offsets = text.like([0]).join(is_end.cumsum()[codes.equals(_LINE_FEED)])
    return Sentences(Words(codes, (inside & ~was_inside).places(), is_end.places()), offsets)


def plain_words(
    sentences: Sentences, characters: Characters, respellings: Mapping[str, str] | None
) -> Words:
    words = sentences.words
    # An ASCII token changes only if it has a bracket's name, '' or ---.
    safe = {code: 0 for code in range(SPACE + 1, 0x7F) if code not in CHARACTERS}
    doubts = words.sums(words.codes.through(safe | {ord("-"): 1, ord("'"): 1}, 2))
    words = words.edited((doubts >= 2).places(), lambda odd: _plain(odd.codes, characters))
    words = _without_shouting(Sentences(words, sentences.offsets), characters)
    return words if respellings is None else _respelt(words, respellings)


def _plain(text: Tensor, characters: Characters) -> Words:
    text = composed(substituted(text, text, _spellings()))
    return Words.split(_with_brackets(_with_blanks(text, characters))).replaced(WHOLE_TOKENS)


def _with_blanks(text: Tensor, characters: Characters) -> Tensor:
    """Whitespace inside a token is one `_`, and at its ends is nothing."""
    is_space = are(characters.kinds(text), Kind.SPACE)
    kept = ~is_space | text.equals(SPACE)
    next_kept = text[kept][kept.offsets()[:-1]]
    is_blank = ~kept & ~is_space.previous(True) & ~next_kept.equals(SPACE)
    return is_blank.where(ord(WHOLE_TOKENS[""]), text)[kept | is_blank]


def _with_brackets(text: Tensor) -> Tensor:
    names, size = [f"-{name}-" for name in BRACKETS], len("-LRB-")
    hyphens = text.equals(ord("-")).places()
    rows = Reader(text, [names]).rows(Words(text, hyphens, hyphens + size), names)
    found = (rows > 0).places()
    starts, order = hyphens[found], found.size().range()
    # Where names share hyphens, as in -LRB-RRB-LRB-, every second one counts.
    is_apart = starts - starts.previous(-size) >= size
    counted = ((order - is_apart.places()[is_apart.cumsum() - 1]) % 2).equals(0).places()
    starts, brackets = starts[counted], text.like([0, *map(ord, BRACKETS.values())])
    rests, _ = ranges(starts + 1, starts.size().full(size - 1))
    text = text.with_values(starts, brackets[rows[found[counted]]])
    text = text.with_values(rests, rests.size().full(-1))
    return text[text >= 0]


def _without_shouting(sentences: Sentences, characters: Characters) -> Words:
    words, offsets = sentences
    kinds = characters.kinds(words.codes)

    def by_sentence(values: Tensor) -> Tensor:
        return values.offsets()[offsets].differences()

    def fold() -> Words:
        is_upper = words.sums(are(kinds, Kind.UPPER)) > 0
        is_word = words.sums(~are(kinds, Kind.LETTER)).equals(0)
        has_words = by_sentence(is_word) >= FEWEST_WORDS_TO_FOLD
        is_shouted = lacks_lower & has_words & (by_sentence(is_upper) > 0)
        sentence, uppers = owners(offsets), is_upper.offsets()
        is_first = is_upper & uppers[:-1].equals(uppers[offsets][sentence])
        is_pronoun = words.lengths().equals(1) & words.codes[words.starts].equals(ord("I"))
        places = (is_shouted[sentence] & ~is_pronoun).places()
        return words.edited(places, lambda loud: _lowered(loud, is_first[places], characters))

    lacks_lower = by_sentence(words.sums(are(kinds, Kind.LOWER_OR_TITLE))).equals(0)
    return Words(*when(lacks_lower.places().size() > 0, fold, words))


def _lowered(words: Words, is_capitalised: Tensor, characters: Characters) -> Words:
    text = words.codes
    kinds = characters.kinds(text)
    seen = (~are(kinds, Kind.IGNORED_BY_CASE)).places()
    is_cased = are(kinds[seen], Kind.CASED)
    is_final = text[seen].equals(ord("Σ")) & is_cased.previous(False) & ~is_cased.following(False)
    finals, initials = seen[is_final], words.starts[is_capitalised]
    text = text.with_values(finals, finals.size().full(ord("ς")))
    keys = text.with_values(initials, text[initials] + CODES)
    return Words.split(composed(substituted(text, keys, _cased_spellings())))


def _respelt(words: Words, respellings: Mapping[str, str]) -> Words:
    edges = words.codes[words.starts], words.codes[words.ends - 1]
    is_marked = _among(edges[0], EMPHASIS) | _among(edges[1], EMPHASIS)
    words = words.edited(is_marked.places(), _without_emphasis)
    clipped = (words.codes[words.ends - 1].equals(ord(_CLIPPED[-1]))).places()
    clipped = clipped[words.only(clipped).lengths() > len(_CLIPPED)]
    for back, letter in enumerate(reversed(_CLIPPED[:-1]), 2):
        clipped = clipped[words.codes[words.ends[clipped] - back].equals(ord(letter))]
    table = {
        written: meant
        for written, meant in respellings.items()
        if written == _CLIPPED or not written.endswith(_CLIPPED)
    }
    return words.replaced(table).edited(clipped, _ending_in_g)


def _without_emphasis(words: Words) -> Words:
    is_other = ~_among(words.codes, EMPHASIS)
    others, before = is_other.places(), is_other.offsets()
    first, end = before[words.starts], before[words.ends]
    return Words(
        words.codes,
        (first < end).where(others[first], words.starts),
        (first < end).where(others[end - 1] + 1, words.ends),
    )


def _ending_in_g(words: Words) -> Words:
    lasts = words.ends - 1
    return words._replace(codes=words.codes.with_values(lasts, lasts.size().full(ord("g"))))


def _among(codes: Tensor, characters: str) -> Tensor:
    found = codes.equals(ord(characters[0]))
    return found | _among(codes, characters[1:]) if characters[1:] else found


def _spelt(text: str) -> str:
    """What, once composed, is the text's plain spelling."""
    return decomposed(decomposed(text).translate(CHARACTERS))


@cache
def _changeable() -> list[str]:
    """The characters that spelling, decomposing or a change of case might alter."""
    return [
        c
        for c in assigned()
        if ord(c) in CHARACTERS or c.lower() != c or c.title() != c or not is_normalized("NFD", c)
    ]


@cache
def _spellings() -> dict[int, str]:
    return {ord(c): spelt for c in _changeable() if (spelt := _spelt(c)) != c}


@cache
def _cased_spellings() -> dict[int, str]:
    """In lower case; and capitalised, under the code + CODES."""
    lower = {ord(c): _spelt(c.lower()) for c in _changeable()}
    capital = {ord(c) + CODES: _spelt(c.lower().capitalize()) for c in _changeable()}
    return {key: spelt for key, spelt in (lower | capital).items() if spelt != chr(key % CODES)}
