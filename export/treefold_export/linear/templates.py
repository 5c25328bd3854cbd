"""A CRF over feature templates as a graph: key to row, gather, sum."""

import numpy as np

from treefold_export.ops.graph import GraphBuilder
from treefold_reference.linear.templates import WEIGHT_BITS, TemplateCrf


def feature_keys(crf: TemplateCrf) -> np.ndarray:
    """template + T * (v0 + R * v1 + R^2 * v2 ...) for T templates and R - 1 known values."""
    features = crf.features.astype(np.int64)
    radices = (len(crf.vocabulary) + 1) ** np.arange(features.shape[1] - 1, dtype=np.int64)
    return features[:, 0] + len(crf.templates) * (features[:, 1:] @ radices)


def template_graph(crf: TemplateCrf, name: str) -> bytes:
    labels = len(crf.edges)
    graph = GraphBuilder(name, f"State scores and edge weights of the cascade's {name} CRF.")
    keys = graph.input(
        "keys", np.int64, ["positions", "features"], "Feature keys; an unknown one scores zero."
    )
    table = np.vstack([np.zeros(labels), crf.weights * 2**WEIGHT_BITS]).astype(np.int16)
    rows = graph.op(
        "Gather", graph.constant(table, "weights"), graph.row_of(keys, feature_keys(crf))
    )
    total = graph.op("ReduceSum", graph.cast(rows, np.float32), np.array([1]), keepdims=0)
    scores = graph.op("Mul", total, np.float32(2.0**-WEIGHT_BITS))
    graph.output(scores, "scores", np.float32, ["positions", labels], "Each label's state score.")
    graph.output(
        graph.constant(crf.edges.astype(np.float32), "edge_weights"),
        "edges",
        np.float32,
        [labels, labels],
        "The weight of going from the row's label to the column's; -inf where that is forbidden.",
    )
    return graph.build()
