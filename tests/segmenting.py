"""Small models with a segmenter, and texts to try them on."""

import random
from functools import cache
from pathlib import Path

import numpy as np

from tests.export.span.support import FRAGMENTS, MODEL
from treefold._conformance import segmenting
from treefold_export.segmenter.graph import export_segmenter
from treefold_export.span.whole.parser import whole_parser
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.segmenter import add_segmenter

GOLDEN = Path(__file__).parents[1] / "golden"
_WORDS = "It rained . . ? Dr. don't cannot 3.50 http://a.org/b The U.S. we left , か ไท่ 👍🏽 \u200b"
_GAPS = ["", "", " ", " ", " ", " ", " ", "\n", "\t", "\r\n"]
_PARAGRAPH_GAPS = ["\n\n", "\r\r", "\n \r\n", "\u2029"]


def golden_texts():
    return [case.text for case in segmenting.read_text_cases(GOLDEN / segmenting.CASES)]


def odd_texts(count, most_words=30, seed=0, paragraph_share=0.03):
    rng = random.Random(seed)

    def word():
        gaps = _PARAGRAPH_GAPS if rng.random() < paragraph_share else _GAPS
        return rng.choice(rng.choice([FRAGMENTS, _WORDS.split()])) + rng.choice(gaps)

    return ["".join(word() for _ in range(rng.randrange(most_words))) for _ in range(count)]


@cache
def segmenting_model(erratic=False):
    """The golden span parser with the golden segmenter. Do not change it.

    An erratic one has random weights. It gives every tag, and hangs on the farthest context.
    """
    model = ModelFile.open(MODEL)
    add_segmenter(ModelFile.open(GOLDEN / segmenting.MODEL), model)
    if erratic:
        rng, name = np.random.default_rng(0), "segmenter/output"
        weights = rng.integers(-63, 64, model.array(f"{name}/weights").shape, dtype=np.int8)
        model.add_array(f"{name}/weights", weights)
        model.add_array(f"{name}/bias", 0 * model.array(f"{name}/bias"))
        model.add_array(f"{name}/shifts", 0 * model.array(f"{name}/shifts"))
        export_segmenter(model)
    return model


@cache
def text_graph():
    return whole_parser(segmenting_model())["text-parser.onnx"]


def saved(model, folder):
    model.save(folder / "segmenting.treefold")
    return folder / "segmenting.treefold"
