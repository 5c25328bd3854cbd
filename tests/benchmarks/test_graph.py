"""The whole span parser as one graph, from code points to its arrays."""

import pytest

from tests.export.span.support import run, session_of, text_of
from treefold._models.opening import open_model
from treefold_export.span.whole.parser import whole_parser

pytestmark = pytest.mark.benchmark(group="graph")


@pytest.fixture(scope="module")
def graph():
    return whole_parser(open_model("span"))["parser.onnx"]


def test_a_batch(throughput, graph, sentences):
    session, text = session_of(graph), text_of(sentences)
    out = throughput(lambda: run(session, text=text), sentences)
    assert len(out["tags"]) == sum(map(len, sentences))


def test_one_sentence(throughput, graph, sentences):
    tokens = next(each for each in sentences if len(each) == 20)
    session, text = session_of(graph), text_of([tokens])
    assert len(throughput(lambda: run(session, text=text), [tokens])["tags"]) == 20


def test_loading(benchmark, graph):
    assert benchmark(lambda: session_of(graph)).get_inputs()
