import json

import pytest

from treefold_trees.errors import InputError
from treefold_trees.formats.penn import parse_lines

PARSE = {
    "source": "a.csv",
    "record": 4,
    "offsets": [[3, 6], [6, 8], [10, 13]],
    "spans": [
        {"label": "TOP", "start": 0, "end": 3, "head": 2},
        {"label": "S", "start": 0, "end": 3, "head": 2, "probability": 0.75},
        {"label": "VP", "start": 1, "end": 3, "head": 2},
    ],
    "tree": "(TOP (S (NNP Ann) (VP (VBZ 's) (RB out))))",
    "fallback": True,
}


def test_a_tree_keeps_what_its_line_says():
    [located] = parse_lines(["", json.dumps(PARSE)], "in")
    assert (located.line, located.members) == (2, {"source": "a.csv", "record": 4})
    assert located.has_heads and located.fallback and located.pos_tags is None
    phrases = [
        (each.text, each.offsets, each.head, each.probability) for each in located.tree.phrases()
    ]
    assert phrases[1:] == [("Ann's out", (3, 13), 1, 0.75), ("'s out", (6, 13), 1, None)]


@pytest.mark.parametrize(
    "change", [{"tree": 7}, {"tree": "(S"}, {"offsets": [[0, 1]]}, {"spans": [1]}]
)
def test_a_line_that_is_no_parse_is_named(change):
    lines, bad = [json.dumps(PARSE | change), "[" * 5000, json.dumps(PARSE)], []
    with pytest.raises(InputError, match="in:1: not a parse"):
        list(parse_lines(lines, "in"))
    assert ([each.line for each in parse_lines(lines, "in", bad)], len(bad)) == ([3], 2)


def test_only_trees_of_the_same_words_between_tabs_are_one_sentence():
    lines = ["(TOP (A x))\t(TOP (B x))", "(TOP (A x))\t(TOP (A y))", "(TOP (A x)) (TOP (B x))"]
    assert [each.rank for each in parse_lines(lines, "in")] == [1, 2, 1, 1, 1, 1]
