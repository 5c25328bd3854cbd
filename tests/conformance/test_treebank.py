"""The golden treebank is well formed, broad, and the project's own."""

import re
from collections import Counter

import pytest

from treefold._conformance.golden import TREEBANK, read_trees, tokens_text
from treefold._conformance.sentences import GOLDEN_TOKENS
from treefold_trees.formats.penn import parse_tree
from treefold_trees.words.spelling import plain

TAGS = """CC CD DT EX FW IN JJ JJR JJS LS MD NN NNS NNP NNPS PDT POS PRP PRP$ RB RBR RBS RP SYM TO
UH VB VBD VBG VBN VBP VBZ WDT WP WP$ WRB HYPH $ `` '' -LRB- -RRB- , . : -NONE-"""
PHRASES = """TOP S SBAR SBARQ SINV SQ ADJP ADVP CONJP FRAG INTJ LST NML NP PP PRN PRT QP UCP VP
WHADJP WHADVP WHNP WHPP"""
FUNCTIONS = "ADV CLF CLR DIR DTV EXT LGS LOC MNR NOM PRD PRP PUT SBJ TMP TPC TTL VOC"


@pytest.fixture(scope="module")
def raw_trees(golden):
    return [parse_tree(line) for line in (golden / TREEBANK).read_text("utf-8").splitlines()]


def letters(words):
    """The same for two spellings or tokenisations of a sentence."""
    return re.sub(r"-[LR][RSC]B-|[\W_]", "", "".join(words)).lower()


def test_labels_are_penn_s_and_every_one_is_used(raw_trees):
    assert {tag for tree in raw_trees for tag in tree.tags} == set(TAGS.split())
    parts = [re.split("[-=]", node.label) for tree in raw_trees for node in tree.phrases()]
    assert {first for first, *_ in parts} == set(PHRASES.split())
    functions = {each for _, *rest in parts for each in rest if not each.isdigit()}
    assert functions == set(FUNCTIONS.split())


def test_each_index_has_one_antecedent_and_is_referred_to(raw_trees):
    for tree in raw_trees:
        labels = " ".join(node.label for node in tree.phrases())
        empties = " ".join(leaf.word for leaf in tree.leaves() if leaf.label == "-NONE-")
        referred_to = {*re.findall(r"-(\d+)", empties), *re.findall(r"=(\d+)", labels)}
        assert sorted(re.findall(r"-(\d+)", labels)) == sorted(referred_to), str(tree)


def test_sentences_are_distinct_and_of_all_lengths(golden):
    sentences = [tuple(tree.words) for tree in read_trees(golden)]
    assert len(set(sentences)) == len(sentences) >= 320
    lengths = Counter(map(len, sentences))
    assert lengths[1] >= 3
    assert 0.4 < sum(lengths[n] for n in range(16)) / len(sentences) < 0.6
    assert sum(lengths[n] for n in range(30, 71)) >= 25


def test_the_package_carries_the_same_sentences(golden):
    assert GOLDEN_TOKENS.read_text("utf-8") == tokens_text(golden), "regenerate the golden files"


def test_no_sentence_is_in_the_public_treebanks(golden, shared_data):
    public = set()
    for path in shared_data.glob("*/*.mrg"):
        for line in path.read_text("utf-8").split("\n"):
            public.add(letters(re.findall(r"\((?!-NONE-)\S+ ([^\s()]+)\)", line)))
    for path in shared_data.glob("*/*.supertags"):
        for block in path.read_text("utf-8").split("\n\n"):
            public.add(letters(re.findall(r"^(.*)\t", block, re.MULTILINE)))
    assert len(public) > 50_000
    sentences = [tree.words for tree in read_trees(golden) if len(tree.words) >= 4]
    assert [words for words in sentences if letters(map(plain, words)) in public] == []
