"""The dialogue between parser and supertagger: more categories until the chart spans."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from treefold_reference.ccg.chart import Chart
from treefold_reference.ccg.constraints import Constraints
from treefold_reference.ccg.supertagger import Candidate
from treefold_trees.tree import Span


def search(
    new_chart: Callable[[Constraints], Chart],
    length: int,
    levels: Iterator[list[Candidate]],
    given: Sequence[Span],
    guessed: Sequence[Span],
    guessed_levels: int,
    options: Mapping[str, Any],
) -> tuple[Chart, int]:
    """The last chart, and the number of categories that were added to those of the first level.

    The `guessed` constraints are dropped once `guessed_levels` levels have failed, and the `given`
    ones once all have. Without the option `repair`, each step builds a new chart (section 2).
    """
    chart = new_chart(Constraints(length, [*given, *guessed]))
    assigned = next(levels)
    first_level = len(assigned)
    chart.add(assigned)
    steps = _steps(levels, length, given, guessed_levels)
    while not _is_finished(chart) and (step := next(steps, None)) is not None:
        if isinstance(step, Constraints):
            if step.required == chart.constraints.required:
                continue
            if options["repair"]:
                chart.relax(step)
            else:
                chart = new_chart(step)
                chart.add(assigned)
        elif options["repair"]:
            while step and not _is_finished(chart):
                count = 1 + int(options["repair_growth"] * (len(assigned) - first_level))
                step = in_order(step, options["order"], chart)
                chart.add(step[:count])
                assigned, step = assigned + step[:count], step[count:]
        elif step:
            assigned = assigned + step
            chart = new_chart(chart.constraints)
            chart.add(assigned)
    return chart, len(assigned) - first_level


def in_order(waiting: list[Candidate], order: str, chart: Chart) -> list[Candidate]:
    """The four orders of section 3.1. Ties go to the earlier word, then the lower category."""
    waiting = sorted(waiting)
    if order == "beta":
        return sorted(waiting, key=lambda each: -each.log_ratio)
    if order == "probability":
        return sorted(waiting, key=lambda each: -each.log_probability)
    if order == "chart":
        empty = chart.empty_cells_over()
        return sorted(waiting, key=lambda each: (-empty[each.position], -each.log_probability))
    # A fixed shuffle, so that the random order too gives one result per sentence.
    return sorted(waiting, key=lambda each: (each.position * 7919 + each.category + 1) ** 3 % 1009)


def fewest_fragments(chart: Chart) -> list[Span]:
    """The fewest cells that cover the sentence; of equal covers, the one that starts longest."""
    needed, ends = {chart.length: 0}, {}
    for start in reversed(range(chart.length)):
        ends[start] = min(chart.starting[start], key=lambda end: (needed[end], -end))
        needed[start] = needed[ends[start]] + 1
    spans, start = [], 0
    while start < chart.length:
        spans.append((start, ends[start]))
        start = ends[start]
    return spans


def _steps(
    levels: Iterator[list[Candidate]], length: int, given: Sequence[Span], guessed_levels: int
) -> Iterator[list[Candidate] | Constraints]:
    """What to try next, after the first level: a level's categories, or fewer constraints."""
    yield from islice(levels, guessed_levels - 1)
    yield Constraints(length, given)
    yield from levels
    yield Constraints(length)


def _is_finished(chart: Chart) -> bool:
    return chart.is_full or bool(chart.spanning())
