"""Each row of the paper's tables must be measured under the method that it names."""

import json
from dataclasses import replace
from itertools import islice

import pytest

from tests.treefold.support import GOLDEN, TREEBANK, succeed
from treefold._families.ccg import reports, timing
from treefold._models.families import ReportJob
from treefold_reference.ccg.constraints import chunk_labels, chunk_spans
from treefold_reference.ccg.parser import Parser
from treefold_reference.ccg.tuned.parser import TunedParser
from treefold_trees.ccg.auto import format_auto
from treefold_trees.ccg.corpus import parse_ccg
from treefold_trees.ccg.evaluation import score_derivations
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import Options

MODEL = GOLDEN / "ccg" / "paper.treefold"
ORIGINAL = Options(repair=False, punctuation_constraints=False, beam=0)
CHANGES = {
    "Original": {},
    "REPAIR": {"repair": True},
    "PUNCT": {"punctuation_constraints": True},
    "NP(CHUNKER)": {"chunk_constraints": True},
    "NP(GOLD)": {},
    "BEAM": {"beam": 8},
    "PROB": {"order": "probability"},
    "β VALUE": {"order": "beta"},
    "CHART": {"order": "chart"},
    "RANDOM": {"order": "random"},
}


@pytest.fixture(scope="module")
def gold():
    """The golden model was not trained on every fourth tree, so some of those need repair."""
    lines = TREEBANK.read_text(encoding="utf-8").splitlines()[3::4]
    parser, options = Parser(ModelFile.open(MODEL)), replace(ORIGINAL, chart_limit=1000)
    short = [each for each in parse_ccg(lines, "held out") if 4 < len(each.words) < 12]
    hard = (e for e in short if parser.parse_sentence(e.words, e.tags, options).effort.categories)
    return [short[0], *islice(hard, 4)]


def options_of(row, table):
    parts = row.split(" + ") + ["PUNCT", "REPAIR"] * ("Table 2" in table.title)
    return replace(ORIGINAL, **{name: v for part in parts for name, v in CHANGES[part].items()})


def test_every_row_is_timed_under_its_own_options(gold, monkeypatch):
    """Here a parse takes as long as the number of its method, and never spans at once."""
    clock, numbers, real = [0.0], {}, Parser.parse_sentence

    def parse_sentence(parser, words, tags, options, guessed):
        clock[0] += numbers.setdefault((options, bool(guessed)), len(numbers) + 1)
        outcome = real(parser, words[:1], tags[:1], options)
        return replace(
            outcome, fragments=[gold[0].derivation], effort=outcome.effort._replace(steps=1)
        )

    monkeypatch.setattr(Parser, "parse_sentence", parse_sentence)
    monkeypatch.setattr(timing.time, "process_time", lambda: clock[0])
    job = ReportJob(ModelFile.open(MODEL), gold[:1])
    alone = [*reports.constraints(job), *reports.orders(job), *reports.efficiency(job)]
    assert alone == reports.paper(job)
    assert [len(table.rows) for table in alone] == [12, 4, 6]
    for table in alone:
        baseline = next(row[1] for row in table.rows if row[0] in ("Original", "β VALUE"))
        for name, seconds, saved, *_ in table.rows:
            assert seconds == numbers[options_of(name, table), "NP(GOLD)" in name]
            assert saved == round(100 * (1 - seconds / baseline), 1)


def test_the_scores_are_those_of_parsing_each_row_apart(gold):
    model = ModelFile.open(MODEL)
    parser, scores = Parser(model), set()
    for table in reports.paper(ReportJob(model, gold)):
        for name, _, _, f_score, last, *_ in table.rows:
            outcomes = []
            for each in gold:
                chunks = chunk_spans(chunk_labels(each.derivation)) * ("NP(GOLD)" in name)
                options = options_of(name, table)
                outcomes.append(parser.parse_sentence(each.words, each.tags, options, (), chunks))
            score = score_derivations(gold, [each.derivation for each in outcomes])
            added = [each.effort.categories for each in outcomes if each.effort.categories]
            assert f_score == round(score.f1, 2)
            if "Table 2" in table.title:
                assert last == round(sum(added) / len(added), 1)
            else:
                assert last == round(score.coverage, 2)
            scores.add(f_score)
    assert len(scores) > 2


@pytest.mark.parametrize(("name", "rows"), [("constraints", 12), ("orders", 4), ("efficiency", 5)])
def test_the_command_reports_on_a_tuned_model_too(gold, tmp_path, name, rows):
    path, model = tmp_path / "few.auto", GOLDEN / "ccg" / "tuned.treefold"
    path.write_text(format_auto(gold[0].derivation, 1) + "\n")
    [table] = json.loads(succeed("report", name, path, "-m", model, "--json"))
    assert len(table["rows"]) == rows


def test_each_other_reading_scores_as_a_model_that_is_saved_with_it(gold):
    changes = {
        "as it is": ("settings", {}),
        "empty cells counted": ("settings", {"chart_order_counts": True}),
        "constraints held": ("settings", {"guessed_levels": 5}),
        "all histories": ("supertagger", {"forward_beam": 0.0}),
    }
    model = ModelFile.open(MODEL)
    [table] = reports.departures(ReportJob(model, gold))
    assert [row[0] for row in table.rows] == list(changes)
    for name, (key, values) in changes.items():
        changed = ModelFile.open(MODEL)
        changed.manifest[key] |= values
        saved = TunedParser(changed)
        read = timing._with_reading(TunedParser(model), None if name == "as it is" else name)
        assert read.settings == saved.settings
        assert read.supertagger.forward_beam == saved.supertagger.forward_beam
    assert table.rows[0][3:5] != table.rows[1][3:5]
