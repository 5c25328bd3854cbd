import numpy as np
import onnx
import pytest
from onnx.reference import ReferenceEvaluator

from treefold._families.cascade.engines import runtime
from treefold_export.cascade.graphs import export_template_chunkers
from treefold_export.cascade.tuned.graphs import export_dense_chunkers
from treefold_export.tagging.neural import export_neural_tagger
from treefold_export.tagging.templates import export_template_tagger
from treefold_runtime.session import Scorer
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile


@pytest.fixture(params=["paper", "tuned"])
def model(request, golden):
    return ModelFile.open(golden / "cascade" / f"{request.param}.treefold")


def test_onnx_own_evaluator_gives_the_same_scores_during_a_parse(model, monkeypatch):
    tuned = model.manifest["preset"] == "tuned"
    (export_neural_tagger if tuned else export_template_tagger)(model, ["The"])
    (export_dense_chunkers if tuned else export_template_chunkers)(model)
    checked = set()

    class CheckedSession:
        def __init__(self, session, name):
            self.session, self.name = session, name
            self.evaluator = ReferenceEvaluator(model.graph(name))

        def run(self, outputs, inputs):
            results = self.session.run(outputs, inputs)
            for found, expected in zip(results, self.evaluator.run(outputs, inputs), strict=True):
                np.testing.assert_array_equal(found, expected)
            checked.add(f"{self.name}.onnx")
            return results

    plain_init = Scorer.__init__

    def checking_init(self, model, name):
        plain_init(self, model, name)
        self._session = CheckedSession(self._session, name)

    monkeypatch.setattr(Scorer, "__init__", checking_init)
    sentences = [["The", "lamp", "in", "the", "hall", "flickered", "."], ["Why", "?"]]
    for beam in (1, 2):
        runtime(model).parse(Batch(sentences), {"beam": beam, "nbest": 1})
    names = model.names()
    # Without its first half, the runtime falls back on the tagger's whole graph.
    monkeypatch.setattr(model, "names", lambda: [n for n in names if n != "tagger/words.onnx"])
    runtime(model).parse(Batch(sentences), {"beam": 1, "nbest": 1})
    assert checked == {name for name in names if name.endswith(".onnx")}


def test_inputs_and_outputs_are_documented_and_batches_are_dynamic(model):
    graphs = [onnx.load_from_string(model.read(n)).graph for n in model.names() if ".onnx" in n]
    assert len(graphs) >= 3
    for graph in graphs:
        assert all(value.doc_string for value in [*graph.input, *graph.output])
        assert all(value.type.tensor_type.shape.dim[0].dim_param for value in graph.input)
