import random

import pytest

from tests.treefold.support import CASCADE, parser_of
from tests.trees.random_trees import awkward_token, deep_text, random_tree
from treefold import InputError
from treefold_trees.formats.penn import parse_tree
from treefold_trees.words.escaping import restore_brackets

nltk = pytest.importorskip("nltk")

from treefold.integrations.nltk import TreefoldParser, from_nltk, to_nltk  # noqa: E402

TEXT = "(TOP (S (NP-SBJ (DT The) (NN owl-LRB-s-RRB-)) (VP (VBD left))))"


def test_out():
    assert to_nltk(parse_tree(TEXT)).pos() == [("The", "DT"), ("owl(s)", "NN"), ("left", "VBD")]
    assert to_nltk(parse_tree(TEXT), escaped=True) == nltk.Tree.fromstring(TEXT)


@pytest.mark.parametrize("kind", [nltk.Tree, nltk.ParentedTree, nltk.ImmutableTree])
def test_in(kind):
    tree = from_nltk(kind.fromstring(TEXT.replace("TOP", "")))
    assert tree == parse_tree(TEXT)
    assert [(p.span, p.head_word) for p in tree.phrases()[1:3]] == [
        ((0, 3), "left"),
        ((0, 2), "owl(s)"),
    ]


def test_chunk_trees_and_bare_words():
    tagged = [("the", "DT"), ("owl", "NN"), ("left", "VBD")]
    chunks = nltk.RegexpParser("NP: {<DT><NN>}").parse(tagged)
    assert str(from_nltk(chunks)) == "(TOP (S (NP (DT the) (NN owl)) (VBD left)))"
    assert from_nltk(nltk.Tree.fromstring("(NP the (N owl))")).tags == ["XX", "N"]


def test_any_tokens_make_the_round_trip():
    rng = random.Random(1)
    for length in range(60):
        tree = random_tree(rng, [restore_brackets(awkward_token(rng)) for _ in range(length % 9)])
        assert from_nltk(to_nltk(tree)) == tree
        assert from_nltk(to_nltk(tree, escaped=True), escaped=True) == tree


def test_nltk_reads_back_what_it_prints():
    rng = random.Random(2)
    stems = ["", "a", "\\", ":-", "(", "-LRB", "(LRB", "-U+0041", "-EMPTY-", "a b", "\0"]
    endings = [[stem + "\\" for stem in stems], ["\\)", "\\("]]
    others = [[restore_brackets(awkward_token(rng)) for _ in range(6)] for _ in range(40)]
    for words in endings + others:
        tree = random_tree(rng, words)
        theirs = to_nltk(tree, escaped=True)
        for printed in (str(theirs), theirs.pformat(margin=10**6)):
            assert nltk.Tree.fromstring(printed) == theirs
        assert from_nltk(theirs, escaped=True) == tree


def test_the_parser_interface():
    ours, theirs = parser_of(CASCADE), TreefoldParser(CASCADE, beam=4, nbest=3)
    words = ["The", "owl", "saw", "a", "vole", "in", "the", "barn", "."]
    best = [to_nltk(each) for each in ours.parse(words, beam=4, nbest=3).nbest]
    assert isinstance(theirs, nltk.parse.ParserI) and len(best) > 1
    assert (
        theirs.parse_all(words) == list(theirs.raw_parse("The owl saw a vole in the barn.")) == best
    )
    assert theirs.parse_one(words) == next(theirs.parse(words)) == best[0]
    assert len(theirs.parse_all(words, nbest=1)) == 1
    assert TreefoldParser(ours, beam=4, nbest=3).parse_all(words) == best
    batch = theirs.parse_sents(iter([["Go"], [], words]))
    assert [next(trees).leaves() for trees in batch] == [["Go"], [], words]
    assert [len(tree.leaves()) for tree in theirs.parse_text("Owls hoot. It is late.")] == [3, 4]


def test_the_parser_keeps_given_tags():
    parser = TreefoldParser(CASCADE, escaped=True)
    tagged = [("Owls", "VBZ"), ("hoot", "NN")]
    assert next(parser.tagged_parse(tagged)).pos() == tagged
    found = parser.tagged_parse_sents(iter([tagged, [(":)", "NN")]]))
    assert [next(trees).pos() for trees in found] == [tagged, [(":-RRB-", "NN")]]
    with pytest.raises(InputError, match="pairs, not of 'to'"):
        parser.tagged_parse(["to", "go"])


def test_depth_is_not_limited():
    tree = parse_tree(deep_text(2000))
    assert from_nltk(to_nltk(tree)) == tree


def test_other_things_are_refused():
    with pytest.raises(InputError, match="but got str"):
        from_nltk(TEXT)
    with pytest.raises(InputError, match="not 3"):
        from_nltk(nltk.Tree("S", [3]))
