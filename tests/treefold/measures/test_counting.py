import pytest

import treefold
from treefold_trees.formats.penn import parse_tree

COUNTS = ("W", "S", "VP", "C", "T", "DC", "CT", "CP", "CN")
RATIOS = "MLS MLT MLC C/S VP/T C/T DC/C DC/T T/S CT/T CP/T CP/C CN/T CN/C"
IT = "(NP (PRP it))"
RAINS = f"(S {IT} (VP (VBZ rains)))"
BECAUSE = f"(S {IT} (VP (VBD fell) (SBAR (IN because) {RAINS})) (. .))"


def row_of(*texts, **options):
    return treefold.measure(map(parse_tree, texts), **options)


# Each case decides one clause of a definition.
@pytest.mark.parametrize(
    ("name", "count", "tree"),
    [
        ("W", 3, "(NP (PRP$ my) (HYPH -) (NFP *) ($ $) (CD 5) (-LRB- -LRB-) (, ,) (NNP USA))"),
        ("S", 1, "(NP (NNP TOP) (NNP ROOT))"),
        ("VP", 1, f"(S {IT} (VP (MD may) (VP (VB rain))))"),
        ("VP", 1, f"(SQ (VBZ Is) {IT} (ADJP (JJ late)))"),
        ("VP", 1, f"(SQ (VBZ Does) {IT} (VP (VB rain)))"),
        ("C", 1, f"(SINV (VBD Had) {IT} (VP (VBN rained)))"),
        ("C", 1, f"(S {IT} (VP (VBD began) (S (VP (TO to) (VP (VB rain))))))"),
        ("C", 1, f"(S {IT} (VP (VP (VBD fell)) (CC and) (VP (VBD broke))))"),
        ("C", 0, f"(S {IT} (VP (VP (VBD fell)) (, ,) (VP (VBD broke))))"),
        ("C", 1, f"(S (VP (VB Let) (S (VP (VB go)) {IT})))"),
        ("C", 0, "(S (ADVP (RB Now)) (VP (VB go)))"),
        ("C", 1, f"(FRAG {IT})"),
        ("C", 1, f"(FRAG (SBAR (IN if) {RAINS}))"),
        ("C", 0, f"(NP (FRAG {IT}))"),
        ("T", 2, f"(S {RAINS} (CC and) {RAINS})"),
        ("T", 1, f"(S {IT} (VP (VBD said) (S {RAINS} (CC and) {RAINS})))"),
        ("T", 1, f"(FRAG {IT})"),
        ("T", 1, f"(FRAG {RAINS} (CC and) {RAINS})"),
        ("DC", 1, BECAUSE),
        ("DC", 0, "(SBAR (WHNP (WP what)) (S (VP (TO to) (VP (VB do)))))"),
        ("CT", 1, BECAUSE),
        ("CT", 0, f"(FRAG (SBAR (IN if) {RAINS}))"),
        ("CP", 1, "(UCP (ADJP (JJ wet) (CC and) (JJ cold)) (CC or) (NP (NN sun)))"),
        ("CN", 1, f"(NP (NP (JJ old) (NN map)) (PP (IN of) {IT}))"),
        ("CN", 1, f"(NP (NP (NNP Bo)) (, ,) {IT})"),
        ("CN", 0, f"(NP (NP (NNP Bo)) (CC and) {IT})"),
        ("CN", 1, f"(S (SBAR (IN That) {RAINS}) (VP (VBZ helps)))"),
        ("CN", 1, f"(VP (VBZ says) (SBAR {RAINS}))"),
        ("CN", 1, "(VP (VBZ asks) (SBAR (WHNP (WP who)) (S (VP (VBD won)))))"),
        ("CN", 0, BECAUSE),
        ("CN", 1, "(S (S (VP (VBG Running))) (VP (VBZ helps)))"),
    ],
)
def test_each_part_of_a_definition(name, count, tree):
    assert row_of(tree)[name] == count


def test_the_treebank_has_the_counts_that_tregex_gives(shared_data):
    row = treefold.measure(treefold.read_trees(shared_data / "masc" / "dev.gold"))
    assert [row[name] for name in COUNTS] == [31848, 1735, 4138, 3088, 1811, 1201, 785, 594, 3246]


def test_the_row():
    row = row_of(BECAUSE, "(TOP)", RAINS)
    assert list(row) == [*COUNTS, *RATIOS.split(), "depth", "fallbacks"]
    assert (row["W"], row["S"], row["depth"], row["fallbacks"]) == (7, 2, (8 + 5) / 2, 0)


def test_each_ratio_divides_the_counts_that_it_names(golden):
    row = treefold.measure(list(treefold.read_trees(golden / "treebank.mrg"))[:200])
    assert len({row[name] for name in COUNTS}) == len(COUNTS)
    for name in RATIOS.split():
        above, below = name.replace("ML", "W/").split("/")
        assert row[name] == row[above] / row[below]


def test_a_ratio_over_zero_is_none():
    row = row_of(IT)
    assert (row["MLS"], row["MLT"], row["C/S"]) == (1, None, 0)
    assert (row_of()["W"], row_of()["depth"]) == (0, None)


def test_roots_function_tags_and_traces_change_nothing():
    annotated = "( (S-TPC (NP-SBJ-1 (PRP it)) (VP (VBZ rains) (S (NP (-NONE- *-1))))))"
    assert row_of(annotated) == row_of(f"(ROOT {RAINS})") == treefold.measure(parse_tree(RAINS))


def test_mistaken_input_is_named():
    with pytest.raises(treefold.InputError, match="parse_text"):
        treefold.measure("It rains.")
    with pytest.warns(UserWarning, match="not the Penn Treebank's"):
        row_of(r"(S[dcl] (NP it) (S[dcl]\NP rains))")


def test_a_users_counts_and_ratios(tmp_path):
    file = tmp_path / "mine.txt"
    file.write_text(
        "# mine\n{past} = VBD|VBN\n\nsubjects = NP-SBJ\n"
        "verbs = VP <# {past}\n  # or else\n\t| VP <# VBZ\nverbs / S\nper subject = W/subjects\n"
    )
    row = row_of(BECAUSE.replace("(NP", "(NP-SBJ", 1), patterns=file)
    assert list(row.items())[25:] == [
        *(("subjects", 1), ("verbs", 2), ("verbs/S", 2), ("per subject", 5))
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = NP\nC = NP", "mine.txt:2: the name C is taken"),
        ("a = NP\na = VP", "mine.txt:2: the name a is taken"),
        ("depth = NP", "mine.txt:1: the name depth is taken"),
        ("a/W\na = NP", "mine.txt:1: no count named a"),
        ("r = MLS/W", "mine.txt:1: no count named MLS"),
        ("\nNP < PP", "mine.txt:2: expected NAME = PATTERN"),
        ("NP=a < PP", "mine.txt:1: expected NAME = PATTERN"),
        ("a = NP <", "mine.txt:1: bad pattern"),
        ("a = NP < {absent}", "mine.txt:1: bad pattern"),
        ("# nothing", "mine.txt: no counts or ratios"),
    ],
)
def test_a_faulty_file_of_patterns(tmp_path, text, message):
    (tmp_path / "mine.txt").write_text(text)
    with pytest.raises(treefold.InputError, match=message):
        row_of(RAINS, patterns=tmp_path / "mine.txt")
