import json
import pickle
import random

import pytest

from tests.trees.random_trees import awkward_token, deep_text, random_tree
from treefold_trees.binarising import BRANCHINGS
from treefold_trees.errors import InputError
from treefold_trees.formats.penn import parse_tree
from treefold_trees.tree import Tree, fold, head_positions, space_as_in


@pytest.mark.parametrize(
    ("branching", "expected"),
    [
        ("left", "(NP-SBJ (@NP (@NP (A a) (B b)) (C c)) (D d))"),
        ("right", "(NP-SBJ (A a) (@NP (B b) (@NP (C c) (D d))))"),
        ("head", "(NP-SBJ (A a) (@NP (@NP (B b) (C c)) (D d)))"),
    ],
)
def test_binarise(branching, expected):
    leaves = parse_tree("(X (A a) (B b) (C c) (D d))").leaves()
    assert str(Tree("NP-SBJ", leaves, head=1).binarise(branching)) == expected


@pytest.mark.parametrize("branching", BRANCHINGS)
def test_binarising_keeps_heads_and_is_undone(branching):
    rng = random.Random(4)

    def decorate(node, children):
        if not children:
            return node
        return Tree(
            node.label, children, head=rng.randrange(len(children)), probability=rng.random()
        )

    def facts(tree):
        real = (node for node in tree.walk() if node.label[0] != "@")
        return [(node.label, node.span, node.head_leaf.span, node.probability) for node in real]

    for _ in range(100):
        tree = fold(random_tree(rng, list("abcdefghij")), decorate)
        binary = tree.binarise(branching)
        assert max(len(node.children) for node in binary.walk()) == 2
        assert binary.unbinarise() == tree
        assert facts(binary) == facts(tree) == facts(binary.unbinarise())
        assert head_positions(binary) == {id(n): n.head_leaf.span[0] for n in binary.walk()}


def test_unbinarise_knows_the_nodes_of_nltk_and_spares_tags():
    tree = parse_tree("(NP (@ at) (NP|<JJ-NN> (@X old) (NN owl)))")
    assert str(tree.unbinarise()) == "(TOP (NP (@ at) (@X old) (NN owl)))"


def test_binarising_is_not_limited_by_width_or_depth():
    for tree in (parse_tree("(X" + " (A a)" * 5000 + ")"), parse_tree(deep_text(5000))):
        assert tree.binarise().unbinarise() == tree
    with pytest.raises(InputError, match="left, right, head, not 'up'"):
        tree.binarise("up")


def test_text_has_the_original_spacing():
    tree = parse_tree("(S (NP (NNP Ann) (POS 's) (NN owl)) (VP (VBD left)) (. .))")
    space_as_in(tree, " Ann's\n owl left. ", [(1, 4), (4, 6), (8, 11), (12, 16), (16, 17)])
    for copy in (tree, pickle.loads(pickle.dumps(tree)), tree.binarise()):
        assert (copy.text, copy.phrases("NP")[0].text) == ("Ann's\n owl left.", "Ann's\n owl")


def test_text_without_a_source_has_single_spaces_and_no_traces():
    assert parse_tree("(S (NP (-NONE- *)) (VB Go) (. !))").text == "Go !"
    assert Tree("TOP").text == ""


def facts_of(tree):
    return [
        (n.label, n.word, n.span, n.offsets, n.head, n.probability, n.text) for n in tree.walk()
    ]


def random_parse(rng):
    """A tree with all that a parser gives: offsets, spacing, heads and probabilities."""
    words = [awkward_token(rng) for _ in range(rng.randint(1, 8))]
    text, spans = "", []
    for word in words:
        spans.append((len(text), len(text) + len(word)))
        text += word + rng.choice(["", " ", "\n "])

    def decorate(node, children):
        if not children:
            position = node.span[0]
            return Tree(node.label, word=node.word, position=position, offsets=spans[position])
        head = rng.randrange(len(children))
        return Tree(node.label, children, head=head, probability=rng.choice([None, rng.random()]))

    tree = fold(random_tree(rng, words), decorate)
    space_as_in(tree, text, spans)
    return tree


def test_every_node_comes_back_whole_from_json():
    rng = random.Random(5)
    for node in (node for _ in range(40) for node in random_parse(rng).walk()):
        sent = json.loads(json.dumps(node.to_dict(), allow_nan=False))
        assert sent == node.to_dict()
        assert facts_of(Tree.from_dict(sent)) == facts_of(node)


def test_a_dict_without_spans_has_its_words_counted():
    leaves = [{"label": "DT", "word": "an"}, {"label": "NN", "word": "owl"}]
    tree = Tree.from_dict({"label": "NP", "children": leaves, "score": 1})
    assert [node.span for node in tree.walk()] == [(0, 2), (0, 1), (1, 2)]


@pytest.mark.parametrize(
    "data, message",
    [
        ("(S (NN a))", "node 1 .*Expected `object`, got `str`"),
        ({"word": "a"}, "missing required field `label`"),
        ({"label": "S", "kids": []}, "no word and no children"),
        ({"label": "S", "children": [{"label": "NP", "children": []}]}, "node 2 .*no word"),
        ({"label": "S", "children": ["a"]}, "node 2 .*got `str`"),
        ({"label": "S", "word": "a", "children": [{}]}, "both a word and children"),
        ({"label": "S", "head": 1, "children": [{}]}, "head is child 1"),
        ({"label": "NN", "word": "a", "offsets": [1]}, "offsets"),
    ],
)
def test_a_dict_that_is_no_tree_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        Tree.from_dict(data)


def test_from_string_reads_what_any_node_writes():
    rng = random.Random(6)
    for node in (node for _ in range(40) for node in random_parse(rng).walk()):
        for text in (str(node), node.pretty(width=20)):
            assert str(Tree.from_string(text)) == str(node)


def test_from_string_names_a_bare_root_and_marks_heads():
    tree = Tree.from_string("( (S (NP-SBJ (DT An) (NN owl))\n(VP (VBD left))) )")
    assert [node.head_word for node in tree.phrases()] == ["left", "left", "owl", "left"]
    assert tree.label == "TOP"


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: Tree("(S (NP (NN a)))"), "Tree.from_string"),
        (lambda: Tree("\n  (NN a)"), "Tree.from_string"),
        (lambda: Tree(["S", "a"]), "from_nltk"),
        (lambda: Tree("NP", ["an", "owl"]), "children must be trees"),
        (lambda: Tree("NN", "owl"), "children must be trees"),
        (lambda: Tree.from_string("(S (NN a)"), "never closed"),
        (lambda: Tree.from_string("(NN a) (NN b)"), "one tree but found 2"),
        (lambda: Tree.from_string(""), "one tree but found 0"),
        (lambda: Tree.from_string(None), "takes a string"),
    ],
)
def test_mistakes_in_making_a_tree_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_height_is_that_of_nltk():
    to_nltk = pytest.importorskip("treefold.integrations.nltk").to_nltk
    rng = random.Random(7)
    for node in (Tree("TOP"), *(node for _ in range(20) for node in random_parse(rng).walk())):
        assert node.height == to_nltk(node).height()


def test_parent_of_tells_equal_nodes_apart():
    tree = Tree.from_string("(S (NP (NP (NN a))) (VP (NP (NN a))))")
    for parent in tree.walk():
        assert all(tree.parent_of(child) is parent for child in parent.children)
    assert tree.parent_of(tree) is None
    assert tree.parent_of(tree.search("a")[1]) is tree.leaves()[1]
    with pytest.raises(InputError, match="not in this tree"):
        tree.parent_of(Tree.from_string("(NN a)"))


def test_neither_a_deep_tree_nor_an_empty_one_is_a_special_case():
    deep = Tree.from_string(deep_text(3000))
    assert (deep.height, deep.parent_of(deep.leaves()[-1]).span) == (3003, (2999, 3001))
    for tree in (deep, Tree("TOP")):
        assert Tree.from_dict(tree.to_dict()) == Tree.from_string(str(tree)) == tree
    assert (deep.content_word, Tree("TOP").content_word) == ("a", None)
