"""A search that trusts its constraints and its supertagger for longer, and takes fewer steps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from treefold_reference.ccg.chart import Chart
from treefold_reference.ccg.constraints import Constraints
from treefold_reference.ccg.search import Levels, Search
from treefold_reference.ccg.supertagger import Candidate
from treefold_trees.settings.ccg import Settings


@dataclass(kw_only=True)
class TunedSearch(Search):
    settings: Settings

    def steps(self, levels: Levels) -> Iterator[list[Candidate] | Constraints]:
        """The guessed constraints hold for `guessed_levels` levels."""
        yield from self.offers(islice(levels, self.settings.guessed_levels - 1))
        yield from super().steps(levels)

    def offers(self, levels: Levels) -> Levels:
        """With `repair_by_level`, repair uses up each β level before it turns to the next."""
        return levels if self.settings.repair_by_level else super().offers(levels)

    def take(self, waiting: list[Candidate], chart: Chart, added: int) -> list[Candidate]:
        """With `repair_growth`, a repair adds more categories the more have been added."""
        if not self.options.repair_growth:
            return super().take(waiting, chart, added)
        waiting.sort(key=self.priority(chart))
        chosen = waiting[: 1 + int(self.options.repair_growth * added)]
        del waiting[: len(chosen)]
        return chosen

    def emptiness(self, chart: Chart) -> Sequence[float]:
        if self.settings.chart_order_counts:
            return chart.empty_cells_over()
        return super().emptiness(chart)
