"""The bundled window parser: the stages of its first level, and each mode end to end."""

import numpy as np
import pytest

import treefold
from treefold._models.opening import open_model
from treefold_runtime.heads import HeadTable
from treefold_runtime.nodes import Nodes, Sequences
from treefold_runtime.ragged import offsets_of
from treefold_runtime.tagging.tagger import Tagger
from treefold_runtime.window.chunker import Chunker
from treefold_runtime.window.conflicts import resolve
from treefold_trees.model.manifest import head_rules_of
from treefold_trees.settings.window import Manifest

pytestmark = pytest.mark.benchmark(group="window")


@pytest.fixture(scope="module")
def first_level(sentences):
    """A function that proposes the first level's phrases, and that level's offsets."""
    model = open_model("window")
    tagger, chunker = Tagger(model), Chunker(model, model.settings(Manifest))
    rules = head_rules_of(model)
    tags = tagger.tag(sentences)
    nodes = Nodes(HeadTable(rules, tagger.tagset, []), len(tags))
    offsets = offsets_of(np.array([len(tokens) for tokens in sentences]))
    leaves = Sequences(nodes.add_leaves(tags, np.arange(len(tags))), offsets)
    attributes, levels = chunker.attributes(nodes, sentences), np.ones(len(sentences), dtype=int)
    return lambda: chunker.propose(attributes, leaves, levels, 0.1, None), offsets


def test_matching_filtering_and_scoring(throughput, first_level, sentences):
    assert len(throughput(first_level[0], sentences).row) > len(sentences)


def test_conflicts(throughput, first_level, sentences):
    propose, offsets = first_level
    chunks = propose()
    starts = offsets[chunks.row] + chunks.start
    assert not throughput(lambda: resolve(starts, chunks.arity, offsets[-1]), sentences).all()


@pytest.mark.parametrize("mode", ["deterministic", "search", "iterative"])
def test_tokens_to_strings(throughput, sentences, mode):
    parser = treefold.load("window", mode=mode)
    trees = throughput(lambda: list(map(str, parser.pipe(sentences))), sentences)
    assert len(trees) == len(sentences)
