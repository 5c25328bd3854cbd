"""A `LinearModel` as an ONNX graph: look each key's weight up, and add."""

import numpy as np

from treefold_export.ops.graph import GraphBuilder
from treefold_reference.window.features import is_per_daughter
from treefold_reference.window.linear import WEIGHT_BITS, LinearModel
from treefold_trees.errors import ModelError

_COLUMNS = np.array([1])


def linear_graph(linear: LinearModel, known: np.ndarray, name: str, doc: str) -> bytes:
    """`known` has the key of each feature."""
    if len(np.unique(known)) < len(known):
        raise ModelError(f"two features of the {name} share a 64-bit key; change the training data")
    repeated = np.array([is_per_daughter(template) for template in linear.templates])
    of_daughters = linear.of_daughters
    graph = GraphBuilder(name, doc)

    def total(keys: str, labels: str, features: np.ndarray) -> str:
        weights = graph.op(
            "LabelEncoder",
            graph.op("Add", keys, graph.op("Unsqueeze", labels, _COLUMNS)),
            # LabelEncoder needs at least one key.
            keys_int64s=known[features].tolist() or [0],
            values_floats=linear.whole_weights[features].astype(float).tolist() or [0.0],
            default_float=0.0,
        )
        steps = graph.op("ReduceSum", weights, _COLUMNS, keepdims=0)
        return graph.op("Mul", steps, np.float32(2.0**-WEIGHT_BITS))

    labels = graph.input("labels", np.int64, ["candidates"], "index in the manifest's labels")
    shape = ("candidates", int((~repeated).sum()))
    keys = graph.input("keys", np.int64, shape, "one per template that has no anchor i, any order")
    # A treebank with no phrases has no labels, and a graph cannot gather from nothing.
    biases = np.array(linear.biases.tolist() or [0], dtype=np.float32)
    odds = graph.op("Add", graph.op("Gather", biases, labels), total(keys, labels, ~of_daughters))
    if repeated.any():
        shape = ("daughters", int(repeated.sum()))
        keys = graph.input("daughter_keys", np.int64, shape, "one per template with the anchor i")
        owners = graph.input("daughter_of", np.int64, ["daughters"], "each daughter's candidate")
        totals = total(keys, graph.op("Gather", labels, owners), of_daughters)
        odds = graph.op("ScatterElements", odds, owners, totals, reduction="add")
    graph.output(odds, "log_odds", np.float32, ["candidates"], "that the candidate has this label")
    probability = graph.op("Sigmoid", odds)
    graph.output(probability, "probability", np.float32, ["candidates"], "the sigmoid of log_odds")
    return graph.build()
