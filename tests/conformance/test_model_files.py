"""Every committed model opens whole, and its graphs are standard ONNX."""

import json

import onnx
import pytest

from tests.conftest import REPOSITORY
from treefold._models.catalogue import BUNDLED, model_path
from treefold._models.opening import default_options
from treefold_trees.model.file import ModelFile

FILES = sorted(
    [*REPOSITORY.glob("golden/*/*.treefold"), *REPOSITORY.glob("treefold/models/*.treefold")]
)
STANDARD_DOMAINS = {"", "ai.onnx", "ai.onnx.ml"}

every_model = pytest.mark.parametrize("path", FILES, ids=lambda p: f"{p.parent.name}/{p.stem}")


@every_model
def test_every_member_is_readable(path):
    model = ModelFile.open(path)
    assert default_options(model)
    assert model.names()
    for name in model.names():
        stem, _, suffix = name.rpartition(".")
        assert suffix in ("npy", "json", "onnx"), name
        if suffix == "npy":
            assert not model.array(stem).dtype.hasobject
        elif suffix == "json":
            assert isinstance(json.loads(model.read(name)), list | dict)
        else:
            assert model.graph(stem)


@every_model
def test_graphs_are_valid_standard_and_documented(path):
    model = ModelFile.open(path)
    names = [name for name in model.names() if name.endswith(".onnx")]
    assert names
    for name in names:
        onnx.checker.check_model(model.read(name), full_check=True)
        proto = onnx.load_from_string(model.read(name))
        graph = proto.graph
        domains = {each.domain for each in (*proto.opset_import, *nodes_of(graph))}
        assert domains <= STANDARD_DOMAINS, name
        assert not proto.functions, name
        assert all(value.doc_string for value in (*graph.input, *graph.output)), name
        axes = [axis for value in graph.input for axis in value.type.tensor_type.shape.dim]
        assert any(axis.dim_param for axis in axes), f"{name} has no dynamic axis"


def nodes_of(graph):
    for node in graph.node:
        yield node
        for attribute in node.attribute:
            if attribute.HasField("g"):
                yield from nodes_of(attribute.g)


@pytest.mark.parametrize("name", BUNDLED)
def test_bundled_model_carries_its_credit(name):
    assert "CC BY" in ModelFile.open(model_path(name)).manifest["training"]["credit"]


def test_the_bundled_models_leave_room_in_a_wheel_of_90_mb():
    assert sum(model_path(name).stat().st_size for name in BUNDLED) <= 89_000_000
