import pickle
import random

import pytest

from treefold_trees.ccg.categories import (
    atom,
    category,
    conjunct,
    functor,
    pmb_category,
    unify,
    without_conj,
)
from treefold_trees.errors import InputError


def random_category(rng, depth):
    if depth == 0 or rng.random() < 0.3:
        return atom(rng.choice(["S", "NP", "N", ",", "conj"]), rng.choice(["", "", "dcl", "b"]))
    return functor(
        random_category(rng, depth - 1), rng.choice("/\\"), random_category(rng, depth - 1)
    )


def test_spelling_and_pickling_give_back_the_same_object():
    rng = random.Random(0)
    for _ in range(300):
        plain = random_category(rng, 4)
        assert category(f"({plain})") is plain
        assert category(f"({plain})[conj]") is conjunct(plain)
        assert without_conj(conjunct(plain)) is plain
        assert pickle.loads(pickle.dumps(conjunct(plain))) is conjunct(plain)


def test_slashes_group_to_the_left_and_conj_marks_the_whole():
    assert str(category(r"S[dcl]\NP/NP")) == r"(S[dcl]\NP)/NP"
    marked = category(r"S[dcl]\NP[conj]")
    assert marked.conj
    assert marked.argument is category("NP")


@pytest.mark.parametrize(
    ("pmb", "ccgbank"),
    [
        (r"(s:dcl\np:thr)/pr", r"(S[dcl]\NP[thr])/PR"),
        (r"s:X/(s:X\np)", r"S/(S\NP)"),
        ("conj", "conj"),
        ("lrb", "LRB"),
        (",", ","),
    ],
)
def test_pmb_spelling(pmb, ccgbank):
    assert pmb_category(pmb) is category(ccgbank)


@pytest.mark.parametrize(
    "text",
    ["", "(NP", "NP)", "NP/", "/NP", "NP NP", "NP(N)", "()", "S[", "NP[conj]/N", "N/" * 500 + "N"],
)
def test_malformed_categories_are_refused(text):
    with pytest.raises(InputError, match="not a CCG category"):
        category(text)


@pytest.mark.parametrize(
    ("first", "second", "bound"),
    [
        (r"S\NP", r"S[dcl]\NP", ("dcl", "")),
        (r"S[b]\NP", r"S\NP", ("", "b")),
        ("NP", "NP[nb]", ("", "")),
        ("S[b]", "S[dcl]", None),
        ("NP[thr]", "NP[expl]", None),
        ("S/S", "S[wq]/S[q]", None),
        ("S/NP", r"S\NP", None),
        ("NP", "NP[conj]", None),
    ],
)
def test_unification(first, second, bound):
    assert unify(category(first), category(second)) == bound
