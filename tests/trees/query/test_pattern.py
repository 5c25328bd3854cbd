import pickle
import random

import pytest

from tests.trees.random_trees import deep_text
from treefold_trees.errors import InputError
from treefold_trees.formats.penn import parse_tree, read_located
from treefold_trees.heads import HeadRules
from treefold_trees.query import descriptions
from treefold_trees.query.pattern import Pattern
from treefold_trees.tree import Tree

TREE = parse_tree("""(S (NP-SBJ-1 (PRP$ Our) (JJ old) (JJ grey) (NN owl))
    (VP (VBD was) (VP (VBN fed) (NP (-NONE- *-1))
        (PP-TMP (IN in) (NP (CD 1984) (-LRB- -LRB-) (NN Æra) (-RRB- -RRB-))))) (. .))""")


def labels(pattern, name=None):
    return " ".join(node.label for node in TREE.search(pattern, name))


@pytest.mark.parametrize(
    ("pattern", "found"),
    [
        ("NP", "NP NP"),
        ("@NP", "NP-SBJ-1 NP NP"),
        ("@PP|S", "S PP-TMP"),
        ("@/^P.$/", "PP-TMP"),
        ("VBD | /^IN/", "VBD IN"),
        ("!@NP|VP > S", "."),
        ("__ < owl", "NN"),
        ("_ROOT_", "TOP"),
        ("!_ROOT_ << VBD", "S VP"),
        ("PRP$", "PRP$"),
        ("PRP$ $+ JJ", "PRP$"),
        ("@NP < PRP$ !< CD", "NP-SBJ-1"),
        ("VBN$NP", "VBN"),
        ("CD < 1984", "CD"),
        ("-LRB- < -LRB-", "-LRB-"),
        ("NP < -NONE-", "NP"),
        (r"/^\p{Lu}\p{Ll}+$/", "Our Æra"),
        (r"/^\Q*-\E1/", "*-1"),
        (r"/^[a-z&&[^o]].d/", "fed"),
        (r"/a\/b|^OUR$(?i)|(?i)^OWL/", "owl"),
        ("@NP < JJ | < CD < IN", "NP-SBJ-1"),
        ("@NP [< JJ | < CD] & > @PP", "NP"),
        ("@NP (< JJ | < CD) > S", "NP-SBJ-1"),
        ("@NP ![< JJ | < CD]", "NP"),
        ("VP !!< VBD", "VP"),
        ("(VP < VBD) | (@PP < IN)", "VP PP-TMP"),
        ("(VP < VBD) < VP", "VP"),
        ("VP < (VP < VBN)", "VP"),
        ("VP < VP < VBN", ""),
        ("__ <... { IN ; NP < CD }", "PP-TMP"),
        ("__ <... { VBN ; NP }", ""),
        ("__=a $+ ~a", "JJ"),
        ("@NP=a .. @~a", "NP-SBJ-1 NP"),
        ("JJ=a $+ !~a", "JJ"),
        ("@NP < JJ=a < (JJ !== =a)", "NP-SBJ-1"),
        ("@NP <, __=a !<- =a", "NP-SBJ-1 NP"),
        ("@NP ?< CD=a <, =a", "NP"),
        (r"/^NP.*-(\d)$/#1%i : /^\*-(\d)$/#1%i", "NP-SBJ-1"),
        (r"/^(.)P$/#1%x < /^(.)B/#1%x", "VP VP"),
        (r"/^(.)P$/#1%x !< /^(.)[BN]/#1%x", "NP"),
        ("NP < CD | VP < VBD", "VP NP"),
        ("NP < CD |VP < VBD", "VP NP"),
        ("NP < CD | /^V/ < VBD | @PP", "VP PP-TMP NP"),
        ("@NP < PRP$ | IN", "NP-SBJ-1 IN"),
        ("@S | NP", "S NP NP"),
        ("VP < (NP < CD | VP < VBN)", "VP"),
        ("VP < VBD|VBN < NP", "VP"),
        ("VP < @NP|@PP", "VP"),
        ("__ < IN|@NP > VP", "VP PP-TMP"),
        ("NP < CD|< -NONE-", "NP NP"),
        ("S <+/VP/ VBN", "S"),
        ("S <+[VP] VBN", "S"),
        ("S <+!/VP/ VBN|owl", "S"),
        ("S <+!/VP/ VBN", ""),
        ("S <+(@PP | VP) IN", "S"),
        ("__ < 2 JJ", "NP-SBJ-1"),
        ("__ < 2 (NP < CD)", "PP-TMP"),
        ("__ < -2 NN", "NP"),
        ("__ <- 2 /^NN/", "NP"),
        ("JJ > 3 @NP", "JJ"),
        ("@PP <<< 2 1984", "PP-TMP"),
        ("__ < 1984 > NP", "CD"),
        ("__ < 1984 (> NP) !> S", "CD"),
        ("(__ < 1984 ) | IN", "IN CD"),
        ("__ <... { } > CD", "1984"),
        (r"__ < /^\($/", "-LRB-"),
        (r"__ < /^\p{P}$/", "S -LRB- -RRB- ."),
        ("__ < /R/ > NP", ""),
        ("__ < /^-[LR]RB-$/ > NP", "-LRB- -RRB-"),
        ("NN ,+(JJ) PRP$", "NN"),
        # Tregex's own reading: the first word of the phrase before, and not its last.
        ("VP ,+(JJ) PRP$|NN", "VP"),
        ("VP ,+(JJ) NN", ""),
    ],
)
def test_language(pattern, found):
    assert labels(pattern) == found


@pytest.mark.parametrize("root", ["", "TOP", "ROOT"])
@pytest.mark.parametrize("name", ["TOP", "ROOT"])
def test_a_root_answers_to_either_name(root, name):
    tree = Tree(root, TREE.children)
    for pattern in ("S > {}", "S > @{}", "S > SBAR|{}", "S > /^{}$/", "{} < S", "S >> (__ == {})"):
        assert len(tree.search(pattern.format(name))) == 1, pattern
    for pattern in ("S !> {}", "S > !{}", "VP > {}", "S > /^{}S$/"):
        assert tree.search(pattern.format(name)) == [], pattern


def test_only_a_root_answers_to_the_other_name():
    assert [node.label for node in parse_tree("(S (NN TOP) (TOP (NN a)))").search("ROOT")] == [
        "TOP"
    ]
    assert TREE.children[0].search("ROOT") == TREE.search("/^R/") == []
    wrapped = Tree("", [Tree("ROOT", TREE.children)])
    assert [len(wrapped.search(pattern)) for pattern in ("ROOT", "S > TOP")] == [1, 1]


@pytest.mark.parametrize(
    ("label", "category"),
    [
        *((f"NP{rest}", "NP") for rest in ("*SUBJ", "[nb]", "[case=ga]", "^S", "=2", "-SBJ", "_x")),
        ("S[dcl]", "S"),
        ("-NONE-", "-NONE-"),
        ("-NONE--1", "-NONE-"),
        ("*T*-1", "*T*"),
        ("PRP$", "PRP$"),
    ],
)
def test_a_category_is_found_under_any_annotation(label, category):
    assert len(Tree(label, word="a").search(f"@{category}")) == 1


def test_a_bracket_is_the_same_word_however_it_was_given():
    for word in ("(", "-LRB-"):
        leaf = Tree("X", word=word)
        assert leaf.search(r"X < /^\($/") == leaf.search("X < -LRB-") == [leaf]


@pytest.mark.parametrize("ending", ["", "#1%x"])
def test_a_regular_expression_that_runs_away_is_stopped(monkeypatch, ending):
    monkeypatch.setattr(descriptions, "_REGEX_SECONDS", 0.02)
    with pytest.raises(InputError, match=r"/\^\(a\|aa\)\+\$/ ran away on 'aaa"):
        Tree("NN", word="a" * 32 + "b").search(f"/^(a|aa)+$/{ending}")


@pytest.mark.parametrize("method", [Pattern("NP").search, Pattern("NP").matches])
def test_what_is_no_tree_gets_a_way_out(method):
    with pytest.raises(InputError, match="not str; parse it first"):
        method("Owls hoot.")
    with pytest.raises(InputError, match="not list; search one tree"):
        method([TREE])
    nltk = pytest.importorskip("nltk")
    with pytest.raises(InputError, match=r"not an NLTK tree; .*from_string"):
        method(nltk.Tree("NP", ["owls"]))


def test_named_nodes_come_once_each():
    assert [node.word for node in TREE.search("@NP < JJ=quality", "quality")] == ["old", "grey"]
    assert labels("__ << NN=noun", "noun") == "NN NN"
    assert labels("@NP [< CD=n | < PRP$=n]", "n") == "PRP$ CD"
    with pytest.raises(InputError, match="no node named x; its names are n"):
        TREE.search("NN=n", "x")


def test_matches_give_names_and_variables():
    matches = list(Pattern("/^NP(?:-(SBJ))?/#1%role ?< JJ=quality").matches(TREE))
    qualities = [match.names["quality"].word if match.names else None for match in matches]
    assert qualities == ["old", "grey", None, None]
    assert [match.variables for match in matches] == [{"role": "SBJ"}] * 2 + [{}] * 2


def test_a_word_is_a_node_apart_from_its_tag():
    tag, word = TREE.search("-RRB-")
    assert (str(tag), str(word), word.text, word.span) == ("(-RRB- -RRB-)", "-RRB-", ")", tag.span)
    assert str(pickle.loads(pickle.dumps(word))) == "-RRB-"


def test_a_compiled_pattern_is_reused_and_pickled():
    pattern = pickle.loads(pickle.dumps(Pattern("/^NN/")))
    assert [len(tree.search(pattern)) for tree in (TREE, parse_tree("(NNS a)"), TREE)] == [2, 1, 2]


@pytest.mark.parametrize(
    ("pattern", "column", "cause"),
    [
        ("", 1, "expected a label"),
        ("NP <", 5, "the pattern ends"),
        ("NP VP", 4, "expected a relation such as '<' but found 'VP'"),
        ("NP < (DT < the", 15, r"expected '\)' to close the '\(' of column 6"),
        ("NP [< DT", 9, r"expected '\]'"),
        ("NP [< DT | JJ]", 10, r"write A\|B without spaces"),
        ("NP < DT)", 8, r"found '\)'"),
        ("NP < DT &", 10, "expected a relation"),
        ("NP < /^N", 6, "never closed"),
        ("NP < /a(b/", 10, "bad regular expression: missing"),
        ("NP <0 DT", 4, "counted from 1"),
        ("NP <+ VP", 7, r"expected '\('"),
        ("NP < =x", 7, "no earlier node has the name x"),
        ("NP=a < DT=a", 11, "the name a is taken"),
        ("NP !< DT=a", 10, "negated relation"),
        ("/N/#1%x", 4, "no group 1"),
        ("NP#1%x", 3, "only a regular expression"),
        ("(" * 5000, 51, "nested more than 50"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_pattern_gets_its_column_and_cause(pattern, column, cause):
    with pytest.raises(InputError, match=f"column {column}: .*{cause}"):
        Pattern(pattern)


def test_any_string_is_a_pattern_or_gets_an_input_error():
    pieces = [*"<>$.,:!?@|&()[]{};=~#%/ 1-+\\", "NP", "__", "=a", "/(.)/", "#1%x", " < ", "<..."]
    rng = random.Random(3)
    valid = 0
    for _ in range(4000):
        try:
            TREE.search(Pattern("NP" + "".join(rng.choices(pieces, k=rng.randint(1, 5)))))
            valid += 1
        except InputError:
            pass
    assert valid > 100


@pytest.mark.parametrize(
    "pattern",
    ["S << b", "S <<- b", "S <+(S) (NN < b)", "S <<<-1 b", "S >> TOP", "a .. b", "S < NN=n <1 =n"],
)
def test_depth_is_not_limited(pattern):
    assert len(parse_tree(deep_text(5000)).search(pattern)) == 5000


def test_counts_equal_those_of_tregex(shared_data):
    located = read_located(shared_data / "masc" / "dev.mrg")
    trees = [HeadRules.english().mark(each.tree) for each in located]
    for row in (shared_data / "tregex" / "expected.tsv").read_text().splitlines():
        pattern, nodes, holding, first = row.split("\t")
        counts = [len(tree.search(pattern)) for tree in trees]
        numbers = [str(number) for number, count in enumerate(counts, 1) if count]
        assert (sum(counts), len(numbers), numbers[:5]) == (
            int(nodes),
            int(holding),
            first.split(),
        ), pattern
