import random
from collections import Counter
from itertools import combinations

import pytest

from tests.reference.ccg import toy
from treefold_reference.ccg import chart as chart_module
from treefold_reference.ccg.constraints import Constraints

CASES = toy.spanning_cases(25)


def random_spans(seed, length):
    rng = random.Random(seed)
    return [tuple(sorted(rng.sample(range(length + 1), 2))) for _ in range(rng.randint(1, 2))]


def test_the_chart_packs_exactly_the_normal_form_derivations():
    for _, length, candidates in CASES:
        packed = toy.from_chart(toy.filled(length, candidates))
        assert Counter(packed) == Counter(toy.by_brute_force(length, candidates))


def test_a_repaired_chart_equals_a_rebuilt_one():
    for seed in range(60):
        length, candidates = toy.random_candidates(seed, longest=8)
        random.Random(seed).shuffle(candidates)
        spans = random_spans(seed, length) if seed % 2 else []
        repaired, used = toy.filled(length, [], spans), 0
        while used < len(candidates):
            step = 1 + used % 3
            repaired.add(candidates[used : used + step])
            used += step
            rebuilt = toy.filled(length, candidates[:used], spans)
            assert toy.contents(repaired) == toy.contents(rebuilt)
            assert repaired.size == rebuilt.size


def test_repair_visits_only_the_cells_over_the_word(monkeypatch):
    visit, visited = chart_module._Repair._visit, []

    def record(repair, start, end, was_skipped):
        visited.append((start, end))
        visit(repair, start, end, was_skipped)

    monkeypatch.setattr(chart_module._Repair, "_visit", record)
    for _, length, candidates in CASES:
        word = candidates[len(candidates) // 2]
        chart = toy.filled(length, [each for each in candidates if each != word])
        spans = list(combinations(range(length + 1), 2))
        sizes = {span: len(chart.cell(*span)) for span in spans}
        visited.clear()
        chart.add([word])
        grown = {span for span in spans if len(chart.cell(*span)) > sizes[span]}
        assert set(visited) == {
            (start, end)
            for start, end in spans
            if any(grown & {(start, split), (split, end)} for split in range(start + 1, end))
        }
        assert all(start <= word.position < end for start, end in visited)
        assert len(set(visited)) == len(visited) >= length - 1


def test_a_constrained_chart_holds_exactly_the_derivations_that_respect_it():
    partly_excluded = 0
    for seed, length, candidates in CASES:
        every = toy.by_brute_force(length, candidates)
        for attempt in range(4):
            spans = random_spans(seed + attempt, length)
            wanted = [
                each for each in every if set(spans) <= {node[1:3] for node in toy.nodes_of(each)}
            ]
            assert Counter(toy.from_chart(toy.filled(length, candidates, spans))) == Counter(wanted)
            partly_excluded += 0 < len(wanted) < len(every)
    assert partly_excluded > 5


def test_dropping_constraints_repairs_the_chart():
    for seed, length, candidates in CASES:
        spans = random_spans(seed, length) + random_spans(seed + 1, length)
        chart = toy.filled(length, candidates, spans)
        for kept in (spans[:1], []):
            chart.relax(Constraints(length, kept))
            assert toy.contents(chart) == toy.contents(toy.filled(length, candidates, kept))


def test_a_constraint_bounds_the_splits_as_in_figure_2():
    constraints = Constraints(10, [(3, 7)])
    assert constraints.splits(3, 10) == range(7, 10)
    assert constraints.splits(0, 7) == range(1, 4)
    assert constraints.crossing[4][10]
    assert not constraints.crossing[4][7]


@pytest.mark.parametrize("spans", [[], [(1, 3)]])
def test_empty_cells_are_counted_over_each_word(spans):
    for _, length, candidates in CASES:
        chart = toy.filled(length, candidates, spans)
        empty = [
            range(start, end)
            for end in range(length + 1)
            for start in range(end)
            if not chart.cell(start, end) and not chart.constraints.crossing[start][end]
        ]
        assert chart.empty_cells_over() == [sum(i in each for each in empty) for i in range(length)]


def test_a_chart_stops_growing_at_its_limit():
    _, length, candidates = CASES[0]
    chart = toy.filled(length, candidates, limit=len(candidates) - 1)
    assert chart.is_full
    assert all(end - start == 1 for start, end, _ in toy.contents(chart))
