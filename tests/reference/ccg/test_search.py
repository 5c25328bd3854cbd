from dataclasses import replace

import pytest

from tests.reference.ccg import toy
from treefold_reference.ccg.chart import Chart
from treefold_reference.ccg.constraints import chunk_labels, chunk_spans, punctuation_spans
from treefold_reference.ccg.induction import induce
from treefold_reference.ccg.preset import PAPER
from treefold_reference.ccg.search import Search, fewest_fragments
from treefold_reference.ccg.supertagger import Candidate
from treefold_reference.ccg.tuned.search import TunedSearch
from treefold_trees.ccg.categories import category
from treefold_trees.ccg.conversion.convert import convert
from treefold_trees.ccg.derivation import Sentence
from treefold_trees.ccg.pieces import cut
from treefold_trees.formats.penn import parse_tree
from treefold_trees.settings.ccg import Options

MARKS = PAPER.marks
TREE = (
    "(S (NP-SBJ (DT The) (JJ old) (NN mill)) (VP (VBZ grinds)"
    " (NP (NP (NN rye)) (PP (IN from) (NP (DT the) (NNS hills))))))"
)


def word(position, text, log_probability=0.0, log_ratio=0.0):
    return Candidate(position, toy.NUMBER[category(text)], log_probability, log_ratio)


# Only the transitive verb of the second level lets these three words span.
LEVELS = [
    [word(0, "NP"), word(1, "NP/N"), word(2, "NP")],
    [word(0, "conj", -3, -3), word(1, r"(S\NP)/NP", -4, -1), word(2, "conj", -2, -2)],
    [word(2, "S/S", -9, -9)],
]


def searched(levels=LEVELS, given=(), guessed=(), tuned=None, limit=1000, **options):
    """Whether the search spans, the categories that it adds, and the charts that it builds."""
    charts = []

    def new_chart(constraints):
        charts.append(Chart(toy.RULES, 3, constraints, limit))
        return charts[-1]

    arguments = new_chart, 3, given, guessed, Options(**{"order": "beta"} | options)
    search = (
        TunedSearch(*arguments, settings=replace(PAPER, **tuned)) if tuned else Search(*arguments)
    )
    chart, effort = search.run(map(list, levels))
    return bool(chart.spanning()), effort.categories, len(charts)


def in_order(waiting, order, chart):
    search = Search(None, chart.length, (), (), Options(order=order))
    return sorted(waiting, key=search.priority(chart))


def test_the_baseline_lowers_beta_and_rebuilds_until_the_chart_spans():
    assert searched(repair=False) == (True, 3, 2)
    assert searched(LEVELS[::2], repair=False) == (False, 1, 2)


def test_repair_adds_one_category_at_a_time_to_one_chart():
    assert searched(order="beta") == (True, 1, 1)
    assert searched(order="probability") == (True, 3, 1)


@pytest.mark.parametrize("repair", [True, False])
def test_a_full_chart_ends_the_search(repair):
    assert searched(limit=2, repair=repair) == (False, 0, 1)


def test_the_four_orders():
    chart, waiting = toy.filled(3, LEVELS[0]), LEVELS[1]

    def positions(order):
        return [each.position for each in in_order(waiting, order, chart)]

    assert positions("beta") == [1, 2, 0]
    assert positions("probability") == [2, 0, 1]
    assert chart.empty_cells_over() == [2, 3, 2]
    assert positions("chart") == [1, 2, 0]
    many = [word(i, "N") for i in range(20)]
    assert many != in_order(many, "random", chart) == in_order(many[::-1], "random", chart)


def test_the_chart_order_goes_by_the_share_of_empty_cells():
    differs_from_the_number = False
    for seed in range(20):
        length, candidates = toy.random_candidates(seed)
        chart, words = toy.filled(length, candidates), range(length)
        empty = [
            [not chart.cell(start, end + 1) for start in words[: i + 1] for end in words[i:]]
            for i in words
        ]
        found = [each.position for each in in_order([word(i, "N") for i in words], "chart", chart)]
        assert found == sorted(words, key=lambda i: -sum(empty[i]) / len(empty[i]))
        differs_from_the_number |= found != sorted(words, key=lambda i: -sum(empty[i]))
    assert differs_from_the_number


def test_repair_chooses_among_the_categories_of_all_levels():
    verb = word(1, r"(S\NP)/NP", -1, -9)
    levels = [LEVELS[0], LEVELS[1][::2], [verb]]
    assert searched(levels, order="probability")[1] == 1
    assert searched(levels, order="probability", tuned={"repair_by_level": True})[1] == 3


def test_repair_growth_adds_more_the_more_were_added():
    levels = [LEVELS[0], [*LEVELS[1], *LEVELS[2], word(0, ",", -1, -5)]]
    tuned = {"repair_by_level": True}
    assert searched(levels, order="probability", tuned=tuned)[1] == 4
    assert searched(levels, order="probability", tuned=tuned, repair_growth=3.0)[1] == 5


@pytest.mark.parametrize("repair", [True, False])
def test_constraints_that_prevent_a_parse_are_dropped(repair):
    crossing = [(0, 2), (1, 3)]
    # Guessed ones go after the first level, and the caller's only after all three.
    assert searched(guessed=crossing, repair=repair)[:2] == (True, 1 if repair else 3)
    assert searched(given=crossing, repair=repair)[:2] == (True, 4)
    assert searched(guessed=crossing, repair=repair, tuned={"guessed_levels": 2})[:2] == (True, 3)


def test_fragments_are_as_few_as_possible():
    words = ["NP/N", "N", "conj", "conj", "NP", r"S\NP"]
    chart = toy.filled(len(words), [word(*each) for each in enumerate(words)])
    assert fewest_fragments(chart) == [(0, 2), (2, 3), (3, 6)]


@pytest.mark.parametrize(
    ("text", "phrases"),
    [
        ("we left early .", ["we left early"]),
        ("we left ( or fled ; who knows ) early", ["or fled ; who knows"]),
        ('" not now , " she said , " not ever "', ["not now", "not ever"]),
        ("rain fell ; we left ; they stayed !", ["rain fell", "we left", "they stayed"]),
        ("a list : figs -- ripe ones", ["a list", "figs", "ripe ones"]),
        (") we ( left", []),
    ],
)
def test_punctuation_constraints(text, phrases):
    spans = punctuation_spans(text.split(), MARKS)
    found = {" ".join(text.split()[start:end]) for start, end in spans}
    assert found == {text.rstrip(" .!"), *phrases}


def test_gold_chunks_are_the_lowest_noun_phrases():
    assert chunk_spans(chunk_labels(convert(parse_tree(TREE)))) == [(0, 3), (4, 5), (6, 8)]


def test_a_long_sentence_is_cut_at_its_strongest_late_mark():
    tokens = list("abcdef;g,hijklmn,opqrstuvwx")
    assert cut(tokens, 10, MARKS) == [(0, 7), (7, 17), (17, 27)]
    assert cut(tokens, 10, MARKS, protected=[(5, 8)])[0] == (0, 9)
    assert cut(tokens, 27, MARKS) == [(0, 27)]


def test_a_sentence_with_only_categories_adds_the_rules_that_it_needs():
    derived = Sentence.of(convert(parse_tree(TREE)))
    categories = [category(text) for text in ("N", r"(S[dcl]\NP)/PP", "PP/NP", "N")]
    bare = Sentence(["Bees", "live", "in", "hives"], None, categories, None)
    extra = induce([derived, bare], 1, 1)[0] - induce([derived], 1, 1)[0]
    assert set(map(str, extra)) == {"PP/NP NP => PP", r"(S[dcl]\NP)/PP PP => S[dcl]\NP"}


def test_unary_and_binary_rules_each_have_their_cutoff():
    sentences = [Sentence.of(convert(parse_tree(TREE)))]

    def are_unary(*cutoffs):
        return {rule.right is None for rule in induce(sentences, *cutoffs)[0]}

    assert (are_unary(1, 9), are_unary(9, 1)) == ({True}, {False})
