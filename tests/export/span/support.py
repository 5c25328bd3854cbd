"""Running the whole parser's graph, and parts of it."""

import random
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import onnxruntime

from treefold._models.opening import open_model
from treefold_export.ops.graph import GraphBuilder
from treefold_export.ops.tensor import Tensor
from treefold_export.span.whole.parser import whole_parser

MODEL = Path(__file__).parents[3] / "golden" / "span" / "tuned.treefold"
# Each step of spelling has its triggers here, and joining them at random mixes the steps.
_VISIBLE = r"""
    a B I z 7 the THE CAT McCoy - -- --- ' '' ` `` _ * ( ) \ . , nt in' 'em O' goin'
    -LRB- -RRB- -LSB- -RCB- LRB- RRB -U+0041- -EMPTY- “ ’ — … ﬁ Ａ ＿ µ ٣ ² Ⅷ ⓐ
    é É Σ ΟΣ ς İ ß ǅ ǆ ŉ ΐ ᾳ Å 雪 한 하 😀 𐐀
"""
FRAGMENTS = [
    *_VISIBLE.split(),
    *"\u0958\u212b",  # composing never gives these back
    *"\u0301\u0323\u0308\u0345\u0344\u0338\u093c\u1112\u1161\u11ab\u0b47\u0b3e\u0dd9\u0dcf\u0dca",
    *"\xa0\u2003\u2028\x0c\x1c\x85\xad\u200d\ufeff\ufe0f\x00\x7f\ue000\U0010ffff",
]


def odd_sentences(count, seed=0, fragments=FRAGMENTS):
    """A third of them are in capitals."""
    rng = random.Random(seed)

    def token():
        return "".join(rng.choices(fragments, k=rng.choice([1, 1, 1, 2, 3, 6])))

    sentences = [[token() for _ in range(rng.randrange(9))] for _ in range(count)]
    for tokens in sentences[::3]:
        tokens[:] = [each.upper() for each in tokens] + rng.sample(["I", "AM", "ΟΣ", "É"], 3)
    return sentences


def codes_of(text):
    return np.array([ord(c) for c in text], dtype=np.int32)


def text_of(sentences):
    return codes_of("".join(" ".join(tokens) + "\n" for tokens in sentences))


def session_of(graph):
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = 1, 4
    return onnxruntime.InferenceSession(graph, options)


@cache
def golden_graph():
    return whole_parser(open_model(MODEL))["parser.onnx"]


def run(session, **inputs):
    names = [output.name for output in session.get_outputs()]
    return dict(zip(names, session.run(None, inputs), strict=True))


def computed(build, *arrays):
    """The values of the vectors that `build` makes from these vectors."""
    graph, inputs = GraphBuilder("part", ""), {f"in{i}": each for i, each in enumerate(arrays)}
    tensors = [
        Tensor(graph, graph.input(name, each.dtype, [f"{name}_size"], ""), each.dtype)
        for name, each in inputs.items()
    ]
    for number, value in enumerate(build(*tensors)):
        graph.output(value.name, f"out{number}", value.dtype, [f"out{number}_size"], "")
    return [each.tolist() for each in session_of(graph.build()).run(None, inputs)]


def trees_of(out):
    """For each sentence, its tags and its phrases as (label, start, end)."""
    tags, labels = (out["symbols"][out[name]].tolist() for name in ("tags", "labels"))
    phrases = list(zip(labels, out["starts"].tolist(), out["ends"].tolist(), strict=True))
    runs = pairwise(out["tag_offsets"]), pairwise(out["phrase_offsets"])
    return [(tags[slice(*a)], phrases[slice(*b)]) for a, b in zip(*runs, strict=True)]


def assert_same(out, parses):
    nodes = [parse.phrases() if parse.tokens else [] for parse in parses]
    assert trees_of(out) == [
        (list(parse.tags), [(node.label, *node.span) for node in own])
        for parse, own in zip(parses, nodes, strict=True)
    ]
    expected = [node.probability for own in nodes for node in own]
    np.testing.assert_allclose(out["probabilities"], expected, atol=1e-5)
    assert not out["too_long"].any()
