"""Finding one name's nodes takes short cuts, which must agree with trying every way of matching."""

import random
from itertools import product

import pytest

from tests.trees.query.test_relations import labelled_at_random
from tests.trees.random_trees import deep_text
from treefold_trees.formats.penn import parse_tree
from treefold_trees.query.conditions import Named
from treefold_trees.query.flat import FlatTree
from treefold_trees.query.pattern import Pattern


@pytest.mark.parametrize(
    "text",
    [
        "X << Y=a << Z=b",
        "X=a << (Y=b .. (Z=c > X))",
        "X [< Y=a | > Z=a < X=b] $ __=c",
        "X ?< (Y=a ?$ Z=b) < __=c",
        "X=a < Y=b | Y=b . Z=c",
        "__ <... { X=a ; __=b }",
        "X << __=a << (~a=b !== =a) << Z=c",
        "X < __=a !<- ~a ?.. (~a=b < Y=c)",
        "/(.)/#1%v << Y=a << (/(.)/#1%v=b $ __=c)",
    ],
)
def test_a_name_has_the_nodes_that_some_match_gives_it(text):
    rng, pattern, total = random.Random(text), Pattern(text), 0
    for _ in range(30):
        tree = labelled_at_random(rng)
        flat = FlatTree(tree)
        every_way = list(pattern._ways(flat, pattern._condition.sets))
        for name in pattern.names:
            first = {way.names[name]: way for _, way in reversed(every_way) if name in way.names}
            assert pattern._found(flat, name) == sorted(first)
            assert pattern._first_ways(flat, name) == first
            total += len(first)
        assert pattern._first_ways(flat, None) == dict(reversed(every_way))
    assert total > 10


def test_every_way_of_matching_is_every_choice_of_nodes():
    tree = parse_tree("(S (X a) (Y b) (X c) (Y d) (X e))")
    found = [
        "".join(match.names[name].text for name in "pqr")
        for match in Pattern("S < X=p < Y=q < ~p=r").matches(tree)
    ]
    assert found == ["".join(words) for words in product("ace", "bd", "ace")]


@pytest.mark.parametrize(
    "text",
    [
        "TOP << S=a << S=b << S=c << S=d",
        "TOP << S=a << ~a << S=b << ~b << S=c << ~c << S=d",
        "TOP << (S=a == ~a) << (S=b == ~b) << (S=c == ~c) << S=d",
    ],
)
def test_other_names_do_not_multiply_the_work(monkeypatch, text):
    depth, bound, bind = 12, [], Named.bind
    monkeypatch.setattr(Named, "bind", lambda *arguments: bound.append(1) or bind(*arguments))
    flat = FlatTree(parse_tree(deep_text(depth)))
    assert len(Pattern(text)._first_matches(flat, "d")) == depth
    assert len(bound) <= 4 * depth


def test_a_name_at_the_end_of_a_chain_is_found_in_a_deep_tree():
    tree = parse_tree(deep_text(3000))
    assert len(tree.search("S=a << (S=b << (S=c << S=d))", "d")) == 2997
