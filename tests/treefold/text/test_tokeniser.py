import pickle
import re
import textwrap
import unicodedata
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.treefold.text.samples import random_texts, visible
from treefold._text import words
from treefold._text.splitter import LONGEST_SENTENCE
from treefold._text.tokeniser import Tokeniser
from treefold_trees.words.spelling import plain

TOKENISER = Tokeniser()
FAMILY = "👨\u200d👩\u200d👧"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("I can't, and you shouldn't've.", "I ca n't , and you should n't 've ."),
        ("We cannot, O'Neill's gonna.", "We can not , O'Neill 's gon na ."),
        ("\"The cats' bowls,\" 'she' said", "\" The cats ' bowls , \" ' she ' said"),
        ("Get 'em, back in the '90s!", "Get 'em , back in the '90s !"),
        (
            "Dr. J. Oakes, Ph.D., left at 5 p.m. today",
            "Dr. J. Oakes , Ph.D. , left at 5 p.m. today",
        ),
        ("(They sell pens, etc.)", "( They sell pens , etc . )"),
        ("It is $1,250.50 or US$9 (-3.5%).", "It is $ 1,250.50 or US$ 9 ( -3.5 % ) ."),
        ("At 9:30 on 2031-04-05, see [1,2].", "At 9:30 on 2031-04-05 , see [ 1 , 2 ] ."),
        ("a well-made non-stick pan and/or pot", "a well - made non-stick pan and / or pot"),
        ("Wait--no...really?!", "Wait -- no ... really ?!"),
        ("(See https://example.org/a_(b)?c=1-2).", "( See https://example.org/a_(b)?c=1-2 ) ."),
        ("Try www.example.org/x, example.com/y.", "Try www.example.org/x , example.com/y ."),
        ("Mail <a.b-c@example.org>.", "Mail < a.b-c@example.org > ."),
        ("@ann: R&D in C++ #fun :)", "@ann : R&D in C++ #fun :)"),
        ("the gene(s) -LRB-two-RRB-", "the gene(s) -LRB- two -RRB-"),
        (f"ok{FAMILY}👍🏽🇫🇷🇩🇪❤\ufe0f", f"ok {FAMILY} 👍🏽 🇫🇷 🇩🇪 ❤\ufe0f"),
        ("Привет, мир! 你好，世界。नमस्ते।", "Привет , мир ! 你好 ， 世界 。 नमस्ते ।"),
        ("2. Stir at 37°C", "2. Stir at 37 °C"),
        ("DON'T, MR. LEE", "DO N'T , MR. LEE"),
        (" \n", ""),
    ],
)
def test_tokens(text, expected):
    assert TOKENISER.tokenise(text) == expected.split()


@pytest.mark.parametrize(
    "marked",
    [
        "It rained. |We stayed in! |Did you? |no. |fine",
        "Mr. Oakes met Prof. A. B. Lund at St. Anne's, e.g. The Hall.",
        "She flew to the U.S. |Then the U.S. Senate met.",
        "See No. 4 and Fig. 2. |I said no. |Ann agreed.",
        "It took 5 h. |Cells grew, as Lund et al. (2030) found for E. coli.",
        '"Stop!" she said. |"Why?" Ann asked. |"Just stop." |Ann did.',
        "It was (oddly!) cold. |(So we left.) |Nobody came.[3] |Good.",
        "Well... maybe. |Hm . . . perhaps... |Nobody knows.",
        "A title\n\n|A line\nthat wraps\r\nthrice\r\n \r\n|Next\r\r|More\u2029|End",
        "Buy:\n|- eggs\n|- milk\n\n|1. Mix.\n|2. Bake\n|• Eat",
        "He paused\n- for a while - and went on.",
        "Version 2.5 is at example.org. |Great!😀 |Thanks.",
        "你好。|「真的吗？」|是的！",
    ],
)
def test_sentences(marked):
    found = [each.text.strip() for each in TOKENISER.split(marked.replace("|", ""))]
    assert found == [each.strip() for each in marked.split("|")]


PROSE = (
    "\"Dr. É. Noël didn't come--he's ill...\" Zoë said. 'Why?' Renée asked. "
    "The well-run café (est. 2031) shut at 5 p.m. It's the cafés' loss."
)


def plain_sentences_of(text):
    return [list(map(plain, each.tokens)) for each in TOKENISER.split(text)]


@pytest.mark.parametrize(
    "text",
    [
        PROSE.replace('"D', "“D").replace('"', "”").replace(" '", " ‘").replace("'", "’"),
        PROSE.replace("--", "—").replace("-", "‑").replace("...", "…"),
        PROSE.replace(" ", "\xa0"),
        PROSE.replace("e", "e\xad").replace(". ", ".\u200b "),
        unicodedata.normalize("NFD", PROSE),
        *(textwrap.fill(PROSE, width, break_on_hyphens=False) for width in (20, 31)),
    ],
)
def test_typography_changes_nothing(text):
    assert plain_sentences_of(text) == plain_sentences_of(PROSE)


def check_nothing_is_lost(text, sentences):
    assert visible("".join(t for each in sentences for t in each.tokens)) == visible(text)
    for each in sentences:
        assert all(each.tokens)
        for token, (start, end) in zip(each.tokens, each.offsets, strict=True):
            halves = re.split(r"[-\xad]\s+", text[start:end])
            assert token in ("".join(halves), "-".join(halves))


def test_any_text_keeps_its_characters_and_offsets():
    for text in random_texts(seed=3, count=3000):
        sentences = list(TOKENISER.split(text))
        check_nothing_is_lost(text, sentences)
        check_nothing_is_lost(text, [TOKENISER.sentence(text)])
        for each in sentences:
            assert each.line == 1 + text.count("\n", 0, each.offsets[0][0])


def test_composed_and_decomposed_text_are_cut_alike():
    for text in random_texts(seed=4, count=1500):
        composed, decomposed = (unicodedata.normalize(form, text) for form in ("NFC", "NFD"))
        assert plain_sentences_of(composed) == plain_sentences_of(decomposed)


@pytest.mark.parametrize("unit", ["a", ".", "a.", "a-", "a@", "www.", '."', "é", "a ", "a\n"])
def test_prose_that_never_ends_is_cut_at_the_limit(unit):
    text = unit * (LONGEST_SENTENCE // len(unit) + 100)
    sentences = list(TOKENISER.split(text))
    check_nothing_is_lost(text, sentences)
    assert len(sentences) == 2
    assert max(len(each.text) for each in sentences) <= LONGEST_SENTENCE


def test_a_very_long_token_stays_whole():
    token = "x" * 10_000
    assert [each.tokens for each in TOKENISER.split(f"A {token}.")] == [["A", token, "."]]


def test_threads_and_copies_agree_while_the_memory_of_words_overflows(monkeypatch):
    texts = random_texts(seed=5, count=400)
    expected = list(map(TOKENISER.tokenise, texts))
    monkeypatch.setattr(words, "_MOST_REMEMBERED", 20)
    copy = pickle.loads(pickle.dumps(TOKENISER))
    with ThreadPoolExecutor(8) as threads:
        assert list(threads.map(copy.tokenise, texts)) == expected
    assert len(copy._words) <= 20 + 8
