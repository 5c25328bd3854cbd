import random

import pytest

from tests.reference.boosted.support import MODELS, golden_model, short_trees
from treefold._models.opening import open_model
from treefold_reference.boosted.tuned.parser import open_parser
from treefold_runtime.boosted.parser import BoostedParser
from treefold_trees.formats.treebank import load_treebank
from treefold_trees.model.engine import Batch

ODD_TAGS = ["NN", "DT", "VBD", "IN", "RP", ",", ".", "``", "''", "NP", "TOP", "never seen"]


def answers(engine, batch, budget):
    forest = engine.parse(batch, {"budget": budget})
    analyses = [forest.analysis(i, words) for i, words in enumerate(batch.tokens)]
    return [(each, [node.head for node in each.tree.phrases()]) for each in analyses]


@pytest.mark.parametrize("name", MODELS)
def test_the_engines_agree_on_odd_tags_and_cut_sentences(name, monkeypatch):
    model, rng = golden_model(name), random.Random(name)
    monkeypatch.setitem(model.manifest["settings"], "longest_piece", 4)
    tags = [rng.choices(ODD_TAGS, k=rng.randint(1, 9)) for _ in range(10)]
    tags += [["."], ["``", "''"], ["``", "RP", "."]]
    batch = Batch([rng.choices(["the", "Of", "zzz"], k=len(each)) for each in tags], tags)
    found = answers(BoostedParser(model), batch, 500)
    assert found == answers(open_parser(model), batch, 500)
    assert [each.tree.tags for each, _ in found] == tags
    assert {each.fallback for each, _ in found} == {True, False}


@pytest.mark.parametrize(("name", "budget"), [("default", 400), ("paper-bottom-up", 20_000)])
def test_results_do_not_depend_on_the_batch(name, budget):
    parser, sentences = BoostedParser(golden_model(name)), [t.words for t in short_trees(8)]
    together = answers(parser, Batch(sentences), budget)
    assert together == [answers(parser, Batch([words]), budget)[0] for words in sentences]


def test_a_larger_budget_never_gives_a_worse_score_and_proves_more():
    parser = BoostedParser(golden_model("default"))
    batch = Batch([tree.words for tree in short_trees(40, 15)])
    greedy, full = (parser.parse(batch, {"budget": budget}) for budget in (0, 10_000))
    assert (full.scores >= greedy.scores).all()
    assert (full.scores > greedy.scores).any()
    assert (full.scores == greedy.scores)[greedy.details["optimal"]].all()
    assert sum(full.details["optimal"]) > sum(greedy.details["optimal"])


def test_work_grows_linearly_up_to_2000_tokens(golden):
    words = [word for tree in load_treebank([golden / "treebank.mrg"])[0] for word in tree.words]
    batch = Batch([words[:500], words[:500] * 4])
    (short, _), (long, _) = answers(BoostedParser(golden_model("default")), batch, 0)
    assert long.tree.words == batch.tokens[1]
    assert long.fallback
    assert long.details["inferences"] < 5 * short.details["inferences"]


def test_the_engines_agree_on_masc_with_the_bundled_model(shared_data):
    trees = [
        tree for tree in load_treebank([shared_data / "masc/dev.mrg"])[0] if tree.span[1] <= 15
    ]
    model, batch = open_model("boosted"), Batch([tree.words for tree in trees[::60]])
    assert answers(BoostedParser(model), batch, 5000) == answers(open_parser(model), batch, 5000)
