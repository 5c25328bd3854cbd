import pytest

from tests.treefold.text.samples import random_texts
from treefold_trees.words.spelling import plain, plain_sentences


@pytest.mark.parametrize(
    ("spellings", "expected"),
    [
        (["“", "”", "``", "''", "«", '"'], '"'),
        (["n’t", "n`t", "nʼt"], "n't"),
        (["—", "---", "--"], "--"),
        (["–", "−", "‑"], "-"),
        (["…"], "..."),
        (["gene-LRB-s-RRB-", "gene（s）"], "gene(s)"),
        (["-LSB-"], "["),
        (["cafe\u0301", "ca\xadfe\u200b\u0301", "\ufeffcafé"], "café"),
        (["10\xa0000", "10 000", " 10\u202f000"], "10_000"),
        (["ﬁne"], "fine"),
        (["", " ", "\u200b", "\x00"], "_"),
        (["\ud800"], "\ufffd"),
    ],
)
def test_ways_to_write_a_token_share_one_spelling(spellings, expected):
    assert {plain(each) for each in spellings} == {expected}


def test_any_string_gets_a_safe_and_stable_spelling():
    for token in random_texts(seed=1, count=3000, longest=6):
        spelling = plain(token)
        assert spelling.encode().decode().split() == [spelling]
        assert plain(spelling) == spelling


def test_the_quick_check_of_a_sentence_misses_nothing():
    tokens = random_texts(seed=2, count=3000, longest=3) + [chr(code) for code in range(256)]
    batch = [["a", token, "b"] for token in [*tokens, "---"]]
    assert plain_sentences(batch) == [list(map(plain, sentence)) for sentence in batch]


def test_only_whole_sentences_of_capitals_are_folded():
    shouted = ["“", "WELL", ",", "I", "DO", "N’T", "KNOW"]
    kept = [["NASA", "TV", "!"], ["NASA", "AND", "ESA", "agree"], []]
    assert plain_sentences([shouted, *kept]) == [
        ['"', "Well", ",", "I", "do", "n't", "know"],
        *kept,
    ]


def test_emphasis_and_dropped_letters_are_respelt_only_for_a_model_that_has_the_table():
    written = ["_we_", "**are**", "walkin’", "nt", "._", "___", "*", "a_b", "in'"]
    meant = ["we", "are", "walking", "n't", ".", "___", "*", "a_b", "in'"]
    alone = [[token] for token in written]
    assert plain_sentences(alone, {"nt": "n't"}) == [[token] for token in meant]
    assert plain_sentences([written]) == [list(map(plain, written))]
    assert plain_sentences([["WE", "ARE", "ALL", "WALKIN'"]], {}) == [
        ["We", "are", "all", "walking"]
    ]
