"""The bundled CCG parser: each way of filling the chart, and end to end."""

import pytest

import treefold
from treefold._families.ccg.engines import runtime_tagger
from treefold._models.opening import open_model
from treefold_runtime.ccg.parser import Parser
from treefold_trees.model.engine import Batch

pytestmark = pytest.mark.benchmark(group="ccg")

METHODS = {
    "words_only": {"chart_limit": 1},  # the supertagger, with no chart above the words
    "rebuild": {"repair": False, "punctuation_constraints": False, "beam": 0},
    "repair": {"punctuation_constraints": False, "beam": 0},
    "repair_punctuation": {"beam": 0},
    "repair_punctuation_beam": {},
}


@pytest.mark.parametrize("options", METHODS.values(), ids=METHODS)
def test_tagged_tokens_to_derivations(throughput, sentences, options):
    model = open_model("ccg")
    parser, batch = Parser(model), Batch(sentences, runtime_tagger(model)(sentences))
    chosen = model.manifest["defaults"] | options
    assert len(throughput(lambda: parser.parse(batch, chosen), sentences)) == len(sentences)


@pytest.mark.parametrize("detail", ["categories", "dependencies"])
def test_tokens_to_details(throughput, sentences, detail):
    parser = treefold.load("ccg")
    found = throughput(
        lambda: [getattr(each, detail) for each in parser.pipe(sentences)], sentences
    )
    assert len(found) == len(sentences)
