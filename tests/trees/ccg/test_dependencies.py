import pytest

from tests.trees.ccg.notation import deep_derivation, derivation
from treefold_trees.ccg.dependencies import dependencies, format_dependencies
from treefold_trees.ccg.derivation import Sentence
from treefold_trees.ccg.evaluation import score_derivations
from treefold_trees.errors import InputError


def links(text):
    parse = derivation(text)
    words = parse.words
    return " ".join(f"{words[d.head]}.{d.slot}>{words[d.argument]}" for d in dependencies(parse))


def control(verb):
    return (
        rf"[S[dcl] we|NP [S[dcl]\NP [(S[dcl]\NP)/(S[to]\NP) {verb}|((S[dcl]\NP)/(S[to]\NP))/NP"
        r" her|NP ] [S[to]\NP to|(S[to]\NP)/(S[b]\NP) row|S[b]\NP ] ] ]"
    )


def test_control():
    assert links(control("urged")) == "urged.1>we urged.2>row urged.3>her to.2>row row.1>her"
    assert links(control("promised")).endswith("row.1>we")


def test_relative_clause():
    text = (
        r"[NP [NP the|NP[nb]/N fig|N ] [NP\NP that|(NP\NP)/(S[dcl]/NP)"
        r" [S[dcl]/NP [S/(S\NP) we|NP ] ate|(S[dcl]\NP)/NP ] ] ]"
    )
    assert links(text) == "the.1>fig that.1>fig that.2>ate ate.1>we ate.2>fig"


def test_coordination():
    text = (
        r"[S[dcl] [NP I|NP [NP[conj] and|conj you|NP ] ] [S[dcl]\NP"
        r" [S[dcl]\NP row|S[dcl]\NP [S[dcl]\NP[conj] or|conj swim|S[dcl]\NP ] ]"
        r" daily|(S\NP)\(S\NP) ] ]"
    )
    assert links(text) == "row.1>I row.1>you swim.1>I swim.1>you daily.2>row daily.2>swim"


def test_coordinated_modifiers():
    text = "[N [N/N red|N/N [N/N[conj] or|conj ripe|N/N ] ] figs|N ]"
    assert links(text) == "red.1>figs ripe.1>figs"


def test_argument_clusters():
    inner, outer = r"((S\NP)/NP)\(((S\NP)/NP)/NP)", r"(S\NP)\((S\NP)/NP)"
    cluster = r"(S\NP)\(((S\NP)/NP)/NP)"
    first = f"[{cluster} [{inner} me|NP ] [{outer} this|NP ] ]"
    second = f"[{cluster} [{inner} you|NP ] [{outer} that|NP ] ]"
    both = f"[{cluster} {first} [{cluster}[conj] and|conj {second} ] ]"
    text = rf"[S[b]\NP give|((S[b]\NP)/NP)/NP {both} ]"
    assert links(text) == "give.2>this give.2>that give.3>me give.3>you"


def test_pmb_categories():
    text = (
        r"[S[dcl] [NP my|NP/(N/PP) [N/PP old|N/N aunt|N/PP ] ] [S[dcl]\NP"
        r" hurt|(S[dcl]\NP)/NP herself|(S[dcl]\NP)\((S[dcl]\NP)/NP) ] ]"
    )
    assert links(text) == "my.1>aunt old.1>aunt hurt.1>aunt hurt.2>herself"


def test_a_derivation_outside_normal_form_has_the_same_dependencies():
    applied = r"[S[dcl] we|NP [S[dcl]\NP ate|(S[dcl]\NP)/NP it|NP ] ]"
    composed = r"[S[dcl] [S[dcl]/NP [S/(S\NP) we|NP ] ate|(S[dcl]\NP)/NP ] it|NP ]"
    assert links(applied) == links(composed) == "ate.1>we ate.2>it"


def test_odd_rule_instances_pass_on_their_content():
    assert links("[NP a|NP/N [N or|conj fig|N ] ]") == "a.1>fig"


def test_writer():
    text = format_dependencies(derivation(r"[S[dcl] (x)|NP [S[dcl]\NP is|(S[dcl]\NP)/NP y|NP ] ]"))
    assert text == "is_2 (S[dcl]\\NP)/NP 1 -LRB-x-RRB-_1\nis_2 (S[dcl]\\NP)/NP 2 y_3"


def test_depth_costs_no_recursion():
    assert [d.argument for d in dependencies(deep_derivation(3000))] == [2999] * 2999


GOLD = derivation(r"[S[dcl] we|NP [S[dcl]\NP ate|(S[dcl]\NP)/NP [NP a|NP/N fig|N ] ] ]")
WRONG_FORM = derivation(r"[S[pt] we|NP [S[pt]\NP ate|(S[pt]\NP)/NP [NP a|NP/N fig|N ] ] ]")
FRAGMENTS = derivation(r"[TOP we|NP [S[dcl]\NP ate|(S[dcl]\NP)/NP [NP a|NP/N fig|N ] ] ]")


def test_scores_count_failures_and_fragments():
    score = score_derivations([GOLD] * 4, [GOLD, WRONG_FORM, FRAGMENTS, None])
    # Of 12 gold dependencies, the parses give 3 + 3 + 2, of which 3 + 1 + 2 are right.
    assert score.to_json() == pytest.approx(
        {
            "sentences": 4,
            "gold_dependencies": 12,
            "precision": 100 * 6 / 8,
            "recall": 100 * 6 / 12,
            "f1": 100 * 12 / 20,
            "unlabelled_f1": 100 * 16 / 20,
            "category_accuracy": 100 * 11 / 16,
            "coverage": 50,
        }
    )


def test_gold_categories_alone_score_categories_and_coverage():
    score = score_derivations([Sentence(GOLD.words, None, GOLD.categories, None)], [WRONG_FORM])
    assert (score.category_accuracy, score.coverage, score.labelled.test) == (75, 100, 0)


def test_data_that_does_not_line_up_is_refused():
    with pytest.raises(InputError, match="test data ends after 1 sentences"):
        score_derivations([GOLD, GOLD], [None])
    with pytest.raises(InputError, match="4 gold tokens but its parse has 1"):
        score_derivations([GOLD], [derivation("we|NP")])
