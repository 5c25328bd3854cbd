"""The runtime against the reference, on input that the golden cases do not have."""

import numpy as np
import pytest

import treefold
from treefold._families.cascade import FAMILY
from treefold._models.families import TrainingJob
from treefold_runtime.cascade import search
from treefold_trees.formats.penn import parse_tree
from treefold_trees.heads import HeadRules
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.tree import fold

AWKWARD = [["."], ["zz"] * 6, ["the", "dog", "and"] * 2, ["TOP", "NP", "yes", "雪"], [",", ","]]
OPTIONS = [{"beam": 1, "nbest": 1}, {"beam": 3, "nbest": 1}, {"beam": 1, "nbest": 3}]
LIMITS = [{"most_levels": 2}, {"most_stalls": 1}, {"most_work": 1}]


@pytest.fixture(params=["paper", "tuned"])
def model(request, golden):
    return ModelFile.open(golden / "cascade" / f"{request.param}.treefold")


def agreed(model, batch, options):
    fast = FAMILY.runtime(model).parse(batch, options)
    plain = FAMILY.reference(model).parse(batch, options)
    assert fast.bracketed(batch.tokens) == plain.bracketed(batch.tokens)
    for column in ("sentences", "heads", "fallbacks"):
        np.testing.assert_array_equal(getattr(fast, column), getattr(plain, column))
    np.testing.assert_allclose(fast.scores, plain.scores, atol=1e-5)
    return fast


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_repeated_and_unknown_words(model, options):
    assert set(agreed(model, Batch(AWKWARD), options).sentences) == set(range(len(AWKWARD)))


@pytest.mark.parametrize("options", OPTIONS[:2], ids=str)
def test_unknown_given_tags_stay_in_the_tree(model, options):
    words, tags = ["Rain", "fell", "hard"], ["NOUN", "VBD", "NP"]
    assert agreed(model, Batch([words], [tags]), options).tree(0, words).tags == tags


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("limit", LIMITS, ids=str)
def test_a_derivation_over_a_limit_is_a_flagged_fallback(model, options, limit):
    model.manifest["search"].update(limit)
    assert agreed(model, Batch([*AWKWARD, ["It", "rained"]]), options).fallbacks.any()


@pytest.mark.parametrize("limit", [{}, *LIMITS], ids=str)
def test_a_sentence_alone_gets_exactly_the_parse_that_it_gets_in_a_batch(model, limit):
    model.manifest["search"].update(limit)
    sentences = [*AWKWARD, ["It", "rained"], ["the", "dog", "barked", ",", "and"] * 9]
    together = FAMILY.runtime(model).parse(Batch(sentences), OPTIONS[0])
    for number, words in enumerate(sentences):
        alone = agreed(model, Batch([words]), OPTIONS[0])
        assert str(alone.tree(0, words)) == str(together.tree(number, words))
        assert alone.scores[0] == together.scores[number]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_a_model_without_a_work_limit_parses_with_none(model, options):
    model.manifest["search"]["most_work"] = model.manifest["search"]["most_levels"]
    unlimited = agreed(model, Batch(AWKWARD), options).bracketed(AWKWARD)
    del model.manifest["search"]["most_work"]
    assert agreed(model, Batch(AWKWARD), options).bracketed(AWKWARD) == unlimited
    assert len(agreed(model, Batch(AWKWARD[2:3]), options))


def test_a_long_sentence_that_shortens_slowly_takes_few_levels():
    words = ["he", "said", "that"] * 300
    parse = treefold.load("cascade").parse(words, beam=1)
    levels = fold(parse, lambda _, below: max(below, default=-1) + 1)
    assert parse.fallback and parse.words == words and 12 < levels < 25


def test_scoring_a_level_in_parts_changes_nothing(model, monkeypatch):
    monkeypatch.setattr(search, "_POSITIONS_AT_ONCE", 7)
    assert len(agreed(model, Batch(AWKWARD), OPTIONS[1])) == len(AWKWARD)


@pytest.mark.parametrize("preset", ["paper", "tuned"])
@pytest.mark.parametrize(
    "texts",
    [
        ["(TOP (IP (N hund) (V bellt)) (P .))", "(TOP (N katze))", "(TOP (IP (V lauf)))"],
        ["(TOP (A a))"],
    ],
    ids=["several children under the root", "no phrases"],
)
def test_a_tiny_foreign_treebank_is_learned(preset, texts):
    trees = list(map(parse_tree, texts)) * 4
    rules = HeadRules.derive(trees)
    model = ModelFile({"seed": 0, "head_rules": rules.to_json()})
    FAMILY.train(TrainingJob(trees, [], preset, rules, options={"iterations": 12}), model)
    batch = Batch([*(tree.words for tree in trees[: len(texts)]), ["neu", "wort"]])
    for options in OPTIONS[:2]:
        assert agreed(model, batch, options).bracketed(batch.tokens)[:-1] == texts
