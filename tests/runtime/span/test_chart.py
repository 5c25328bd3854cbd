from itertools import islice

import numpy as np
import pytest

from tests.bracketings import all_bracketings, random_problem, spans_of
from treefold_reference.span.search import best_bracketings
from treefold_runtime.ragged import offsets_of
from treefold_runtime.span.chart import SPLIT_BITS, Chart
from treefold_runtime.span.layout import Layout
from treefold_runtime.span.nbest import BestTrees
from treefold_trees.settings.span import LARGEST_SCORE


def searched(problems, many_required=True):
    layout = Layout(offsets_of(np.array([length for length, *_ in problems])))
    chart = Chart(layout, many_required)
    for first, (_, scores, required) in zip(layout.post_offsets, problems, strict=False):
        for (start, end), score in scores.items():
            chart.items[end - start, first + start] = score << SPLIT_BITS
        for start, end in required:
            chart.require(first + start, end - start)
    chart.search()
    return layout, chart


def best_spans(layout, chart):
    found = [set() for _ in layout.lengths]
    for post, width in zip(*chart.best_phrases(), strict=True):
        start = post - layout.post_offsets[layout.sentences[post]]
        found[layout.sentences[post]].add((start, start + width))
    return found


def batch(spread):
    rng = np.random.default_rng(spread)
    return sorted((random_problem(rng, spread) for _ in range(40)), key=lambda each: -each[0])


def test_the_best_trees_of_a_batch_are_those_found_by_enumeration():
    problems = batch(1000)
    for (length, scores, required), found in zip(
        problems, best_spans(*searched(problems)), strict=True
    ):
        allowed = [each for each in all_bracketings(length) if each >= set(required)]
        assert found in allowed
        assert sum(map(scores.get, found)) == max(sum(map(scores.get, each)) for each in allowed)


@pytest.mark.parametrize("spread", [1, 3, 1000])
def test_the_k_best_come_in_the_order_of_the_reference_even_among_ties(spread):
    problems = batch(spread)
    layout, chart = searched(problems)
    firsts = best_spans(layout, chart)
    for row, (length, scores, required) in enumerate(problems):
        expected = [set(each.spans) for each in best_bracketings(length, scores, 30, required)]
        trees = BestTrees(chart, layout.post_offsets[row], length)
        found = [{(i, i + n) for i, n in phrases} for phrases in islice(trees, len(expected))]
        assert found == expected
        assert firsts[row] == expected[0]


def test_the_k_best_run_out_when_every_tree_is_given():
    trees = BestTrees(searched([(3, dict.fromkeys(spans_of(3), 1), [])])[1], 0, 3)
    found = [frozenset(phrases) for phrases in trees]
    assert len(found) == len(set(found)) == len(all_bracketings(3))


@pytest.mark.parametrize("score", [-1, 1])
def test_the_k_best_of_the_longest_sentence_need_no_deep_recursion(score):
    trees = BestTrees(searched([(255, dict.fromkeys(spans_of(255), score), [])])[1], 0, 255)
    assert len({frozenset(phrases) for phrases in islice(trees, 3)}) == 3


@pytest.mark.parametrize(("sign", "phrases"), [(1, 2 * 255 - 1), (-1, 1)])
def test_the_largest_scores_on_the_longest_sentence_do_not_overflow(sign, phrases):
    scores = dict.fromkeys(spans_of(255), sign * 2 * LARGEST_SCORE)
    [found] = best_spans(*searched([(255, scores, [(0, 255)])], many_required=False))
    assert len(found) == phrases
