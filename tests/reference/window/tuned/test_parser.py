from dataclasses import replace

import pytest

from treefold_reference.levels import Chunk, apply_chunks, tagged_sequence
from treefold_reference.window.candidates import Scanner
from treefold_reference.window.rules import RuleDictionary, normaliser_of
from treefold_reference.window.tuned.parser import NearScanner
from treefold_reference.window.tuned.preset import TUNED
from treefold_trees.heads import HeadRules


@pytest.mark.parametrize(
    ("kind", "reach", "starts"),
    [(Scanner, 0, [0, 1, 2, 4, 5]), (NearScanner, 1, [2, 4]), (NearScanner, 0, [])],
)
def test_reach_keeps_candidates_near_what_the_last_level_made(kind, reach, starts):
    dictionary = RuleDictionary([("NP", ("NN",))], normaliser_of(TUNED), longest=5)
    leaves = tagged_sequence("abcdef", ["NN"] * 6)
    sequence = apply_chunks(leaves, [Chunk(3, 4, "NP")], 1, HeadRules.english())
    scanner = kind(dictionary, replace(TUNED, reach=reach, classifier_templates=()))
    assert [start for start, _, _ in scanner.candidates(sequence, 2)] == starts
