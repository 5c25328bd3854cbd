import random
from dataclasses import replace
from itertools import combinations, product
from math import log

import pytest

from treefold_reference.levels import Chunk, apply_chunks, tagged_sequence
from treefold_reference.window.chunker import Proposal
from treefold_reference.window.preset import PAPER, PAPER_OPTIONS
from treefold_reference.window.search import Search, hypotheses, resolve
from treefold_trees.heads import HeadRules
from treefold_trees.settings.window import Options

RULES = HeadRules.english()
LEAVES = tagged_sequence("abcd", "ABCD")


def proposal(start, end, label, probability):
    return Proposal(start, end, label, probability, log(probability / (1 - probability)))


def random_proposals(rng, length, count):
    spans = list(combinations(range(length + 1), 2))
    chosen = rng.sample(spans, min(count, len(spans)))
    chances = sorted(rng.sample(range(1, 64), len(chosen)), reverse=True)
    return [proposal(*span, "X", n / 64) for span, n in zip(chosen, chances, strict=True)]


def compatible(chunks):
    return all(a.end <= b.start or b.end <= a.start for a, b in combinations(chunks, 2))


def every_hypothesis(proposals, assured):
    fixed = resolve([each for each in proposals if each.probability > assured])
    uncertain = [each for each in proposals if each.probability <= assured]
    for choices in product([True, False], repeat=len(uncertain)):
        chunks = fixed + [each for each, taken in zip(uncertain, choices, strict=True) if taken]
        if compatible(chunks):
            yield chunks


def search_over(table, **settings):
    """A search whose proposals are listed by sequence, and the sequences that it visits."""
    visited = []

    def propose(sequence, level):
        visited.append("".join(node.label for node in sequence))
        return [proposal(*row) for row in table.get(visited[-1], [])]

    return Search(propose, RULES, replace(PAPER, **settings)), visited


def symbols(state):
    return "".join(node.label for node in state.sequence)


# The likeliest first chunk leads nowhere.
GARDEN_PATH = {
    "ABCD": [(1, 3, "X", 0.75), (0, 2, "Y", 0.625), (2, 4, "Z", 0.375)],
    "YZ": [(0, 2, "S", 0.875)],
}


@pytest.mark.parametrize(("threshold", "result"), [(0.25, "AXD"), (0.75, "ABCD")])
def test_deterministic_parsing_takes_the_likelier_chunk_above_the_threshold(threshold, result):
    assert symbols(search_over(GARDEN_PATH)[0].deterministic(LEAVES, threshold)) == result


def test_hypotheses_are_all_compatible_choices_of_uncertain_chunks():
    rng = random.Random(0)
    for _ in range(200):
        proposals, assured = random_proposals(rng, 9, rng.randrange(8)), rng.random()
        expected = [chunks for chunks in every_hypothesis(proposals, assured) if chunks]
        assert list(hypotheses(proposals, assured)) == expected


@pytest.mark.parametrize("parse_score", ["sum", "product"])
def test_search_finds_the_best_parse_of_all(parse_score):
    settings = replace(PAPER, parse_score=parse_score, most_levels=3)
    term = log if parse_score == "product" else float

    def endings(propose, sequence, level, score):
        likely = [p for p in propose(sequence, level) if p.probability > 0.25 and level <= 3]
        for chunks in every_hypothesis(likely, 0.75):
            if chunks:
                ordered = sorted(Chunk(*each[:4]) for each in chunks)
                gained = sum(term(each.probability) for each in chunks)
                following = apply_chunks(sequence, ordered, level, RULES)
                yield from endings(propose, following, level + 1, score + gained)
            else:
                yield len(sequence) == 1 and level > 1, score

    contested = 0
    for seed in range(40):

        def propose(sequence, level, seed=seed):
            rng = random.Random(f"{seed} {level} {[node.span for node in sequence]}")
            return random_proposals(rng, len(sequence), 3)

        leaves = tagged_sequence("abcdef", "ABCDEF")
        scores = [score for full, score in endings(propose, leaves, 1, 0.0) if full]
        found = Search(propose, RULES, settings).depth_first(leaves, 0.25, 10**6)
        assert (found and found.score) == (pytest.approx(max(scores), abs=1e-5) if scores else None)
        contested += len(set(scores)) > 1
    assert contested > 10


@pytest.mark.parametrize(("limit", "succeeds"), [(1, False), (3, False), (4, True)])
def test_the_node_limit_ends_the_search(limit, succeeds):
    search, visited = search_over(GARDEN_PATH)
    assert (search.depth_first(LEAVES, 0.3, limit) is not None) == succeeds
    assert visited == ["ABCD", "AXD", "YZ", "S"][:limit]


def test_iterative_parsing_widens_the_margin_until_the_parse_is_full():
    search, visited = search_over(GARDEN_PATH)
    assert search.iterative(LEAVES, 0.24, 100) is None
    visited.clear()
    assert symbols(search.iterative(LEAVES, 0.5, 100)) == "S"
    assert visited.count("ABCD") == len([0.0, 0.1, 0.2, 0.3])


@pytest.mark.parametrize(
    ("threshold", "margin", "result"), [(0.1, 0.2, "ABZ"), (0.1, 0.1, "ABCD"), (0.4, 0.2, "ABCD")]
)
def test_a_failed_search_gives_the_deterministic_parse(threshold, margin, result):
    search, _ = search_over({"ABCD": [(2, 4, "Z", 0.375)]})
    options = Options("search", threshold, margin, node_limit=100)
    assert symbols(search.parse(LEAVES, options)) == result


@pytest.mark.parametrize(
    ("mode", "chance", "result"),
    [("search", 0.25, "S"), ("search", 0.125, "ABCD"), ("iterative", 0.125, "S")],
)
def test_by_default_iterative_parsing_widens_past_the_margin_of_search(mode, chance, result):
    search, _ = search_over({"ABCD": [(0, 4, "S", chance)]})
    assert symbols(search.parse(LEAVES, replace(PAPER_OPTIONS, mode=mode))) == result


def test_of_two_parses_with_one_score_the_earlier_wins():
    search, _ = search_over({"ABCD": [(0, 4, "S", 0.625), (0, 4, "T", 0.625)]})
    assert symbols(search.depth_first(LEAVES, 0.3, 100)) == "S"
