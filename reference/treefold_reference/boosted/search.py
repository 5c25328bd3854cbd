"""The search of section 2: uniform cost over whole states, with greedy completions."""

import heapq
import math
from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from treefold_reference.boosted.states import Inference, Logic, State
from treefold_trees.tree import ROOT

# Costs are whole multiples of 1 / COST_UNITS, so that their sums and ties are exact.
COST_UNITS = 2**20


class Path(NamedTuple):
    cost: int  # equation 2
    state: State
    forced: bool = False  # whether it took a last resort

    @property
    def is_complete(self) -> bool:
        top = self.state.frontier[0]
        return top.label == ROOT and bool(top.children)


class Result(NamedTuple):
    path: Path
    optimal: bool
    scored: int


def inference_costs(scores: np.ndarray) -> list[int]:
    """Equation 8."""
    return np.rint(np.logaddexp(0.0, -scores) * COST_UNITS).astype(np.int64).tolist()


def search(
    logic: Logic,
    initial: State,
    score: Callable[[State, Sequence[Inference]], np.ndarray],
    *,
    budget: int,
    dives: int,
    last_resort_cost: int,
) -> Result:
    """Equation 1. It stops early once it has a parse and has scored `budget` inferences.

    A dive follows the cheapest inference of each state and leaves the others on the agenda. It
    ends at a parse, or as soon as it costs as much as the best one. The paper makes one dive at a
    time; with more, they take turns. Ties go to whatever came first.
    """
    agenda: list[tuple[int, int, Path, Inference]] = []
    serial = count()
    best, bound, scored = None, math.inf, 0
    paths = [Path(0, initial)]
    while True:
        for path in paths:
            if path.is_complete and path.cost < bound:
                best, bound = path, path.cost
        paths = [path for path in paths if path.cost < bound]
        optimal = not paths and (not agenda or agenda[0][0] >= bound)
        if best and (optimal or scored >= budget):
            return Result(best, optimal, scored)
        for turn, path in enumerate(paths):
            inferences = list(logic.candidates(path.state))
            if inferences:
                costs = inference_costs(score(path.state, inferences))
            else:
                inferences, costs = [logic.last_resort(path.state)], [last_resort_cost * COST_UNITS]
                path = path._replace(forced=True)
            scored += len(inferences)
            greedy = costs.index(min(costs))
            for place, (inference, cost) in enumerate(zip(inferences, costs, strict=True)):
                if place == greedy:
                    paths[turn] = _extend(logic, path, inference, path.cost + cost)
                elif path.cost + cost < bound:
                    heapq.heappush(agenda, (path.cost + cost, next(serial), path, inference))
        while best and scored < budget and len(paths) < dives and agenda and agenda[0][0] < bound:
            cost, _, path, inference = heapq.heappop(agenda)
            paths.append(_extend(logic, path, inference, cost))


def _extend(logic: Logic, path: Path, inference: Inference, cost: int) -> Path:
    return Path(cost, logic.apply(path.state, inference), path.forced)
