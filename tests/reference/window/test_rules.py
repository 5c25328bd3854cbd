import random

import pytest

from treefold_reference.window.preset import PAPER
from treefold_reference.window.rules import RuleDictionary, normaliser_of

normalise = normaliser_of(PAPER)


@pytest.mark.parametrize(
    ("side", "normal"),
    [
        ("NNP NNS NNPS PRP", "NN NN NN NN"),
        ("RBR RBS JJR JJS PRP$", "RB RB JJ JJ JJ"),
        ("VBD VBZ VBG", "VBP VBP VBG"),
        ("`` NP '' : VP", "NP , VP"),
        ("DT NN CC NNS", "DT NN"),
        ("NP , NP : NP CC NP", "NP"),
        ("NP CC VP", "NP CC VP"),
        ("NP , CC NP", "NP , CC NP"),
        (", CC ,", ", CC ,"),
    ],
)
def test_normalisation(side, normal):
    assert normalise(side.split()) == tuple(normal.split())


def test_the_window_finds_every_subsequence_that_is_in_the_dictionary():
    rng = random.Random(0)
    symbols = ["NP", "NN", "NNS", "CC", ",", ":", "``"]
    total = 0
    for _ in range(200):
        rules = [("X", normalise(rng.choices(symbols, k=rng.randint(1, 4)))) for _ in range(6)]
        dictionary = RuleDictionary(rules, normalise, longest=7)
        sequence = rng.choices(symbols, k=12)
        expected = [
            (start, end, normalise(sequence[start:end]))
            for start in range(12)
            for end in range(start + 1, min(start + 7, 12) + 1)
            if ("X", normalise(sequence[start:end])) in rules
        ]
        assert list(dictionary.matches(sequence)) == expected
        total += len(expected)
    assert total > 500
