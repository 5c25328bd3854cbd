import json

import pytest

from tests.trees.ccg.notation import derivation
from treefold_trees.ccg.categories import category
from treefold_trees.ccg.corpus import read_ccg
from treefold_trees.ccg.derivation import Derivation
from treefold_trees.ccg.grammar import Grammar, violation

OWLS = derivation(r"[S[dcl] [NP owls|N ] hoot|S[dcl]\NP ]")
ODD = derivation("[N and|conj owls|N ]")
TRANSITIVE, NP = category(r"(S[dcl]\NP)/NP"), category("NP")


def test_only_seen_instances_pass_the_filter():
    grammar = Grammar.from_derivations([OWLS, ODD])
    assert grammar.accepts(OWLS)
    assert grammar.accepts(ODD)
    assert grammar.binary(TRANSITIVE, NP) == ()
    assert [str(rule) for rule in grammar.unary(category("N"))] == ["N => NP"]
    assert grammar.problem(derivation("[PP on|PP/NP it|NP ]")) == "no rule PP/NP NP => PP"


def test_without_the_filter_combinators_apply_but_type_changes_must_be_seen():
    grammar = Grammar.from_derivations([OWLS], seen_only=False)
    assert [rule.name for rule in grammar.binary(TRANSITIVE, NP)] == ["forward_application"]
    assert {str(rule.result) for rule in grammar.binary(category(","), NP)} == {"NP", "NP[conj]"}
    assert grammar.binary(category("NP/N"), category(r"NP\NP")) == ()
    assert not grammar.accepts(derivation(r"[NP\NP lost|S[pss]\NP ]"))


def test_rare_instances_are_dropped_and_the_usual_head_is_kept():
    left_headed = Derivation(OWLS.category, OWLS.children, head=0)
    grammar = Grammar.from_derivations([OWLS, left_headed, left_headed, ODD], min_count=2)
    assert [(rule.head, count) for rule, count in grammar.binary_rules.items()] == [(0, 3)]


def test_json_round_trip(golden):
    derivations = [sentence.derivation for sentence in read_ccg(golden / "treebank.mrg")]
    grammar = Grammar.from_derivations(derivations)
    copy = Grammar.from_json(json.loads(json.dumps(grammar.to_json())))
    assert (copy.binary_rules, copy.unary_rules) == (grammar.binary_rules, grammar.unary_rules)
    assert copy.roots == grammar.roots
    assert all(map(copy.accepts, derivations))
    assert Grammar.from_derivations(derivations[::-1]).to_json() == grammar.to_json()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"[S[q] we|NP ran|S[dcl]\NP ]", "no rule"),
        ("[NP we|NP us|NP ]", "no rule"),
        ("[PP owls|N ]", "no rule"),
        (r"[S[dcl] [S/(S\NP) we|NP ] ran|S[dcl]\NP ]", "not in normal form"),
        ("[NP [NP/N the|NP/N old|N/N ] owl|N ]", "not in normal form"),
        (r"[NP\NP [NP owls|N ] ]", "not in normal form"),
        ("[TOP we|NP us|NP ]", "no spanning analysis"),
    ],
)
def test_invalid_derivations_are_told_why(text, cause):
    assert violation(derivation(text)).startswith(cause)


def test_valid_derivations():
    assert (
        violation(derivation(r"[S[dcl]/NP [S/(S\NP) [NP owls|N ] ] eat|(S[dcl]\NP)/NP ]")) is None
    )
    assert violation(derivation("[S/S Ada|NP ,|, ]")) is None


def test_the_grammar_accepts_pmb(shared_data):
    train, dev = (
        [sentence.derivation for sentence in read_ccg(shared_data / "pmb" / f"{part}.der")]
        for part in ("train", "dev")
    )
    assert sum(violation(each) is None for each in train + dev) >= 0.98 * len(train + dev)
    grammar = Grammar.from_derivations(train, seen_only=False)
    assert sum(map(grammar.accepts, dev)) >= 0.98 * len(dev)
