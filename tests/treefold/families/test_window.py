import json
import random

import pytest

import treefold
from tests.treefold.support import CASCADE, TREEBANK, as_lines, fail, succeed
from tests.trees.random_trees import random_tree
from tests.window_support import GOLDEN, MODES, each_preset, golden_trees, held_out
from treefold._families.window import reports
from treefold._models.families import ReportJob
from treefold_trees.model.file import ModelFile

MODEL = GOLDEN / "window" / "tuned.treefold"


@pytest.fixture(scope="module")
def sentences():
    return [tree.words for tree in held_out(20)]


@pytest.fixture(scope="module")
def dev(tmp_path_factory):
    path = tmp_path_factory.mktemp("window") / "dev.mrg"
    path.write_text("".join(f"{tree}\n" for tree in held_out(14)), encoding="utf-8")
    return path


def report(name, *arguments):
    [table] = json.loads(succeed("report", name, *arguments, "-m", MODEL, "--json"))
    return [dict(zip(table["columns"], row, strict=True)) for row in table["rows"]]


@pytest.mark.parametrize("threshold", [0.2, 0.8])
def test_every_phrase_is_likelier_than_the_threshold(sentences, threshold):
    parses = list(treefold.load(MODEL, mode="deterministic", threshold=threshold).pipe(sentences))
    chances = [node.probability for parse in parses for node in parse.phrases()[1:]]
    assert threshold < min(chances) < threshold + 0.1
    assert max(chances) <= 1
    assert {parse.probability for parse in parses} == {None}


def test_partial_parses_are_flagged_and_keep_their_tokens(sentences):
    counts = {}
    for mode in MODES:
        parses = list(treefold.load(MODEL, mode=mode).pipe(sentences))
        assert [parse.words for parse in parses] == sentences
        for parse in parses:
            whole = len(parse.children) == 1 and not parse.children[0].is_leaf
            assert parse.fallback == parse.details["partial"] == (not whole)
        counts[mode] = sum(parse.fallback for parse in parses)
    assert 0 < counts["iterative"] < counts["deterministic"]


def test_flags_and_jsonl_match_the_api(sentences):
    flags = ["--mode", "search", "--margin", "0.35", "--node-limit", "7", "--output", "jsonl"]
    lines = succeed("parse", "-m", MODEL, "--input", "tokens", *flags, stdin=as_lines(sentences))
    parses = treefold.load(MODEL, mode="search", margin=0.35, node_limit=7).pipe(sentences)
    for line, parse in zip(lines.splitlines(), parses, strict=True):
        written = [span["probability"] for span in json.loads(line)["spans"][1:]]
        assert written == pytest.approx([n.probability for n in parse.phrases()[1:]], abs=1e-4)


@each_preset
@pytest.mark.parametrize(
    "text",
    [
        "(TOP (UH Hej))",
        "(TOP (SATZ (名詞 猫) (Vfin schläft)))\n" * 3,
        "(TOP (A a) (B b))\n(TOP (A (B (A a))))\n(TOP (Q (`` x)))\n" * 2,
        "\n".join(str(random_tree(random.Random(n), list("abcdefg"))) for n in range(8)),
    ],
    ids=["no phrases", "other labels", "odd shapes", "random"],
)
def test_any_treebank_trains(tmp_path, preset, text):
    (tmp_path / "trees.mrg").write_text(text, encoding="utf-8")
    path = tmp_path / "model.treefold"
    treefold.train("window", tmp_path / "trees.mrg", path, preset=preset, tagger=CASCADE)
    trees = list(treefold.read_trees(tmp_path / "trees.mrg"))
    for mode in MODES:
        results = [
            [str(parser.parse(tree.words, tags=tree.tags)) for tree in trees]
            for parser in (
                treefold.load(path, engine=e, mode=mode) for e in ("runtime", "reference")
            )
        ]
        assert results[0] == results[1]
        if "SATZ" in text:
            assert results[0] == list(map(str, trees))
    assert "all" in succeed("info", path)


@each_preset
def test_training_learns_its_trees_and_is_repeatable(tmp_path, preset):
    trees = golden_trees()[:20]
    (tmp_path / "trees.mrg").write_text("\n".join(map(str, trees)), encoding="utf-8")
    settings = {"preset": preset, "tagger": CASCADE, "penalty": 0.1, "iterations": 15}
    for name in "ab":
        parser = treefold.train("window", tmp_path / "trees.mrg", tmp_path / name, **settings)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    parses = [parser.parse(tree.words, tags=tree.tags) for tree in trees]
    assert treefold.evaluate(trees, parses)["f1"] > 85


def test_the_dictionary_grows_and_normalisation_shrinks_it(dev):
    rows = report("rules", dev, "--train", TREEBANK)
    assert rows[-1]["sentences"] == len(golden_trees())
    assert [row["rules"] for row in rows] == sorted({row["rules"] for row in rows})
    assert all(row["normalised"] < row["rules"] for row in rows)
    assert rows[0]["unseen %"] > rows[0]["unseen normalised %"] > rows[-1]["unseen %"] == 0


def test_the_filter_report_adds_up(dev):
    *rows, total = report("filter", dev)
    assert total["remaining"] == sum(row["remaining"] for row in rows) < total["candidates"]
    assert total["false negatives"] < total["positives"] / 20


def test_the_sweeps_trade_recall_for_precision(dev):
    strict, *_, lax = report("threshold", dev)
    assert strict["precision"] > lax["precision"] and strict["recall"] < lax["recall"]
    narrow, *_, wide = report("margin", dev)
    assert narrow["recall"] < wide["recall"] and narrow["partial %"] > wide["partial %"]
    from_tokens, from_tags, *_ = report("modes", dev)
    assert from_tokens["F1"] < from_tags["F1"]


@pytest.mark.parametrize(
    ("name", "row", "options", "gold_tags"),
    [
        ("threshold", 2, {"threshold": 0.7}, True),
        ("margin", 1, {"mode": "search", "margin": 0.1}, True),
        ("nodes", 1, {"mode": "search", "margin": 0.3, "node_limit": 10}, True),
        ("modes", 2, {"mode": "search"}, False),
        ("modes", 5, {"mode": "iterative"}, True),
        ("departures", 2, {"mode": "iterative", "margin": 0.3}, False),
    ],
)
def test_a_report_s_row_scores_what_it_names(dev, name, row, options, gold_tags):
    trees, parser = held_out(14), treefold.load(MODEL, **options)
    parses = [parser.parse(tree.words, tags=tree.tags if gold_tags else None) for tree in trees]
    expected, found = treefold.evaluate(trees, parses), report(name, dev)[row]
    for measure in ("recall", "precision"):
        assert found[measure] == pytest.approx(expected[measure], abs=0.01)


def test_the_sum_is_compared_with_the_product_and_each_mode_with_the_last(dev, tmp_path):
    model, trees = ModelFile.open(GOLDEN / "window" / "paper.treefold"), held_out(14)
    [table] = reports.departures(ReportJob(model, trees))
    model.manifest["settings"]["parse_score"] = "sum"
    model.save(tmp_path / "sum.treefold")
    parses = treefold.load(tmp_path / "sum.treefold").pipe(
        (tree.words for tree in trees), mode="iterative"
    )
    product, total = (row[4] for row in table.rows[:2])
    assert product != total == pytest.approx(treefold.evaluate(trees, list(parses))["f1"], abs=0.01)
    assert table.rows[1][-3] == pytest.approx(total - product, abs=0.01)
    rows = report("modes", dev)
    assert rows[5]["F1 change"] == pytest.approx(rows[5]["F1"] - rows[3]["F1"], abs=0.01)


def test_info_shows_a_label_s_features():
    assert "rhs='IN NP'" in succeed("info", MODEL, "--label", "PP")
    assert "no label 'XP'" in fail("info", MODEL, "--label", "XP")
