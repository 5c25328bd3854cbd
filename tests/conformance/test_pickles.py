"""Parsers, parses, trees and patterns that a release pickled still load, whole.

Run with a release first on the path, this module writes that release's file:

    python tests/conformance/test_pickles.py tests/conformance/pickles/COMMIT.pickle
"""

import pickle
import sys
from pathlib import Path

import pytest

import treefold

PICKLES = [Path(__file__).with_name("pickles") / f"{commit}.pickle" for commit in ["f8bf7e5"]]
TEXT = "It rained.  Ann's van (the red one) holds zzq. ten people."


def facts(value):
    """All that a program can see of an object, in built-in types."""
    if isinstance(value, treefold.Parser):
        return value.options, [facts(parse) for parse in value.parse_text(TEXT)]
    if isinstance(value, treefold.Pattern):
        return value.text, value.names
    nodes = [(n.span, n.offsets, n.head, n.probability, n.text) for n in value.walk()]
    seen = [type(value).__name__, str(value), nodes]
    if isinstance(value, treefold.Parse):
        seen += [value.score, value.fallback, value.details, list(map(str, value.nbest))]
    return seen


def examples():
    span = treefold.load("golden/span/tuned.treefold", nbest=3, function_tags=True)
    parse = span.parse_text(TEXT)[1]
    small = "golden/boosted/paper-l2r.treefold"
    return {
        "parser": treefold.load(small, budget=7, abbreviations=["zzq."]),
        "parse": parse.nbest[1],
        "parse of tokens": span.parse(["It", "rained"]),
        "empty parse": span.parse(""),
        "parse with details": treefold.load("golden/ccg/tuned.treefold").parse("It rained."),
        "phrase": parse.children[0],
        "word": parse.search("van")[0],
        "pattern": treefold.Pattern("NP < JJ=adjective"),
    }


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: path.stem)
def test_what_a_release_pickled_loads_whole(path):
    saved = pickle.loads(path.read_bytes())
    assert len(saved) == 8
    for name, (value, expected) in saved.items():
        assert facts(value) == expected, name
        assert facts(pickle.loads(pickle.dumps(value))) == expected, name


if __name__ == "__main__":
    saved = {name: (value, facts(value)) for name, value in examples().items()}
    Path(sys.argv[1]).write_bytes(pickle.dumps(saved))
