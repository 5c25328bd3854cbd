"""One graph with a tree ensemble operator for each label."""

from collections.abc import Sequence

import numpy as np
from onnx import helper

from treefold_export.ops.graph import GraphBuilder
from treefold_reference.boosted.decision_trees import LEAF, Ensemble
from treefold_reference.boosted.model import BoostedModel
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.boosted import PREDICATES, Group

# Past this many columns, it pays to cut out a label's own before its rows are gathered.
_NARROW = 256


class _Builder(GraphBuilder):
    def split(self, value: str, sizes: str, count: int) -> list[str]:
        parts = [f"{value}_{part}" for part in range(count)]
        self._graph.node.append(helper.make_node("Split", [value, sizes], parts))
        return parts


class ScorerExporter:
    """For a model that has been written to `file`."""

    def __init__(self, file: ModelFile, trained: BoostedModel) -> None:
        self._file, self._trained, self._columns = file, trained, _columns(trained)
        self._codes = file.array("boosted/atoms")[:, 1] + 1
        self._graph = _Builder("boosted", "Scores candidate inferences, each by its label's trees.")

    def export(self) -> None:
        """Add `boosted/scorer.onnx`, and `boosted/columns`: the input column of each atom."""
        graph, labels = self._graph, len(self._trained.ensembles)
        width = int(self._columns.max(initial=0)) + 1
        self._features = graph.input(
            "features",
            np.float32,
            ["rows", width],
            "For each atom that a row has, 1 + the number of its test, in its column; otherwise 0.",
        )
        rows = graph.input(
            "rows", np.int64, ["inferences"], "Each inference's row, sorted by label."
        )
        counts = graph.input("counts", np.int64, [labels], "How many inferences each label has.")
        self._by_column = graph.op("Transpose", self._features) if width > _NARROW else None
        scores = self._scores(rows, counts)
        graph.output(
            scores, "scores", np.float32, ["inferences"], "h; the cost is ln(1 + exp(-h))."
        )
        self._file.add_array("boosted/columns", self._columns)
        self._file.add_graph("boosted/scorer", graph.build())

    def _scores(self, rows: str, counts: str) -> str:
        return self._sums(self._trained.ensembles, rows, counts)

    def _sums(self, ensembles: Sequence[Ensemble], rows: str, counts: str) -> str:
        """Equation 3 for each inference, from its label's ensemble."""
        graph, columns, results = self._graph, self._columns, []
        for ensemble, own in zip(ensembles, graph.split(rows, counts, len(ensembles)), strict=True):
            source, places = self._features, columns
            if self._by_column:
                read = np.union1d(columns[ensemble.atoms[ensemble.atoms != LEAF]], [0])
                source = graph.op("Transpose", graph.op("Gather", self._by_column, read))
                places = read.searchsorted(columns)
            features = graph.op("Gather", source, own)
            results.append(_trees(graph, features, ensemble, places, self._codes))
        return graph.op("Squeeze", graph.op("Concat", *results, axis=0), np.array([1]))


def _columns(trained: BoostedModel) -> np.ndarray:
    """Atoms that exclude one another share a column. Column 0 belongs to none."""
    columns: dict[tuple[int, str], int] = {}
    numbers = []
    for group, test in trained.atoms:
        predicate = test.partition("=")[0]
        shared = predicate in PREDICATES and _holds_one_item(trained.groups[group])
        numbers.append(columns.setdefault((group, predicate if shared else test), len(columns) + 1))
    return np.array(numbers, dtype=np.int32)


def _holds_one_item(group: Group) -> bool:
    return group.low == group.high and group.then != "terminals"


def _trees(
    graph: GraphBuilder, features: str, ensemble: Ensemble, columns: np.ndarray, codes: np.ndarray
) -> str:
    if not len(ensemble):
        zero = np.zeros(1, dtype=int)
        ensemble = Ensemble(zero, zero, zero + LEAF, zero, zero, zero)
    nodes = np.arange(len(ensemble.atoms))
    trees = ensemble.roots.searchsorted(nodes, "right") - 1
    origins, splits = ensemble.roots[trees], ensemble.atoms != LEAF
    leaves = np.flatnonzero(~splits)

    def of_splits(values: np.ndarray) -> Sequence[int]:
        return np.where(splits, values, 0).tolist()

    return graph.op(
        "TreeEnsembleRegressor",
        features,
        n_targets=1,
        aggregate_function="SUM",
        post_transform="NONE",
        nodes_treeids=trees.tolist(),
        nodes_nodeids=(nodes - origins).tolist(),
        nodes_modes=["BRANCH_EQ" if split else "LEAF" for split in splits.tolist()],
        nodes_featureids=of_splits(np.append(columns, 0)[ensemble.atoms]),
        nodes_values=of_splits(np.append(codes, 0.0)[ensemble.atoms]),
        nodes_truenodeids=of_splits(ensemble.yes - origins),
        nodes_falsenodeids=of_splits(ensemble.yes - origins + 1),
        target_treeids=trees[leaves].tolist(),
        target_nodeids=(nodes - origins)[leaves].tolist(),
        target_ids=[0] * len(leaves),
        target_weights=ensemble.values[leaves].astype(float).tolist(),
    )
