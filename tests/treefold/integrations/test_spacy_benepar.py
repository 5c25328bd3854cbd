"""The attributes that benepar documents, on trees that are given rather than predicted."""

import random

import pytest

import treefold
from tests.treefold.support import CASCADE, MODELS, parser_of
from tests.trees.random_trees import random_tree
from treefold_trees.formats.penn import parse_tree

spacy = pytest.importorskip("spacy")

from spacy.tokens import Doc  # noqa: E402

from treefold.integrations._spacy.nodes import store, words_of  # noqa: E402
from treefold.integrations.spacy import NonConstituentException, register_extensions  # noqa: E402

ORDER = "(S (VP (VB Shut) (NP (NP (DT the) (NN gate))) (ADVP-TMP (RB now))))"
VOCAB = spacy.vocab.Vocab()


def doc_of(*trees, benepar=True, gap=()):
    """`gap` is whitespace tokens to put after each word."""
    register_extensions()
    trees = [parse_tree(tree) if isinstance(tree, str) else tree for tree in trees]
    sentences = [[each for word in tree.words for each in (word, *gap)] for tree in trees]
    starts = [index == 0 for sentence in sentences for index in range(len(sentence))]
    words = [word for sentence in sentences for word in sentence]
    doc = Doc(VOCAB, words, spaces=[not gap] * len(words), sent_starts=starts)
    tokens = map(words_of, doc.sents)
    store(doc, zip(trees, tokens, strict=True), benepar)
    return doc


@pytest.mark.parametrize("benepar", [True, False])
def test_labels_and_strings(benepar):
    doc = doc_of("(INTJ (UH Oh))", ORDER, benepar=benepar)
    _, sentence = doc.sents
    assert (sentence._.labels, sentence._.parse_string) == (("S", "VP"), ORDER)
    assert doc[2:4]._.labels == ("NP", "NP")
    assert [token._.labels for token in doc] == [("INTJ",), (), (), (), ("ADVP-TMP",)]
    assert [token._.parse_string for token in doc[3:]] == ["(NN gate)", "(ADVP-TMP (RB now))"]
    assert [token._.parent and token._.parent.start for token in doc] == [None, 1, 2, 2, 1]
    for name in ("labels", "parse_string"):
        with pytest.raises(NonConstituentException, match="'Shut the' is not a constituent"):
            doc[1:3]._.get(name)


def test_a_unary_chain_is_one_constituent_only_with_the_setting():
    doc = doc_of(ORDER)
    assert next(doc[:]._.children) == doc[:1]
    assert list(doc[:]._.children) == [doc[:1], doc[1:3], doc[3:]]
    assert list(doc[:]._.constituents) == [doc[:], doc[:1], doc[1:3], doc[1:2], doc[2:3], doc[3:]]
    assert (doc[1:3]._.parent, doc[:]._.parent, list(doc[3:]._.children)) == (doc[:], None, [])
    for name in ("children", "parent", "constituents"):
        with pytest.raises(NonConstituentException):
            doc[:2]._.get(name)
    assert [child.label_ for child in doc_of(ORDER, benepar=False)[:]._.children] == ["S"]


def test_brackets_roots_and_unparsed_docs():
    doc = doc_of("(TOP (-LRB- [) (NN {x}) (-RRB- -RRB-))", "(TOP (UH Hi))")
    several, one = doc.sents
    assert several._.parse_string == "(TOP (-LRB- -LSB-) (NN -LCB-x-RCB-) (-RRB- -RRB-))"
    assert (several._.labels, one._.labels, one._.parse_string) == (("TOP",), (), "(UH Hi)")
    with pytest.raises(treefold.InputError, match="has no trees"):
        Doc(VOCAB, ["Hi"])[0]._.get("labels")


def test_whitespace_tokens_can_be_asked_too():
    doc = doc_of(ORDER, ORDER, gap=["\n"])
    first, second = doc.sents
    assert [(token._.labels, token._.parse_string) for token in doc[1:2]] == [((), "")]
    assert [doc[i]._.parent for i in (1, 3, 5, 7, 9)] == [first, doc[2:5], first, None, second]


def rebuilt(span, children):
    """A bracketed string from `labels` and `children` alone, as benepar's users walk trees."""
    below = list(span._.children)
    assert all(child._.parent == span for child in below)
    if not below:
        return span._.parse_string
    text = " ".join(rebuilt(child, children) for child in below)
    children.extend(below)
    return "".join(f"({label} " for label in span._.labels) + text + ")" * len(span._.labels)


def test_walking_any_tree_gives_it_back_also_after_json():
    rng = random.Random(3)
    for length in range(1, 25):
        trees = [random_tree(rng, [f"w{i}" for i in range(length % 9 + 1)]) for _ in range(2)]
        made = doc_of(*trees, gap=["\t"] * (length % 2))
        for doc in (made, Doc(spacy.vocab.Vocab()).from_json(made.to_json())):
            for sentence, tree in zip(doc.sents, trees, strict=True):
                shown, seen = tree.children[0] if len(tree.children) == 1 else tree, [sentence]
                assert rebuilt(sentence, seen) == sentence._.parse_string == str(shown)
                assert set(sentence._.constituents) == set(seen)


def test_a_chain_of_one_label_can_be_walked_after_json():
    doc = Doc(VOCAB).from_json(doc_of(ORDER, benepar=False).to_json())
    [inner] = doc[1:3]._.children
    assert [child.label_ for child in inner._.children] == ["DT", "NN"]


@pytest.mark.parametrize("benepar", [True, False])
def test_the_setting_also_writes_tags(benepar):
    nlp = spacy.blank("en")
    nlp.add_pipe("treefold", config={"model": str(CASCADE), "benepar": benepar})
    doc = nlp("The owl caught a vole.")
    assert [token.tag_ for token in doc] == (doc._.trees[0].tags if benepar else [""] * 6)
    assert isinstance(doc[:]._.children, list) != benepar


@pytest.mark.parametrize("engine", ["runtime", "reference"])
@pytest.mark.parametrize("benepar", [True, False])
def test_a_span_model_gives_its_function_tags(engine, benepar):
    nlp = spacy.blank("en")
    options = {"function_tags": True, "engine": engine}
    config = {"model": str(MODELS["span"]), "options": options, "benepar": benepar}
    nlp.add_pipe("treefold", config=config)
    doc = Doc(VOCAB).from_json(nlp("The owl caught a vole.").to_json())
    parse = parser_of(MODELS["span"]).parse(doc.text, function_tags=True)
    assert doc._.trees == [parse]
    assert doc[:]._.parse_string == str(parse.children[0])
    assert (doc[:2]._.labels, doc[:2]._.tree.functions) == (("NP-SBJ",), ("SBJ",))
