import json
import random

import pytest

from treefold_trees.annotation.tagsets import PENN_PUNCTUATION, punctuation_tags
from treefold_trees.errors import InputError
from treefold_trees.formats.penn import parse_tree
from treefold_trees.formats.treebank import load_treebank
from treefold_trees.heads import HeadRules
from treefold_trees.tree import Tree

GERMAN = """
( (SATZ (NG (ART Die) (NOMEN Eule)) (VG (VERB ruft)) (ZEICHEN .)))
( (SATZ (NG (NOMEN Eulen)) (VG (VERB fangen) (NG (ADJ kleine) (NOMEN Mäuse))) (ZEICHEN !)))
( (SATZ (VG (VERB Sieh) (PG (PRAEP auf) (NG (ART den) (NOMEN Baum)))) (ZEICHEN …)))
"""


@pytest.mark.parametrize(
    ("rule", "head"),
    [
        ("S NP VP .", 1),
        ("VP MD VP", 0),
        ("VP ADVP VBD NP", 1),
        ("PP IN NP", 0),
        ("SBAR WHNP S", 0),
        ("NP DT NNS NN", 2),
        ("NP NNP POS", 1),
        ("NP NP , NP", 0),
        ("NP $ CD", 0),
        ("NP DT CD JJ", 1),
        ("NML JJ HYPH NN", 2),
        ("NP PRP .", 0),
        ("FRAG NP PP .", 1),
        ("PRN -LRB- NP -RRB-", 1),
        ("FRAG , .", 1),
        ("UNSEEN , NN VB", 1),
    ],
)
def test_english(rule, head):
    label, *children = rule.split()
    assert HeadRules.english().head(label, children) == head


def test_ranking_equals_searching_step_by_step():
    def search(rule, children):
        for direction, labels in (*rule.steps, (rule.default, children)):
            found = [i for i, child in enumerate(children) if child in labels]
            if found:
                return found[0] if direction == "left" else found[-1]
        raise AssertionError

    rng, english = random.Random(1), HeadRules.english()
    for label, rule in english.rules.items():
        for _ in range(100):
            children = rng.choices(
                ["NP", "NN", "VP", "IN", "CD", "JJ", ",", "."], k=rng.randint(1, 5)
            )
            assert english.head(label, children) == search(rule, children)


def test_json_round_trip():
    english = HeadRules.english()
    assert HeadRules.from_json(json.loads(json.dumps(english.to_json()))) == english


def test_mark():
    tree = parse_tree("(S (NP (DT The) (NN owl)) (VP (VBZ hoots) (ADVP (RB twice))))")
    heads = [phrase.head_word for phrase in HeadRules.english().mark(tree).phrases()]
    assert heads == ["hoots", "hoots", "owl", "hoots", "twice"]


def test_own_rules(tmp_path):
    (tmp_path / "r").write_text("# mine\n@v = V1 V2\nA|B left @v\nA right X|Y Z\n* right\n")
    rules = HeadRules.read(tmp_path / "r")
    assert rules.head("A", ["X", "V2", "V1"]) == 1
    assert rules.head("A", ["X", "Y", "Z"]) == 1
    assert [rules.head(label, ["Q", "Q"]) for label in "ABC"] == [1, 0, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A left B\nA up B", "r:2: expected 'left' or 'right' after 'A' but found 'up'"),
        ("A", "r:1: .* found nothing"),
        ("\nA left @verbs", "r:2: @verbs is not defined"),
        ("A left B|", "r:1: a label is missing"),
        ("# only this", "r: no head rules found"),
    ],
)
def test_bad_rules_are_placed(tmp_path, text, message):
    (tmp_path / "r").write_text(text)
    with pytest.raises(InputError, match=message):
        HeadRules.read(tmp_path / "r")


def test_another_tag_set_gets_rules_and_punctuation_from_its_trees(tmp_path):
    (tmp_path / "de.mrg").write_text(GERMAN, encoding="utf-8")
    trees, _ = load_treebank(tmp_path / "de.mrg")
    assert [tree.head_word for tree in trees] == ["ruft", "fangen", "Sieh"]
    assert [p.head_word for p in trees[2].phrases()[-2:]] == ["auf", "Baum"]
    assert punctuation_tags(trees) == {"ZEICHEN"}


def test_penn_labels_get_the_english_rules_and_plain_words(tmp_path):
    text = "( (CODE x))\n( (S (NP-SBJ (NN Rain)) (VP (VBZ ’s) (NP (-NONE- *)))))"
    (tmp_path / "en.mrg").write_text(text, encoding="utf-8")
    (tree,), rules = load_treebank(tmp_path / "en.mrg")
    assert rules == HeadRules.english()
    assert (str(tree), tree.head_word) == ("(TOP (S (NP (NN Rain)) (VP (VBZ 's))))", "'s")
    assert punctuation_tags([tree]) == PENN_PUNCTUATION


def test_a_treebank_without_words_is_refused(tmp_path):
    (tmp_path / "a.mrg").write_text("( (CODE x))")
    with pytest.raises(InputError, match=r"a.mrg: no usable trees"):
        load_treebank([tmp_path / "a.mrg"])


@pytest.mark.parametrize(
    "text, word",
    [
        ("(VP (VBZ has) (VP (VBN left)))", "left"),
        ("(VP (MD may) (RB not) (VP (VB have) (VP (VBN been) (VP (VBN seen)))))", "seen"),
        ("(VP (VBZ has) (NP (DT a) (NN van)))", "has"),
        ("(VP (VBZ is) (ADJP-PRD (JJ late)))", "is"),
        ("(VP (VBZ wants) (S (VP (TO to) (VP (VB go)))))", "wants"),
        ("(VP (VP (VBD had) (VP (VBN come))) (CC and) (VP (VBD sat)))", "come"),
        ("(VP (VBD came) (CC and) (VP (VBD sat) (PRT (RP down))))", "came"),
        ("(VP (MD will) (VP (-NONE- *?*)))", "will"),
        ("(S-PRP (VP (TO to) (VP (VB go))))", "go"),
        ("(SBAR (IN that) (S (NP (PRP she)) (VP (VBD left))))", "left"),
        ("(SBAR (-NONE- 0) (S (NP (PRP she)) (VP (VBD left))))", "left"),
        ("(SBARQ (WHNP (WP Who)) (SQ (VBD did) (NP (PRP she)) (VP (VB see))) (. ?))", "see"),
        ("(SQ (VBZ Is) (NP (PRP it)) (ADJP (JJ late)))", "Is"),
        ("(SINV (VBD Had) (NP (PRP I)) (VP (VBN known)))", "known"),
        ("(NP (NNP John) (POS 's))", "John"),
        ("(NP (NP (NNP John) (POS 's)) (NN van))", "van"),
        ("(NP (NP (DT the) (NN king)) (PP (IN of) (NP (NNP Spain))) (POS 's))", "king"),
        ("(NP (POS 's))", "'s"),
        ("(PP-TMP (NP (CD two) (NNS days)) (IN after) (NP (DT the) (NN storm)))", "storm"),
        ("(PP (IN by) (S-NOM (VP (VBG waiting))))", "waiting"),
        ("(PP (IN about))", "about"),
        ("(WHPP (IN in) (WHNP (WHNP (WDT which) (NN part)) (PP (IN of) (NP (PRP it)))))", "part"),
    ],
)
def test_the_content_word_is_the_main_verb_or_noun(text, word):
    assert Tree.from_string(text).content_word == word
