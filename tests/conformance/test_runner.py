"""The runner passes a right engine or file of answers, and fails every kind of wrong one."""

import json
import math
from dataclasses import replace

import pytest
from click.testing import CliRunner

from golden import runner
from treefold._conformance.answering import answers
from treefold._conformance.cases import Case, read_expected, write_expected
from treefold._conformance.comparison import compare
from treefold._conformance.golden import TREEBANK, Suite, golden_models, read_trees
from treefold_trees.tree import ROOT, Tree
from treefold_trees.tree_batch import Analysis, TreeBatch

CASES = [Case(1, ["Owls", "hoot"]), Case(2, ["(", "é", ")"]), Case(3, ["Go"], {"nbest": 2}, ["VB"])]


class FlatEngine:
    """One phrase over each sentence. `spoil` alters the analyses of the sentence "Owls hoot"."""

    def __init__(self, spoil=lambda analysis: [analysis]):
        self.spoil = spoil
        self.batches = []

    def parse(self, batch, options):
        self.batches.append(batch)
        parses = []
        for index, tokens in enumerate(batch.tokens):
            tree = flat(tokens, batch.tags[index] if batch.tags else ["X"] * len(tokens))
            analysis = Analysis(tree, -len(tokens) / 3, False, {"lengths": (len(tokens), 0.5)})
            found = self.spoil(analysis) if tokens[0] == "Owls" else [analysis]
            parses.append(found * options.get("nbest", 1))
        return TreeBatch.from_analyses(parses)


def flat(tokens=("Owls", "hoot"), tags="XX", label="S", head=0, probability=0.75):
    leaves = [Tree(tags[i], word=word, position=i) for i, word in enumerate(tokens)]
    return Tree(ROOT, [Tree(label, leaves, head=head, probability=probability)])


def invoke(*arguments):
    return CliRunner().invoke(runner.main, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def expected_file(tmp_path):
    path = tmp_path / "expected.jsonl"
    write_expected(path, CASES, answers(FlatEngine(), CASES))
    return path


@pytest.fixture
def small_golden(golden, tmp_path, monkeypatch):
    """A golden folder of twelve sentences, with no model yet."""
    root = tmp_path / "golden"
    (root / "cascade").mkdir(parents=True)
    lines = (golden / TREEBANK).read_bytes().splitlines(keepends=True)
    (root / TREEBANK).write_bytes(b"".join(lines[:12]))
    plan = {
        "train": {"preset": "paper", "iterations": 10},
        "verified": {"max_length": 8, "every": 3},
        "suites": {"tagged": {"options": {"beam": 1}, "tags": True}},
    }
    (root / "cascade" / "cases.json").write_text(json.dumps({"tiny": plan}))
    monkeypatch.setattr(runner, "ROOT", root)
    return root


def test_the_file_is_as_documented_and_reads_back(expected_file):
    assert json.loads(expected_file.read_text("utf-8").splitlines()[1]) == {
        "id": 2,
        "tokens": ["(", "é", ")"],
        "options": {},
        "parses": [
            {
                "tree": "(TOP (S (X -LRB-) (X é) (X -RRB-)))",
                "heads": [0, 0],
                "score": -1.0,
                "fallback": False,
                "probabilities": [None, 0.75],
                "details": {"lengths": [3, 0.5]},
            }
        ],
    }
    cases, expected = read_expected(expected_file)
    assert cases == CASES
    outcome = compare(cases, expected, answers(FlatEngine(), cases))
    assert (outcome.compared, outcome.failures) == (3, [])


@pytest.mark.parametrize(
    ("change", "reported"),
    [
        ({"tree": flat(label="NP")}, ["tree", "score"]),
        ({"tree": flat(tags="XY")}, ["tree", "score"]),
        ({"tree": flat(head=1)}, ["heads"]),
        ({"tree": flat(probability=0.7502)}, ["probabilities"]),
        ({"tree": flat(probability=None)}, ["probabilities"]),
        ({"score": -2 / 3 + 2e-4}, ["score"]),
        ({"score": math.nan}, ["score"]),
        ({"score": -math.inf}, ["score"]),
        ({"fallback": True}, ["fallback"]),
        ({"details": {"lengths": [3, 0.5]}}, ["details.lengths"]),
        ({"details": {"lengths": [2]}}, ["details.lengths"]),
        ({"details": {}}, ["details.lengths"]),
        ({"score": -2 / 3 + 9e-5, "tree": flat(probability=0.75009)}, []),
    ],
)
def test_the_runner_fails_a_wrong_engine(expected_file, change, reported):
    cases, expected = read_expected(expected_file)
    engine = FlatEngine(lambda analysis: [replace(analysis, **change)])
    failures = compare(cases, expected, answers(engine, cases)).failures
    found = [(case.id, each.what) for case, differences in failures for each in differences]
    assert found == [(1, what) for what in reported]


@pytest.mark.parametrize("count", [0, 2])
def test_the_runner_fails_a_lost_or_extra_parse(expected_file, count):
    cases, expected = read_expected(expected_file)
    outcome = compare(cases, expected, answers(FlatEngine(lambda one: [one] * count), cases))
    assert outcome.failures == [(CASES[0], [("number of parses", 1, count)])]


def test_an_extra_detail_fails_only_where_none_is_allowed():
    engine = FlatEngine(lambda one: [replace(one, details={**one.details, "partial": True})])
    both = list(answers(FlatEngine(), CASES)), list(answers(engine, CASES))
    assert not compare(CASES, *both).failures
    failures = compare(CASES, *both, extra_details=False).failures
    assert failures == [(CASES[0], [("details.partial", None, True)])]


def test_the_engine_gets_the_batch_size_tags_and_constraints_asked_for():
    engine = FlatEngine()
    cases = [CASES[0], replace(CASES[1], constraints=[[0, 2]]), CASES[0], CASES[2]]
    assert len(list(answers(engine, cases, batch_size=2))) == 4
    assert [(len(each.tokens), each.tags, each.constraints) for each in engine.batches] == [
        (2, None, [[], [(0, 2)]]),
        (1, None, None),
        (1, [["VB"]], None),
    ]


def test_a_suite_chooses_its_sentences(golden):
    suite = Suite(golden, tags=True, constraints=["PP"], every=2, max_length=9)
    cases = suite.cases(read_trees(golden)[:6])
    assert [(case.id, case.constraints) for case in cases] == [(2, [[4, 8]]), (4, [[4, 7]])]
    assert cases[1].tags[:2] == ["WP", "VBD"]


@pytest.mark.parametrize(
    ("edit", "status", "message"),
    [
        (lambda text: "\n".join(reversed(text.split("\n"))), 0, "all 3 agree"),
        (lambda text: text.replace("(X hoot)", "(Y hoot)"), 1, "actual:   (TOP (S (X Owls) (Y"),
        (lambda text: text.replace("-1.0", "-1.001"), 1, "actual:   -1.001"),
        (lambda text: text.replace("-1.0", "NaN"), 1, "1 of 3 DIFFER"),
        (lambda text: text.replace("-1.0", '"-1.0"'), 1, "1 of 3 DIFFER"),
        (lambda text: text.replace("false", "0"), 1, "3 of 3 DIFFER"),
        (lambda text: text.partition("\n")[2], 1, "case 1: Owls hoot\n    number of parses"),
        (lambda text: "", 1, "3 of 3 DIFFER"),
        (lambda text: text + text, 1, "answers.jsonl:4: id 1 is answered twice"),
        (lambda text: text.replace('"id":2', '"id":9'), 1, ":2: id 9 is not among the cases"),
        (lambda text: text[:-5], 1, "answers.jsonl:3: not JSON"),
        (lambda text: "[]\n", 1, "answers.jsonl:1: expected an object"),
    ],
)
def test_checking_a_file_of_answers(expected_file, edit, status, message):
    path = expected_file.with_name("answers.jsonl")
    path.write_text(edit(expected_file.read_text("utf-8")), "utf-8")
    result = invoke("check", expected_file, path)
    assert result.exit_code == status
    assert message in result.output


def edited(path, target, edit):
    records = [json.loads(line) for line in path.read_bytes().splitlines()]
    target.parent.mkdir(parents=True, exist_ok=True)
    lines = [{"id": each["id"], "parses": list(map(edit, each["parses"]))} for each in records]
    target.write_text("".join(json.dumps(line) + "\n" for line in lines))
    return target


def test_right_trees_are_enough_for_trees_only(expected_file, tmp_path):
    bare = edited(expected_file, tmp_path / "bare.jsonl", lambda parse: {"tree": parse["tree"]})
    assert "3 of 3 DIFFER" in invoke("check", expected_file, bare).output
    assert invoke("check", expected_file, bare, "--trees-only").exit_code == 0
    bare.write_text(bare.read_text().replace("(X hoot)", "(Y hoot)"))
    result = invoke("check", expected_file, bare, "--trees-only")
    assert (result.exit_code, "1 of 3 DIFFER" in result.output) == (1, True)
    assert "score" not in result.output


@pytest.mark.parametrize(
    ("cases", "details", "status"),
    [
        ("boosted/paper-r2l.greedy", {}, 0),
        ("boosted/paper-r2l.greedy", {"inferences": -1}, 0),
        ("window/paper.precise", {}, 0),
        ("ccg/paper.tagged", {}, 1),
    ],
)
def test_bookkeeping_is_no_part_of_conforming(golden, tmp_path, cases, details, status):
    expected = golden / f"{cases}.jsonl"
    given = edited(expected, tmp_path / "given.jsonl", lambda parse: parse | {"details": details})
    assert invoke("check", expected, given).exit_code == status


def test_checking_folders(expected_file, tmp_path):
    cases, given = tmp_path / "cases", tmp_path / "given"
    for name in ("a/one.jsonl", "b/one.jsonl"):
        (cases / name).parent.mkdir(parents=True)
        (cases / name).write_bytes(expected_file.read_bytes())
    assert "expected a folder with .jsonl files" in invoke("check", cases, given).output
    edited(expected_file, given / "a/one.jsonl", dict)
    result = invoke("check", cases, given)
    assert (result.exit_code, "one.jsonl: MISSING" in result.output) == (1, True)
    assert invoke("check", cases, given, "--skip-missing").exit_code == 0
    assert invoke("check", cases / "a/one.jsonl", given / "a").exit_code == 0
    edited(expected_file, given / "b/one.jsonl", lambda parse: parse | {"score": 1})
    assert invoke("check", cases, given, "--skip-missing").exit_code == 1
    assert invoke("check", cases, given, "--trees-only").output.count("all 3 agree") == 2
    edited(expected_file, given / "b/two.jsonl", dict)
    assert "two.jsonl: there are no cases" in invoke("check", cases, given).output


def test_retraining_regenerating_and_running(small_golden):
    folder = small_golden / "cascade"
    (folder / "tiny.stale.jsonl").touch()
    assert invoke("regenerate", "--retrain").exit_code == 0
    [model] = golden_models(small_golden)
    assert set(folder.glob("*.jsonl")) == {suite.path for suite in model.suites}
    assert invoke("run", "cascade/tiny").exit_code == 0

    path = folder / "tiny.tagged.jsonl"
    original = path.read_bytes()
    path.write_bytes(original.replace(b"(NN ferry)", b"(NNS ferry)"))
    result = invoke("run")
    assert result.exit_code == 1
    assert "tiny.tagged.jsonl: 1 of 12 DIFFER" in result.output
    assert invoke("regenerate", "cascade").exit_code == 0
    assert path.read_bytes() == original


def test_mistakes_in_names_and_plans_are_named(small_golden):
    assert "cascade/huge: no such golden model" in invoke("run", "cascade/huge").output
    (small_golden / "cascade" / "cases.json").write_text('{"tiny": {"holdout": 3}}')
    result = invoke("run")
    assert result.exit_code == 1
    assert "cases.json: " in result.output
    assert "holdout" in result.output
