"""The dialogue between parser and supertagger: more categories until the chart spans."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from treefold_reference.ccg.chart import Chart
from treefold_reference.ccg.constraints import Constraints
from treefold_reference.ccg.supertagger import Candidate
from treefold_trees.settings.ccg import Options
from treefold_trees.tree import Span

Levels = Iterator[list[Candidate]]


class Effort(NamedTuple):
    """What a search needed after its first chart."""

    steps: int = 0
    categories: int = 0


@dataclass
class Search:
    """The search of one sentence. The caller's constraints are `given`, and the rest `guessed`."""

    new_chart: Callable[[Constraints], Chart]
    length: int
    given: Sequence[Span]
    guessed: Sequence[Span]
    options: Options

    def run(self, levels: Levels) -> tuple[Chart, Effort]:
        """Without the option `repair`, each step builds a new chart (section 2)."""
        chart = self.new_chart(Constraints(self.length, [*self.given, *self.guessed]))
        assigned = next(levels)
        first_level = len(assigned)
        chart.add(assigned)
        steps, taken = self.steps(levels), 0
        while not _is_finished(chart) and (step := next(steps, None)) is not None:
            taken += 1
            if isinstance(step, Constraints):
                if step.required == chart.constraints.required:
                    continue
                if self.options.repair:
                    chart.relax(step)
                else:
                    chart = self.new_chart(step)
                    chart.add(assigned)
            elif self.options.repair:
                while step and not _is_finished(chart):
                    chosen = self.take(step, chart, len(assigned) - first_level)
                    chart.add(chosen)
                    assigned += chosen
            elif step:
                assigned += step
                chart = self.new_chart(chart.constraints)
                chart.add(assigned)
        return chart, Effort(taken, len(assigned) - first_level)

    def steps(self, levels: Levels) -> Iterator[list[Candidate] | Constraints]:
        """What to try once the first level has failed: fewer constraints, or more categories."""
        yield Constraints(self.length, self.given)
        yield from self.offers(levels)
        yield Constraints(self.length)

    def offers(self, levels: Levels) -> Levels:
        """Rebuilding takes a β level at a time. Repair chooses among the categories of them all."""
        if self.options.repair:
            yield list(chain.from_iterable(levels))
        else:
            yield from levels

    def take(self, waiting: list[Candidate], chart: Chart, added: int) -> list[Candidate]:
        """Remove from `waiting` what the next repair adds, which is one category (section 3)."""
        first = min(waiting, key=self.priority(chart))
        waiting.remove(first)
        return [first]

    def priority(self, chart: Chart) -> Callable[[Candidate], tuple[object, ...]]:
        """The sort key of an order of section 3.1. Ties go to the earlier word, lower category."""
        if self.options.order == "beta":
            return lambda each: (-each.log_ratio, each)
        if self.options.order == "probability":
            return lambda each: (-each.log_probability, each)
        if self.options.order == "chart":
            emptiness = self.emptiness(chart)
            return lambda each: (-emptiness[each.position], -each.log_probability, each)
        # A fixed shuffle, so that the random order too gives one result per sentence.
        return lambda each: ((each.position * 7919 + each.category + 1) ** 3 % 1009, each)

    def emptiness(self, chart: Chart) -> Sequence[float]:
        """For each word, the share of its affected cells that are empty.

        Section 6.1 speaks of their proportion and section 3.1 of their number. The number would
        favour the middle of the sentence, which lies under the most cells.
        """
        counts = zip(chart.empty_cells_over(), chart.constraints.cells_over, strict=True)
        return [empty / cells for empty, cells in counts]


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


def _is_finished(chart: Chart) -> bool:
    return chart.is_full or bool(chart.spanning())
