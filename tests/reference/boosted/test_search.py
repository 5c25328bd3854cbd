import zlib
from typing import get_args

import numpy as np
import pytest

from tests.reference.boosted.support import logic_of
from treefold_reference.boosted.search import COST_UNITS, Agenda, inference_costs, search
from treefold_reference.boosted.tuned.rules import RuleLogic
from treefold_reference.boosted.tuned.search import search_in_turns
from treefold_trees.settings.boosted import Strategy


def random_scorer(seed):
    """Any function of the whole state will do: the search assumes nothing about it."""

    def score(state, inferences):
        rng = np.random.default_rng([seed, zlib.crc32(repr(state).encode())])
        return rng.normal(-1, 2, len(inferences))

    return score


def run(logic, length, score, budget, dives=None):
    start = Agenda(logic, score, last_resort_cost=12), logic.initial(["NN"] * length), budget
    return search(*start) if dives is None else search_in_turns(*start, dives)


def all_costs(logic, length, score):
    costs, stack = [], [(0, logic.initial(["NN"] * length))]
    while stack:
        cost, state = stack.pop()
        inferences = list(logic.candidates(state))
        for inference, step in zip(
            inferences, inference_costs(score(state, inferences)), strict=True
        ):
            if inference.label == "TOP":
                costs.append(cost + step)
            else:
                stack.append((cost + step, logic.apply(state, inference)))
    return costs


@pytest.mark.parametrize("strategy", get_args(Strategy))
def test_search_returns_the_optimum_found_by_enumeration(strategy):
    beats_greedy = 0
    for seed in range(6):
        labels, length = [(("NP", "TOP"), 4), (("NP", "TOP", "VP"), 2)][seed % 2]
        logic, score = logic_of(strategy, labels, max_children=3), random_scorer(seed)
        optimum = min(all_costs(logic, length, score))
        for dives in (None, 4):
            result = run(logic, length, score, 100_000, dives)
            assert (result.path.cost, result.optimal) == (optimum, True)
        for budget in (0, 30):
            result = run(logic, length, score, budget)
            assert result.path.cost == optimum or not result.optimal
            beats_greedy += result.path.cost > optimum
    assert beats_greedy


def test_search_stops_at_the_budget_but_never_without_a_parse():
    logic, score = logic_of("bottom-up"), random_scorer(0)
    greedy = run(logic, 12, score, 0)
    limited = run(logic, 12, score, greedy.scored + 1000)
    assert greedy.path.is_complete
    assert 1000 <= limited.scored - greedy.scored < 1000 + 5 * 12 * len(logic.labels)
    assert limited.path.cost <= greedy.path.cost
    assert not limited.optimal


def test_the_cost_is_the_log_loss_of_a_positive_example():
    costs = np.array(inference_costs(np.array([-3.0, 0.0, 2.0]))) / COST_UNITS
    assert costs == pytest.approx([3.048587, 0.693147, 0.126928], abs=2e-6)


@pytest.mark.parametrize("strategy", get_args(Strategy))
def test_a_state_with_no_candidates_still_ends_in_a_parse(strategy):
    logic = RuleLogic(**vars(logic_of(strategy)), parts={}, rules={})
    path = run(logic, 4, random_scorer(0), 100).path
    assert (path.is_complete, path.forced, path.cost) == (True, True, 4 * 12 * COST_UNITS)
