import pytest

import treefold
from treefold import Parser
from treefold._families.cascade import FAMILY
from treefold._models.families import ReportJob
from treefold_reference.cascade.bio import Bio
from treefold_reference.levels import Chunk
from treefold_trees.formats.penn import parse_tree
from treefold_trees.formats.treebank import load_treebank
from treefold_trees.model.file import ModelFile


@pytest.fixture(params=["paper", "tuned"])
def job(request, golden):
    model = ModelFile.open(golden / "cascade" / f"{request.param}.treefold")
    return ReportJob(model, load_treebank([golden / "treebank.mrg"])[0][:3])


def rows(name, job):
    [table] = FAMILY.reports[name](job)
    assert all(len(row) == len(table.columns) for row in table.rows)
    return table.rows


def test_chunking_counts_every_phrase_and_is_good_on_training_sentences(job):
    *labels, (name, samples, _, _, f1) = rows("chunking", job)
    assert (name, samples) == ("all", sum(len(tree.phrases()) - 1 for tree in job.gold))
    assert sum(row[1] for row in labels) == samples
    assert 80 < f1 <= 100


def held_out(job, golden):
    """Sentences that the golden models never saw, on which the beams disagree."""
    return ReportJob(job.model, load_treebank([golden / "treebank.mrg"])[0][3::4])


def measures(job, beam):
    parses = list(Parser(job.model, "runtime", {"beam": beam}).pipe(t.words for t in job.gold))
    scores = treefold.evaluate(job.gold, parses)
    return pytest.approx(
        [scores[name] for name in ("recall", "precision", "f1", "tagging_accuracy")]
    )


def test_each_row_of_table_5_scores_the_parses_of_its_own_beam(job, golden):
    job = held_out(job, golden)
    table = rows("beam", job)
    assert [row[0] for row in table] == [1, 2, 3, 4, 5, 10]
    assert len({row[3] for row in table}) >= 3
    for beam, *found in table:
        assert found[:4] == measures(job, beam)
        assert found[-3] == pytest.approx(found[2] - table[3][3], abs=0.01)
    if job.model.manifest["preset"] == "tuned":
        assert [row[6] for row in table] == ["draft"] + ["full"] * 5


def test_the_networks_are_compared_at_beam_1(job, golden):
    job = held_out(job, golden)
    table = {name: found[:4] for name, *found in rows("networks", job)}
    if job.model.manifest["preset"] == "tuned":
        assert table.pop("draft") == measures(job, 1)
        for name in job.model.names():
            if name.startswith("chunker/"):
                job.model.write(name.replace("chunker/", "draft/"), job.model.read(name))
    assert table == {"full": measures(job, 1)}


def test_heights_count_chunking_levels(job):
    texts = ["(TOP (S (VP (VB Go))))", "(TOP (NP (NN Rain)))", "(TOP (NP (NN Sun)) (. .))"]
    assert rows("heights", ReportJob(job.model, list(map(parse_tree, texts)))) == [(1, 1), (2, 2)]


def test_weights_are_counted_for_each_scorer(job):
    *scorers, (_, total) = rows("weights", job)
    assert len(scorers) >= 3
    assert 0 < min(count for _, count in scorers) < total


def test_heights_are_those_of_the_training_trees_if_they_are_given(job):
    train = [parse_tree("(TOP (NP (NN Rain)))")]
    assert rows("heights", ReportJob(job.model, job.gold, train)) == [(1, 1)]


def test_chunking_tells_recall_from_precision(job, monkeypatch):
    # A chunker that finds one noun phrase on the first level of this tree, and nothing else.
    tree = parse_tree("(TOP (S (NP (NNS Owls)) (VP (VBP eat) (NP (NNS mice)))))")
    guesses = iter([[Chunk(0, 1, "NP")], [], [], []])
    monkeypatch.setattr(Bio, "decode", lambda self, labels: next(guesses))
    table = {label: row for label, *row in rows("chunking", ReportJob(job.model, [tree]))}
    assert table["NP"] == pytest.approx([2, 50, 100, 200 / 3])
    assert table["all"] == pytest.approx([4, 25, 100, 40])
