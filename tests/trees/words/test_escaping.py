import random

import pytest

from tests.trees.random_trees import awkward_token, random_tree
from treefold_trees.formats.penn import read_treebank
from treefold_trees.words.escaping import escape, escape_all, restore_brackets, unescape


@pytest.mark.parametrize(
    ("token", "written"),
    [
        ("well-known", "well-known"),
        ("gene(s)", "gene-LRB-s-RRB-"),
        (":-)", ":--RRB-"),
        ("New York", "New-U+0020-York"),
        ("", "-EMPTY-"),
        ("-EMPTY-", "-U+002D-EMPTY-"),
        ("-U+0020-", "-U+002D-U+0020-"),
        ("-LRB(", "-U+002D-LRB-LRB-"),
        ("a\\b", "a\\b"),
    ],
)
def test_spellings(token, written):
    assert escape(token) == written
    assert unescape(written) == token


def test_a_bracket_name_in_a_token_is_the_bracket():
    assert escape("-LRB-") == escape("(") == "-LRB-"


def test_any_token_reads_back():
    rng = random.Random(1)
    tokens = [awkward_token(rng) for _ in range(20_000)]
    written = escape_all(tokens)
    assert written == [escape(token) for token in tokens]
    assert [unescape(each.rstrip(" ")) for each in written] == list(map(restore_brackets, tokens))


@pytest.fixture(scope="module")
def awkward_trees():
    rng = random.Random(2)
    sentences = [[restore_brackets(awkward_token(rng)) for _ in range(n % 7)] for n in range(500)]
    return [random_tree(rng, words) for words in [*sentences, ["x" * 10_000]]]


@pytest.mark.parametrize("width", [None, 1, 40])
def test_written_trees_read_back_from_a_file(awkward_trees, tmp_path, width):
    lines = [tree.pretty(width) if width else str(tree) for tree in awkward_trees]
    (tmp_path / "trees").write_text("\n".join(lines), encoding="utf-8")
    assert list(read_treebank(tmp_path / "trees")) == awkward_trees


def test_nltk_reads_every_tree_written(awkward_trees):
    nltk = pytest.importorskip("nltk")
    for tree in awkward_trees:
        for text in (str(tree), tree.pretty(30)):
            tagged = nltk.Tree.fromstring(text).pos()
            assert [unescape(word) for word, _ in tagged] == tree.words
            assert [tag for _, tag in tagged] == tree.tags
    assert nltk.Tree.fromstring(f"(X (SYM {escape(chr(92))}))").leaves() == ["\\"]
