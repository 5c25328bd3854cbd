"""What each of the paper's CRFs is trained on, and with which settings."""

import pytest

from treefold._families.cascade import FAMILY
from treefold._models.families import TrainingJob
from treefold_reference.cascade.bio import Bio
from treefold_reference.cascade.chunker import TemplateChunker
from treefold_reference.cascade.training import chunking_examples
from treefold_reference.levels import Chunk
from treefold_trees.formats.penn import parse_tree
from treefold_trees.heads import HeadRules
from treefold_trees.model.file import ModelFile

RULES = HeadRules.english()
BIO = Bio(["NP", "PP", "VP"])
TREE = parse_tree("(TOP (VP (VB Hunt) (PP (IN near) (NP (JJ old) (NNS barns)))))")


def examples(base):
    return list(chunking_examples([TREE], RULES, BIO, base=base))


def test_the_base_chunker_learns_from_level_1_and_the_upper_one_from_the_rest():
    def levels(base):
        return [(columns["symbol"], BIO.decode(labels)) for columns, labels in examples(base)]

    assert levels(True) == [(["VB", "IN", "JJ", "NNS"], [Chunk(2, 4, "NP")])]
    assert levels(False) == [
        (["VB", "IN", "NP"], [Chunk(1, 3, "PP")]),
        (["VB", "PP"], [Chunk(0, 2, "VP")]),
        (["VP"], []),
    ]


def test_training_sees_freshness_and_the_object_of_a_preposition():
    columns, _ = examples(False)[1]
    assert (columns["fresh"], columns["pp_object"]) == (["no", "yes"], [None, "barns"])


@pytest.fixture(scope="module")
def model():
    once = parse_tree("(TOP (S (ADVP (RB Then)) (VP (VB sleep))))")
    model = ModelFile({})
    options = {"penalty": 0.001, "iterations": 5}
    FAMILY.train(TrainingJob([TREE, TREE, once], [], "paper", RULES, options=options), model)
    return model


def test_only_the_upper_chunker_leaves_out_features_that_were_seen_once(model):
    chunker = TemplateChunker(model)
    assert "Then" in chunker.base.vocabulary
    assert "barns" in chunker.upper.vocabulary and "Then" not in chunker.upper.vocabulary


def test_the_paper_preset_searches_as_the_manual_says(model):
    assert model.manifest["defaults"] == {"beam": 4, "nbest": 1}
    assert model.manifest["search"] == {
        "width_per_beam": 4,
        "margin": None,
        "tag_beam": None,
        "most_stalls": 4,
        "most_levels": 100,
        "most_work": 12,
    }
