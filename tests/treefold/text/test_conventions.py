import json

import pytest

from tests.treefold.text.samples import random_texts, visible
from treefold._text.conventions import general_english, learn_conventions
from treefold._text.tokeniser import Tokeniser

ENGLISH = "the dog and the cat went to the top of it ."


def learned(*sentences):
    conventions = learn_conventions(sentence.split() for sentence in sentences)
    assert conventions.keys() == general_english().keys()
    return Tokeniser(json.loads(json.dumps(conventions)))


@pytest.mark.parametrize(
    ("treebank", "text", "expected"),
    [
        (["a blue-green sea"], "red-hot", "red-hot"),
        (["a blue - green sea"], "red-hot", "red - hot"),
        (["a - b"] * 9 + ["neo-x neo-y neo-z"], "neo-red-hot", "neo-red - hot"),
        (["a - b"] * 9 + ["yo-yo yo-yo"], "Yo-yo yo-ho", "Yo-yo yo - ho"),
        (["a - b 1-2"], "c-d 3-4", "c - d 3-4"),
        (["a - b 1 - 2 3 : 4"], "5-6 7:8 -9", "5 - 6 7 : 8 - 9"),
        (["he/she 1 / 2"], "on/off 3/4", "on/off 3 / 4"),
        (["es kostet 3,5 bzw. 4,25"], "bzw. 7,5", "bzw. 7,5"),
        (["Abs. 1 Abs. 2 Abs Abs"], "Abs. 3 gilt", "Abs. 3 gilt"),
        (["l' eau d' ici"], "L'ami d'Anne aujourd'hui", "L' ami d' Anne aujourd'hui"),
        ([ENGLISH, "it does n't"], "Mrs. Lee's, we'll", "Mrs. Lee 's , we 'll"),
        ([ENGLISH, "it doesn't"], "we'll, we cannot", "we'll , we cannot"),
        ([ENGLISH, "it 's what I cannot"], "cannot wanna", "cannot wan na"),
        (["wie geht 's dir"], "Mrs. don't", "Mrs . don't"),
        ([], "a-b, c", "a-b , c"),
    ],
)
def test_text_is_cut_as_the_treebank_is(treebank, text, expected):
    assert learned(*treebank).tokenise(text) == expected.split()


def test_learned_openers_end_a_sentence_after_an_abbreviation():
    tokeniser = learned("Dann kam er usw. und dann ging Otto", "Otto und Otto")
    assert len(list(tokeniser.split("Brot usw. Dann Milch usw. Otto kam"))) == 2


def test_any_treebank_gives_conventions_that_lose_nothing():
    for seed in range(10):
        texts = random_texts(seed, count=100)
        tokeniser = learned(*texts)
        for text in texts:
            tokens = [token for each in tokeniser.split(text) for token in each.tokens]
            assert visible("".join(tokens)) == visible(text)
