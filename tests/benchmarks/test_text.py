"""What it costs to get from a file of text to the tokens that a parser is given."""

import pytest

from tests.benchmarks.compare_tokenisers import prose
from tests.treefold.input.support import read_sentences
from treefold._text.tokeniser import Tokeniser
from treefold_trees.annotation.normalise import normalise
from treefold_trees.formats.penn import read_treebank
from treefold_trees.words.spelling import plain_sentences


@pytest.fixture(scope="module")
def trees(golden):
    return [normalise(tree) for tree in read_treebank(golden / "treebank.mrg")]


@pytest.fixture
def timed(throughput, trees):
    return lambda work: throughput(work, [tree.words for tree in trees])


def test_split_and_tokenise_with_every_word_new(timed, trees):
    text = prose(trees)
    assert timed(lambda: list(Tokeniser().split(text)))


def test_read_prose_with_every_word_seen(timed, trees, tmp_path):
    path = tmp_path / "prose.txt"
    path.write_text(prose(trees), encoding="utf-8")
    tokeniser = Tokeniser()
    assert timed(lambda: list(read_sentences(path, "text", tokeniser)))


def test_offsets(timed, trees):
    sentences = list(Tokeniser().split(prose(trees)))
    assert all(timed(lambda: [sentence.offsets for sentence in sentences]))


def test_plain_spelling(timed, trees):
    batch = [tree.words for tree in trees]
    assert len(timed(lambda: plain_sentences(batch))) == len(batch)
