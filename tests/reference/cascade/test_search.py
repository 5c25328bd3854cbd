import math
import zlib
from dataclasses import replace

import numpy as np
import pytest

from treefold_reference.cascade.bio import Bio
from treefold_reference.cascade.budget import level_by_level, within_budget
from treefold_reference.cascade.derivations import Derivations
from treefold_reference.cascade.search import depth_first
from treefold_reference.cascade.tuned.search import within_margin
from treefold_reference.levels import sequence_to_tree
from treefold_reference.linear.chain_crf import Chain
from treefold_trees.heads import HeadRules
from treefold_trees.settings.cascade import SearchLimits

RULES = HeadRules({})
LIMITS = SearchLimits(width_per_beam=4, most_stalls=2, most_levels=4, most_work=12)


def space_of(chunk_scores, beam=2, words="abc", seed=0, **limits):
    tag_scores = np.random.default_rng(seed).integers(0, 4, (len(words), 2)) / 2
    return Derivations(
        words=list(words),
        tagset=["s", "t"],
        tagging=lambda _: Chain(tag_scores, np.zeros((2, 2))),
        chunking=lambda sequence, level: Chain(chunk_scores(sequence), np.zeros((5, 5))),
        bio=Bio(["X", "Y"]),
        rules=RULES,
        limits=replace(LIMITS, **limits),
        beam=beam,
        tag_beam=beam,
    )


def random_space(seed, beam=2):
    def chunk_scores(sequence):
        rng = np.random.default_rng([seed, zlib.crc32(" ".join(map(str, sequence)).encode())])
        return rng.integers(0, 5, (len(sequence), 5)) / 2 + [1, 0, 0, 1, 1]

    return space_of(chunk_scores, beam, seed=seed)


def all_trees(space):
    """Every distinct tree with its best score, best first, without any pruning."""
    complete, open_ones = [], [space.start()]
    while open_ones:
        for each in space.successors(open_ones.pop(), -math.inf):
            (complete if each.complete else open_ones).append(each)
    best = {}
    for each in sorted(complete, key=lambda each: each.order):
        best.setdefault(str(sequence_to_tree(each.sequence, RULES)), each.score)
    return list(best.items())


def summary(entries):
    return [(str(tree), derivation.score) for tree, derivation in entries]


@pytest.mark.parametrize("seed", range(10))
def test_both_searches_find_the_best_derivation_by_enumeration(seed):
    space = random_space(seed)
    expected = all_trees(space)[:1]
    assert summary(depth_first(space, space.start(), 1, 1000).entries) == expected
    assert summary(level_by_level(space, space.start(), 1, 1000).entries) == expected


@pytest.mark.parametrize("seed", range(5))
def test_nbest_are_the_best_distinct_trees(seed):
    space = random_space(seed, beam=3)
    assert summary(within_budget(space, space.start(), 6, 1000).entries) == all_trees(space)[:6]


def test_figure_6_within_its_budget_equals_the_beam_across_levels():
    gave_up = []
    for seed in range(10):
        space = random_space(seed)
        for width in (2, 6, 12):
            gave_up.append(depth_first(space, space.start(), 1, width) is None)
            beam = level_by_level(space, space.start(), 1, width)
            assert summary(within_budget(space, space.start(), 1, width).entries) == summary(
                beam.entries
            )
    assert any(gave_up) and not all(gave_up)


@pytest.mark.parametrize("seed", range(5))
def test_a_narrow_search_never_scores_below_beam_1(seed):
    [(_, greedy)] = all_trees(random_space(seed, beam=1))
    space = random_space(seed, beam=3)
    assert level_by_level(space, space.start(), 1, 1).entries[0][1].score >= greedy


def only_tree(scores, **limits):
    space = space_of(lambda sequence: np.tile(scores, (len(sequence), 1)), beam=1, **limits)
    [(tree, derivation)] = within_budget(space, space.start(["s"] * 3), 1, 1).entries
    return str(tree), derivation.fallback


def test_a_level_that_would_chunk_nothing_takes_its_best_real_chunking():
    assert only_tree([9.0, 0, -9, 10, -9]) == ("(TOP (X (s a) (s b) (s c)))", False)


def test_a_repeating_unary_chain_is_cut_off_and_flagged():
    tree = "(TOP (X (X (s a))) (X (X (s b))) (X (X (s c))))"
    assert only_tree([0.0, 9, 0, 0, 0]) == (tree, True)
    assert only_tree([0.0, 9, 0, 0, 0], most_stalls=9, most_levels=2) == (tree, True)
    assert only_tree([0.0, 9, 0, 0, 0], most_stalls=9, most_work=1) == (tree, True)


def test_only_stalls_in_a_row_cut_a_derivation_off():
    outside, begin, inside = np.eye(5)[[0, 1, 3]] * 9
    levels = iter(
        [
            [begin, outside, outside],  # a stall
            [begin, inside, outside],
            [begin, outside],  # another
            [begin, inside],
            [outside],
        ]
    )
    space = space_of(lambda _: np.array(next(levels)), beam=1, most_stalls=2, most_levels=9)
    [(tree, derivation)] = within_budget(space, space.start(["s"] * 3), 1, 1).entries
    assert str(tree) == "(TOP (X (X (X (X (s a)) (s b))) (s c)))"
    assert not derivation.fallback


def test_a_margin_drops_derivations_but_never_that_of_beam_1():
    losses = []
    for seed in range(40):
        [(_, greedy)] = all_trees(random_space(seed, beam=1))
        space = random_space(seed, beam=3)
        narrow, wide = (
            within_margin(space, space.start(), 3, margin).entries[0][1].score for margin in (0, 99)
        )
        assert narrow >= greedy
        losses.append(wide - narrow)
    assert max(losses) > 0
