from itertools import pairwise, product

import pytest

from treefold_trees.ccg.categories import category, functor
from treefold_trees.ccg.rules import COMBINATORS, Origin, identify

INSTANCES = [
    r"forward_application (S[dcl]\NP)/NP NP[nb] S[dcl]\NP 0",
    r"forward_application NP/N N NP 1",
    r"forward_application (S[b]\NP)/(S[b]\NP) S[b]\NP S[b]\NP 0",
    r"backward_application NP S[dcl]\NP S[dcl] 1",
    r"backward_application S[ng]\NP (S\NP)\(S\NP) S[ng]\NP 0",
    r"forward_composition S/(S\NP) (S[dcl]\NP)/NP S[dcl]/NP 1",
    r"backward_composition S[b]\NP S\S S[b]\NP 0",
    r"backward_crossed_composition (S[dcl]\NP)/NP (S\NP)\(S\NP) (S[dcl]\NP)/NP 0",
    r"forward_crossed_composition S/S S[b]\NP S[b]\NP 1",
    r"generalised_forward_composition (S[dcl]\NP)/(S[b]\NP) ((S[b]\NP)/PP)/NP"
    r" ((S[dcl]\NP)/PP)/NP 0",
    r"generalised_backward_crossed_composition (S[q]/PP)/NP S\S (S[q]/PP)/NP 0",
    r"generalised_backward_composition (S[dcl]\NP)/PP S\S (S[dcl]\NP)/PP 0",
    r"conjunction conj S[b]\NP S[b]\NP[conj] 1",
    r"conjunction ; NP NP[conj] 1",
    r"coordination NP NP[conj] NP 0",
    r"left_punctuation , NP[conj] NP[conj] 1",
    r"right_punctuation S[dcl] . S[dcl] 0",
]


@pytest.mark.parametrize("instance", INSTANCES)
def test_each_combinator_gives_its_result_and_head(instance):
    name, *categories, head = instance.split()
    left, right, result = map(category, categories)
    assert COMBINATORS[name](left, right) is result
    assert identify(left, right, result) == (name, left, right, result, int(head))


@pytest.mark.parametrize(
    "pair",
    [r"(S[dcl]\NP)/(S[b]\NP) S[ng]\NP", r"S[dcl]\NP NP", "NP NP", "PP/NP NP[conj]", "N NP[conj]"],
)
def test_categories_that_do_not_combine(pair):
    left, right = map(category, pair.split())
    assert [name for name, rule in COMBINATORS.items() if rule(left, right)] == []


def test_rules_that_no_combinator_gives():
    noun_phrase, comma = category("NP"), category(",")
    assert identify(noun_phrase, None, category(r"S/(S\NP)")).name == "type_raising"
    assert identify(category("N"), None, noun_phrase).name == "type_change"
    assert identify(noun_phrase, comma, category("S/S")).name == "binary_type_change"


def test_a_raised_category_composes_but_is_not_applied():
    raised = category(r"S/(S\NP)")
    applied = identify(raised, category(r"S[dcl]\NP"), category("S[dcl]"))
    composed = identify(raised, category(r"(S[dcl]\NP)/NP"), category("S[dcl]/NP"))
    assert not applied.allows(Origin.RAISED, Origin.PLAIN)
    assert composed.allows(Origin.RAISED, Origin.PLAIN)


def all_derivations(categories):
    """Each as (category, origin, whether it is in normal form)."""
    if len(categories) == 1:
        return [(categories[0], Origin.PLAIN, True)]
    found = []
    for split in range(1, len(categories)):
        pairs = product(all_derivations(categories[:split]), all_derivations(categories[split:]))
        for (left, left_origin, left_ok), (right, right_origin, right_ok) in pairs:
            for result in {combinator(left, right) for combinator in COMBINATORS.values()} - {None}:
                rule = identify(left, right, result)
                normal = left_ok and right_ok and rule.allows(left_origin, right_origin)
                found.append((result, rule.origin, normal))
    return found


@pytest.mark.parametrize("slash", ["/", "\\"])
@pytest.mark.parametrize(("length", "bracketings"), [(3, 2), (4, 5), (5, 14), (6, 42)])
def test_one_derivation_of_a_reading_is_in_normal_form(slash, length, bracketings):
    # With a different atom for every link of a chain, there is one reading.
    atoms = [category(f"A{number}") for number in range(length)]
    chain = [atoms[0], *(functor(result, slash, taken) for taken, result in pairwise(atoms))]
    found = all_derivations(chain[::-1] if slash == "/" else chain)
    assert [result for result, _, _ in found] == [atoms[-1]] * bracketings
    assert sum(normal for _, _, normal in found) == 1
