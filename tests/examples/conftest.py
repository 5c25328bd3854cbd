import pytest

from tests.export.span.support import golden_graph
from tests.segmenting import saved, segmenting_model, text_graph


@pytest.fixture(scope="session")
def exported(tmp_path_factory):
    """A folder with both graphs."""
    folder = tmp_path_factory.mktemp("examples")
    (folder / "parser.onnx").write_bytes(golden_graph())
    (folder / "text-parser.onnx").write_bytes(text_graph())
    return folder


@pytest.fixture(scope="session")
def model(exported):
    return saved(segmenting_model(), exported)
