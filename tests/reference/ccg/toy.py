"""A small, very ambiguous grammar, and its derivations by brute force.

A derivation here is (category, start, end, rule, children), and a word's has no rule.
"""

import random
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from treefold_reference.ccg.chart import Chart, Rules
from treefold_reference.ccg.constraints import Constraints
from treefold_reference.ccg.features import Encoded, LinearModel, keys_of
from treefold_reference.ccg.supertagger import Candidate
from treefold_reference.ccg.tuned.preset import TUNED
from treefold_reference.ccg.tuned.scoring import SpanContext, TunedViterbi
from treefold_reference.ccg.viterbi import Viterbi
from treefold_trees.ccg.categories import category
from treefold_trees.ccg.rule_table import RuleTable
from treefold_trees.ccg.rules import COMBINATORS, TYPE_CHANGE, TYPE_RAISING, Origin, identify
from treefold_trees.settings.ccg import Layout

_WORDS = r"N NP N/N NP/N S\NP (S\NP)/NP (NP\NP)/NP (S\NP)\(S\NP) S/S conj ,"
LEXICAL = [category(text) for text in _WORDS.split()]
_UNARY = [
    identify(category(child), None, category(result))
    for child, result in [("N", "NP"), ("NP", r"S/(S\NP)"), (r"S\NP", r"NP\NP"), ("NP", "S/S")]
]
_KNOWN = {*LEXICAL, *(rule.result for rule in _UNARY)}
_KNOWN |= set(map(category, ["S", "S/NP", "NP[conj]", "S[conj]"]))
_BINARY = {
    identify(left, right, result)
    for left, right, combinator in product(_KNOWN, _KNOWN, COMBINATORS.values())
    if (result := combinator(left, right)) in _KNOWN
}
RULE_LIST = sorted([*_UNARY, *_BINARY], key=str)
ROOTS = [category("S"), category("NP")]
TABLE = RuleTable.build(LEXICAL, RULE_LIST, ROOTS)
RULES = Rules(TABLE)
NUMBER = {category(name): i for i, name in enumerate(TABLE.categories)}
SCORING = replace(TUNED, heads_per_entry=100, supertag_weight=1.0, feature_cutoff=1)
LAYOUT = Layout(SCORING, len(LEXICAL), verb_tags=(2,), mark_tags=(3,))


def random_candidates(seed, longest=6):
    """The length of a sentence, and one to three categories for each of its words."""
    rng = random.Random(seed)
    length = rng.randint(3, longest)
    return length, [
        Candidate(position, each, -rng.randint(0, 500) / 256, -rng.randint(0, 500) / 256)
        for position in range(length)
        for each in rng.sample(range(len(LEXICAL)), rng.randint(1, 3))
    ]


def spanning_cases(count, longest=6):
    """(seed, length, candidates) of sentences that have several derivations."""
    cases = ((seed, *random_candidates(seed, longest)) for seed in range(10_000))
    found = (case for case in cases if 3 <= len(from_chart(filled(*case[1:]))) <= 300)
    return [next(found) for _ in range(count)]


def filled(length, candidates, spans=(), limit=10**6, beams=None):
    chart = Chart(RULES, length, Constraints(length, spans), limit, beams)
    chart.add(candidates)
    return chart


def by_brute_force(length, candidates):
    """Every derivation with a root category, made from the rules and not from their table."""

    def origin(derivation):
        return derivation[3].origin if derivation[3] else Origin.PLAIN

    @cache
    def over(start, end):
        found = [
            (LEXICAL[each.category], start, end, None, ())
            for each in candidates
            if (each.position, each.position + 1) == (start, end)
        ]
        for split in range(start + 1, end):
            for left, right in product(over(start, split), over(split, end)):
                found += [
                    (rule.result, start, end, rule, (left, right))
                    for rule in _binary_rules(left[0], right[0])
                    if rule.allows(origin(left), origin(right))
                ]
        for layer in (TYPE_CHANGE, TYPE_RAISING):
            found += [
                (rule.result, start, end, rule, (child,))
                for child, rule in product(found, _UNARY)
                if rule.name == layer and rule.left is child[0]
            ]
        return found

    return [each for each in over(0, length) if each[0] in ROOTS]


@cache
def _binary_rules(left, right):
    return [rule for rule in _BINARY if (rule.left, rule.right) == (left, right)]


def from_chart(chart):
    @cache
    def unpack(entry):
        node = category(TABLE.categories[entry.category]), entry.start, entry.end
        return [
            (*node, RULE_LIST[rule], below)
            for rule, *children in entry.edges
            for below in product(*map(unpack, filter(None, children)))
        ] or [(*node, None, ())]

    return [derivation for entry in chart.spanning() for derivation in unpack(entry)]


def nodes_of(derivation):
    return [derivation, *(node for child in derivation[4] for node in nodes_of(child))]


def contents(chart):
    """Every class of every cell with its edges, whether or not it leads to a spanning analysis."""
    return {
        (start, end, state): sorted(
            (rule, left.end, left.state, right.state if right else -1)
            for rule, left, right in entry.edges
        )
        for start, cells in enumerate(chart.starting)
        for end, cell in cells.items()
        for state, entry in cell.items()
    }


def random_context(seed, length):
    rng = random.Random(seed)
    words, tags = ([rng.randint(2, 5) for _ in range(length)] for _ in range(2))
    return SpanContext.of(Encoded(["w"] * length, words, tags), LAYOUT)


def head_of(derivation):
    while derivation[3]:
        derivation = derivation[4][derivation[3].head]
    return derivation[1]


def parts_of(derivation, context):
    """(part, atoms) for everything that the model scores."""
    yield "roots", context.headed("category", NUMBER[derivation[0]], head_of(derivation))
    for node in nodes_of(derivation):
        label, start, end, rule, children = node
        if rule is None:
            yield "leaves", context.headed("category", NUMBER[label], start)
            continue
        number = RULE_LIST.index(rule)
        if len(children) == 1:
            yield "unary", context.headed("rule", number, head_of(node))
        else:
            yield "binary", context.binary(number, *map(head_of, children), head_of(node))
            yield "spans", context.span(number, start, children[0][2], end)


def random_weights(seed, derivations, context):
    """A random weight for every feature of these derivations."""
    rng, templates = np.random.default_rng(seed), SCORING.templates
    parts = [each for derivation in derivations for each in parts_of(derivation, context)]
    models = {}
    for part in templates:
        rows = [atoms for own, atoms in parts if own == part]
        columns = {name: np.array([row[name] for row in rows]) for name in (rows or [{}])[0]}
        keys = [np.unique(keys_of(each, columns) if rows else [0]) for each in templates[part]]
        weights = [rng.integers(-200, 200, len(each)) / 256 for each in keys]
        models[part] = LinearModel(templates[part], keys, weights)
    return models


def score_of(derivation, candidates, weights, context):
    """Under the tuned model; or under the paper's, if `weights` has no `spans`."""
    parts = [each for each in parts_of(derivation, context) if each[0] in weights]
    score = sum(weights[part].score(atoms) for part, atoms in parts)
    if "spans" not in weights:
        return score
    chances = {(LEXICAL[each.category], each.position): each.log_probability for each in candidates}
    return score + sum(chances[node[:2]] for node in nodes_of(derivation) if node[3] is None)


def scored(seed, length, candidates, preset="tuned"):
    """Every derivation, its score under random weights, and a Viterbi with those weights."""
    derivations, context = by_brute_force(length, candidates), random_context(seed, length)
    weights = random_weights(seed, derivations, context)
    if preset == "paper":
        del weights["spans"]
        viterbi = Viterbi(RULES, weights, context)
    else:
        viterbi = TunedViterbi(RULES, weights, context, SCORING)
    return derivations, [score_of(d, candidates, weights, context) for d in derivations], viterbi
