"""The graph's spelling and word forms, against the Python that models were trained with."""

import random
from itertools import chain, pairwise

import numpy as np
import pytest

from tests.export.span.support import FRAGMENTS, codes_of, computed, odd_sentences, text_of
from treefold_export.text.characters import Characters, assigned
from treefold_export.text.forms import form_rows
from treefold_export.text.spelling import plain_words, split_text
from treefold_export.text.words import Reader, Words
from treefold_trees.words.spelling import plain, plain_sentences
from treefold_trees.words.word_forms import word_form

RESPELLINGS = {"nt": "n't", "'em": "them", "O'": "Of", "in'": "inside", "goin'": "never"}
FORMS = "folded", "shape", "first3", "last2", "last4"


def spelt(text, respellings=None):
    def build(codes):
        sentences = split_text(codes)
        words = plain_words(sentences, Characters(codes.graph), respellings)
        return words.text(), sentences.offsets

    codes, offsets = computed(build, text.astype(np.int64))
    words = "".join(map(chr, codes)).split(" ")
    return [words[first:end] for first, end in pairwise(offsets)]


def spaced(words):
    return codes_of("".join(word + " " for word in words)).astype(np.int64)


def every_kind_of_character():
    """All but the ideographs and other caseless letters, of which it takes a sample."""
    return [
        c
        for c in assigned()
        if c not in " \t\r\n"
        and (not c.isalpha() or c.lower() != c.upper() or plain(c) != c or ord(c) % 50 == 0)
    ]


@pytest.mark.parametrize(
    ("text", "sentences"),
    [
        ("", []),
        ("\n", [[]]),
        ("a", [["a"]]),
        (" a \t b\r\n\n \nc d", [["a", "b"], [], [], ["c", "d"]]),
    ],
)
def test_lines_are_sentences(text, sentences):
    assert spelt(codes_of(text)) == sentences


@pytest.mark.parametrize("respellings", [None, {}, RESPELLINGS], ids=["none", "empty", "some"])
def test_spelling_of_mixtures(respellings):
    sentences = odd_sentences(3000, fragments=[*FRAGMENTS, "\ud800"])
    assert spelt(text_of(sentences), respellings) == plain_sentences(sentences, respellings)


def test_spelling_of_each_character_alone_and_among_capitals():
    sentences = [
        tokens
        for c in every_kind_of_character()
        for tokens in ([c, f"e{c}\u0323"], [f"{c}A", f"A{c}Σ", f"AΣ{c}", "AN", "OX", "I"])
    ]
    assert spelt(text_of(sentences)) == plain_sentences(sentences)


def test_word_forms():
    mixtures = chain.from_iterable(odd_sentences(500))
    words = [plain(word) for word in chain(mixtures, every_kind_of_character())]
    values = {name: list(map(word_form(name), words)) for name in FORMS}
    known = {name: sorted(set(each[::2])) for name, each in values.items()}

    def build(text):
        return form_rows(Words.split(text), Characters(text.graph), known)

    for name, found in zip(FORMS, computed(build, spaced(words)), strict=True):
        rows = {value: row for row, value in enumerate(known[name], 1)}
        assert found == [rows.get(value, 0) for value in values[name]]


@pytest.mark.parametrize("listed", [0, 1, 400])
def test_long_words_that_share_their_starts_are_told_apart(listed):
    rng = random.Random(listed)
    stem = "".join(rng.choices("ab", k=130))
    words = [stem[:size] + ending for size in range(1, 130) for ending in ("", "a", "b", "ba", "?")]
    known = rng.sample(sorted({word for word in words if "?" not in word}), min(listed, 300))
    [found] = computed(
        lambda text: [Reader(text, [known]).rows(Words.split(text), known)], spaced(words)
    )
    assert found == [known.index(word) + 1 if word in known else 0 for word in words]
