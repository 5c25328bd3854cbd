"""The linear models as ONNX graphs: the maximum entropy taggers and the derivation model."""

import numpy as np

from treefold_export.ops.graph import GraphBuilder
from treefold_reference.ccg.features import ATOM_BITS, GRID_BITS, LinearModel
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import Layout


def add_graphs(model: ModelFile) -> None:
    """A linear model with no templates scores nothing and gets no graph."""
    for name, templates in Layout.of(model).templates.items():
        if templates:
            linear = LinearModel.load(model, name, templates)
            model.add_graph(f"{name}/score", linear_graph(linear, name))


def linear_graph(linear: LinearModel, name: str) -> bytes:
    """Each template packs its atoms into a key and looks up its weight."""
    graph = GraphBuilder(name, "The summed weights of each row's features.")
    for atom in dict.fromkeys(atom for template in linear.templates for atom in template):
        graph.input(atom, np.int64, ["batch"], f"The number of each row's {atom}.")
    packed: dict[tuple[str, ...], str] = {}
    terms = []
    for template, keys, weights in zip(linear.templates, linear.keys, linear.weights, strict=True):
        key = template[0]
        for length in range(1, len(template)):
            prefix = tuple(template[:length])
            if prefix not in packed:
                packed[prefix] = graph.op("Mul", key, np.int64(2**ATOM_BITS))
            key = graph.op("Add", packed[prefix], template[length])
        # The graph has the stored values, so that the file holds them once. It needs one key.
        steps = (weights * 2**GRID_BITS).tolist()
        table = {"keys_int64s": keys.tolist() or [0], "values_floats": steps or [0.0]}
        terms.append(graph.op("LabelEncoder", key, default_float=0.0, **table))
    score = graph.op("Mul", graph.op("Sum", *terms), np.float32(2**-GRID_BITS))
    graph.output(score, "score", np.float32, ["batch"], "A multiple of 1/256.")
    return graph.build()
