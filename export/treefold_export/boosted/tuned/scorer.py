"""The gates of a tuned model, applied inside the graph."""

from collections.abc import Sequence

import numpy as np

from treefold_export.boosted.scorer import ScorerExporter
from treefold_export.ops.graph import GraphBuilder
from treefold_reference.boosted.tuned.model import Tier, TunedModel, read_model
from treefold_trees.model.file import ModelFile


def export_scorer(file: ModelFile) -> None:
    """Add the graph to a model of either preset."""
    trained = read_model(file)
    (_GatedExporter if isinstance(trained, TunedModel) else ScorerExporter)(file, trained).export()


class _GatedExporter(ScorerExporter):
    _trained: TunedModel

    def _scores(self, rows: str, counts: str) -> str:
        first, *later = self._trained.tiers
        return self._refined(later, self._sums(first.ensembles, rows, counts), rows, counts)

    def _refined(self, tiers: Sequence[Tier], scores: str, rows: str, counts: str) -> str:
        """The scores, with these tiers added to those that pass their gates."""
        if not tiers:
            return scores
        graph, (least, ensembles) = self._graph, tiers[0]
        passes = graph.op("GreaterOrEqual", scores, np.float32(least))
        places = graph.op("Squeeze", graph.op("NonZero", passes), np.array([0]))
        rows, counts = graph.op("Gather", rows, places), _count_by_label(graph, passes, counts)
        so_far = graph.op("Gather", scores, places)
        better = graph.op("Add", so_far, self._sums(ensembles, rows, counts))
        best = self._refined(tiers[1:], better, rows, counts)
        return graph.op("ScatterElements", scores, places, best)


def _count_by_label(graph: GraphBuilder, flags: str, counts: str) -> str:
    """How many flags are set in each of the runs that `counts` measures."""
    axis = np.array(0)
    ones = graph.op("Concat", np.zeros(1, np.int64), graph.cast(flags, np.int64), axis=0)
    running = graph.op("CumSum", ones, axis)
    at_ends = graph.op("Gather", running, graph.op("CumSum", counts, axis))
    at_starts = graph.op("Gather", running, graph.op("CumSum", counts, axis, exclusive=1))
    return graph.op("Sub", at_ends, at_starts)
