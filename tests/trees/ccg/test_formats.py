import gzip
import pickle
import random

import pytest

from tests.trees.ccg.notation import deep_derivation, derivation
from tests.trees.random_trees import awkward_token
from treefold_trees.ccg.auto import format_auto, format_derivation, parse_auto, parse_derivation
from treefold_trees.ccg.categories import TOP, category
from treefold_trees.ccg.corpus import read_ccg
from treefold_trees.ccg.derivation import Derivation
from treefold_trees.ccg.grammar import Grammar, violation
from treefold_trees.errors import InputError
from treefold_trees.io.decoding import read_lines
from treefold_trees.words.escaping import restore_brackets

AUTO = r"""ID=birds.1 PARSER=GOLD NUMPARSE=1
(<T S[dcl] 1 2> (<T NP 1 2> (<L NP[nb]/N DT DT The NP[nb]_7/N_7>) (<T N 1 2> (<L LRB -LRB- -LRB- -LRB- LRB>) (<T N 1 2> (<L conj CC CC or conj>) (<L N NN NN owl N>) ) ) ) (<L S[dcl]\NP VBD VBN left S[dcl]\NP_3:B>) ) 
"""  # noqa: E501, W291
DER = r""":- op(601, xfx, (/)).
:- multifile ccg/2, id/2.

ccg(4,
 ba(np,
  lx(np, n,
   t(n, 'O\'Hara~(Jr)', [lemma:'o, pos:\'X\']', pos:'NNP', verbnet:['A','B']])),
  rp(np\np,
   conj(np\np, np,
    t(,, ',', [pos:',']),
    t(np, 'me', [pos:'PRP'])),
   t(., '.', [pos:'.'])))).
"""
SUPERTAGS = "(\tlrb\nOwls\tn\nhoot\ts:dcl\\np\n\n#\tN\n%\tN\\N\n"
PENN = "( (S (NP-SBJ (NNS Owls)) (VP (VBP hoot))))\n"


def read(tmp_path, text, bad=None):
    path = tmp_path / "data"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return list(read_ccg(path, bad))


def test_ccgbank_is_read_with_its_indices_and_odd_rules(tmp_path):
    (sentence,) = read(tmp_path, AUTO)
    assert sentence.words == ["The", "(", "or", "owl", "left"]
    assert sentence.tags == ["DT", "-LRB-", "CC", "NN", "VBD"]
    assert sentence.categories[0] is category("NP[nb]/N")
    assert violation(sentence.derivation) == "no rule conj N => N"
    assert Grammar.from_derivations([sentence.derivation]).accepts(sentence.derivation)


def test_auto_is_written_as_ccgbank_writes_it():
    assert format_auto(derivation("[NP (|LRB [NP owls|N ] ]"), 7) == (
        "ID=7 PARSER=TREEFOLD NUMPARSE=1\n"
        "(<T NP 1 2> (<L LRB XX XX -LRB- LRB>) (<T NP 0 1> (<L N XX XX owls N>) ) )"
    )


def random_derivation(rng, words):
    labels = [category(text) for text in ("NP", r"(S[dcl]\NP)/NP", ",", r"S\NP[conj]")]
    nodes = [
        Derivation(
            rng.choice(labels), word=word, tag=rng.choice(["NN", "-LRB-", "''"]), position=at
        )
        for at, word in enumerate(words)
    ]
    for _ in range(rng.randrange(2 * len(words) + 1)):
        start = rng.randrange(len(nodes))
        children = nodes[start : start + rng.randint(1, 2)]
        node = Derivation(rng.choice(labels), children, head=rng.randrange(len(children)))
        nodes[start : start + len(children)] = [node]
    return nodes[0] if len(nodes) == 1 else Derivation(TOP, nodes)


def test_any_token_and_any_fragments_round_trip(tmp_path):
    rng = random.Random(0)

    def token():
        return restore_brackets(rng.choice([awkward_token(rng)] * 4 + [">)", "(<L", ">", "ID=1"]))

    originals = [
        random_derivation(rng, [token() for _ in range(rng.randrange(6))]) for _ in range(400)
    ]
    path = tmp_path / "random.auto"
    path.write_text("".join(f"{format_auto(each, 1)}\n" for each in originals), encoding="utf-8")
    assert list(parse_auto(read_lines(path), "random")) == originals
    for each in originals:
        assert Derivation.from_tree(each.to_tree(), each.tags) == each
        assert pickle.loads(pickle.dumps(each)) == each


def test_depth_costs_no_recursion():
    deep = deep_derivation(3000)
    assert parse_derivation(format_derivation(deep)) == deep
    assert Derivation.from_tree(deep.to_tree(), deep.tags) == pickle.loads(pickle.dumps(deep))
    assert violation(deep) is None


def test_der(tmp_path):
    (sentence,) = read(tmp_path, DER)
    assert sentence.words == ["O'Hara~(Jr)", ",", "me", "."]
    assert sentence.tags == ["NNP", ",", "PRP", "."]
    assert sentence.derivation.children[1].category is category("NP[conj]")
    assert violation(sentence.derivation) is None


def test_supertags_in_either_spelling(tmp_path):
    first, second = read(tmp_path, SUPERTAGS)
    assert first == (
        ["(", "Owls", "hoot"],
        None,
        [*map(category, ["LRB", "N", r"S[dcl]\NP"])],
        None,
    )
    assert (second.words, second.categories) == (["#", "%"], [category("N"), category(r"N\N")])


def test_penn_trees_are_converted_and_failures_noted(tmp_path):
    bad = []
    (sentence,) = read(tmp_path, "( (S (-NONE- *)))\n" + PENN, bad)
    assert sentence.categories == [category("N"), category(r"S[dcl]\NP")]
    assert [str(error) for error in bad] == [
        f"{tmp_path / 'data'}:1: cannot convert to CCG: no words"
    ]


@pytest.mark.parametrize("text", [AUTO, DER, SUPERTAGS, PENN], ids=["auto", "der", "tags", "penn"])
def test_files_saved_in_other_ways(tmp_path, text):
    expected = read(tmp_path, text)
    assert read(tmp_path, text.replace("\n", "\r\n").encode("utf-16")) == expected
    assert read(tmp_path, gzip.compress(f"\n{text.rstrip()}".encode())) == expected


@pytest.mark.parametrize(
    ("good", "broken", "line", "cause"),
    [
        (AUTO, "ID=2 PARSER=GOLD NUMPARSE=1\n", 1, "no derivation follows"),
        (AUTO, "ID=2\n(<T NP 0 1> (<L N NN NN a N>)\n", 2, "never closed"),
        (AUTO, "ID=2\n(<T NP 0 2> (<L N NN NN a N>) )\n", 2, "has 1 children"),
        (AUTO, "ID=2\n(<L (N NN NN a N>)\n", 2, "not a CCG category"),
        (AUTO, "ID=2\n(<L N NN a N>)\n", 2, "expected (<T"),
        (DER, "ccg(1,\n fa(np,\n t(n, 'a', []))).\n", 1, "has 1 children"),
        (DER, "ccg(1,\n lx(np, n,\n", 1, "never closed"),
        (SUPERTAGS, "a\tn\nb\n\n", 2, "a word, a tab and a category"),
        (SUPERTAGS, "a\tn\nb\tn/\n\n", 2, "not a CCG category"),
    ],
)
def test_a_bad_record_names_its_line_and_loses_no_other(tmp_path, good, broken, line, cause):
    with pytest.raises(InputError, match=f"data:{line}: ") as raised:
        read(tmp_path, broken + good)
    assert cause in str(raised.value)
    bad = []
    assert read(tmp_path, broken + good, bad) == read(tmp_path, good)
    assert len(bad) == 1


def test_an_empty_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="no derivations found"):
        read(tmp_path, "\n")
