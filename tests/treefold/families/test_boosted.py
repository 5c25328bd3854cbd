"""The boosted parser as a user meets it: training, `info` and reports."""

import json

import pytest

import treefold
from tests.reference.boosted.support import GOLDEN, short_trees
from tests.treefold.support import CASCADE, fail, succeed
from treefold._families.boosted import reports
from treefold_trees.errors import InputError
from treefold_trees.model.file import ModelFile

PAPER, DEFAULT = (GOLDEN / "boosted" / f"{name}.treefold" for name in ("paper-r2l", "default"))
FLAT = "(TOP" + " (NN a)" * 7 + ")"
GERMAN = [
    "(SATZ (NG (ART der) (NOM Hund)) (VFIN bellt) ($. .))",
    "(SATZ (NG (ART die) (ADJA alte) (NOM Katze)) (VFIN frisst) ($. .))",
    "(SATZ (NG (ART die) (NOM Maus)) (VFIN schläft) ($. !))",
]


def write(path, trees):
    path.write_text("".join(f"{tree}\n" for tree in trees), encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def gold(tmp_path_factory):
    return write(tmp_path_factory.mktemp("boosted") / "gold.mrg", short_trees(10))


def tables(*arguments):
    return json.loads(succeed(*arguments, "--json"))


@pytest.mark.parametrize("preset", ["paper", "tuned"])
def test_a_few_trees_of_another_language_train_without_dev(tmp_path, preset):
    treebank = write(tmp_path / "german.mrg", GERMAN)
    parser = treefold.train("boosted", treebank, tmp_path / "m.treefold", preset=preset)
    for tree in treefold.read_trees(treebank):
        assert str(parser.parse(tree.words, tags=tree.tags)) == str(tree)
    assert parser.parse(["ganz", "neue", "Wörter"]).words == ["ganz", "neue", "Wörter"]


@pytest.mark.parametrize(
    ("preset", "tree", "labels"),
    [("paper", "(TOP (NN a))", {"TOP", "X"}), ("tuned", FLAT, {"TOP"})],
)
def test_a_treebank_with_no_phrases_trains(tmp_path, preset, tree, labels):
    treebank, path = write(tmp_path / "flat.mrg", [tree]), tmp_path / "m.treefold"
    runtime = treefold.train("boosted", treebank, path, preset=preset, tagger=CASCADE)
    for parser in (runtime, treefold.load(path, engine="reference")):
        parse = parser.parse(["a"] * 9)
        assert {node.label for node in parse.phrases()} == labels
        assert parse.words == ["a"] * 9


@pytest.mark.parametrize(("preset", "keeps_gold_tags"), [("paper", False), ("tuned", True)])
def test_the_paper_preset_learns_from_its_tagger_s_tags(tmp_path, preset, keeps_gold_tags):
    treebank, path = write(tmp_path / "german.mrg", GERMAN), tmp_path / "m.treefold"
    treefold.train("boosted", treebank, path, preset=preset, tagger=CASCADE, penalty=0.014)
    manifest = ModelFile.open(path).manifest
    assert ("VFIN" in manifest["conventions"]["classes"]) == keeps_gold_tags
    assert manifest["settings"]["penalty"] == 0.014


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("parser", ["boosted", "window"])
def test_a_huge_penalty_trains_a_model_that_still_parses(tmp_path, gold, parser):
    path = tmp_path / "m.treefold"
    trained = treefold.train(parser, gold, path, preset="paper", tagger=CASCADE, penalty=1e300)
    assert trained.parse(["It", "rains"]).words == ["It", "rains"]


def test_labels_train_in_parallel_to_the_same_model(tmp_path, gold):
    paths = [tmp_path / f"{jobs}.treefold" for jobs in (1, 2)]
    for jobs, path in enumerate(paths, 1):
        treefold.train("boosted", gold, path, tagger=CASCADE, jobs=jobs)
    assert paths[0].read_bytes() == paths[1].read_bytes()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"max_length": 2}, "at most 2 tokens"),
        ({"preset": "paper"}, "more than 5 children"),
    ],
)
def test_training_says_why_there_is_nothing_to_learn(tmp_path, settings, cause):
    treebank = write(tmp_path / "flat.mrg", [FLAT])
    with pytest.raises(InputError, match=cause):
        treefold.train("boosted", treebank, tmp_path / "m.treefold", tagger=CASCADE, **settings)


def test_info_lists_a_labels_strongest_features_in_words():
    shown = succeed("info", PAPER, "--label", "PP")
    assert "Strongest compound features of PP" in shown
    assert "tag class preposition]" in shown
    assert "choose from" in fail("info", PAPER, "--label", "XYZ")


def test_strategies_report_agrees_with_evaluation(gold):
    other = GOLDEN / "boosted" / "paper-l2r.treefold"
    [table] = tables("report", "strategies", gold, "-m", PAPER, "--other", other)
    assert [row[1] for row in table["rows"]] == ["r2l", "l2r"]
    trees = short_trees(10)
    expected = treefold.evaluate(trees, list(treefold.load(other).pipe(t.words for t in trees)))
    assert table["rows"][1][table["columns"].index("F1")] == pytest.approx(expected["f1"], abs=0.01)


def test_curve_report_rises_with_the_active_features(gold):
    other = GOLDEN / "boosted" / "paper-kitchen-sink.treefold"
    [table] = tables("report", "curve", gold, "-m", other)
    _, _, active, f1 = zip(*table["rows"], strict=True)
    assert list(active) == sorted(set(active))
    assert f1[0] < f1[-1]


def test_figures_report_searches_fully_and_compares_stages_of_one_penalty(gold):
    models = "-m", PAPER, "--other", GOLDEN / "boosted" / "paper-l2r.treefold"
    [figures] = tables("report", "figures", gold, *models)
    [strategies] = tables("report", "strategies", gold, *models)
    _, penalty, _, f1, change, _, _ = figures["rows"][-1]
    assert f1 == strategies["rows"][-1][strategies["columns"].index("F1")]
    [first_f1] = [row[3] for row in figures["rows"] if row[:2] == ["paper-r2l", penalty]]
    assert change == pytest.approx(f1 - first_f1, abs=0.01)
    assert change


def test_figures_report_stops_where_the_papers_figure_ends(gold, monkeypatch):
    [whole] = tables("report", "figures", gold, "-m", PAPER)
    monkeypatch.setattr(reports, "_MOST_PLOTTED", whole["rows"][-2][2])
    [cut] = tables("report", "figures", gold, "-m", PAPER)
    assert cut["rows"] == whole["rows"][:-1]


def test_search_report_proves_more_with_a_larger_budget(gold):
    [table] = tables("report", "search", gold, "-m", DEFAULT)
    assert table["rows"][0][2] < table["rows"][-1][2]


def test_widths_report_counts_phrases_of_more_than_five_children(tmp_path):
    five, six = (f"(S (NP{' (NN a)' * count}) (VP (VBD b)) (. .))" for count in (5, 6))
    [table] = tables("report", "widths", write(tmp_path / "t.mrg", [five, six]), "-m", PAPER)
    assert table["rows"][0][2:4] == [6, 1]
