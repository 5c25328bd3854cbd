"""Both engines on the committed cases of every parser."""

import random
from functools import cache

import pytest

from tests.conftest import REPOSITORY
from treefold._conformance.cases import read_expected
from treefold._conformance.comparison import compare
from treefold._conformance.golden import golden_models, read_trees
from treefold._models.families import NAMES, family
from treefold_trees.model.file import ModelFile

ROOT = REPOSITORY / "golden"
MODELS = golden_models(ROOT)
SUITES = {
    f"{model.parser}/{suite.path.stem}": (model, suite)
    for model in MODELS
    for suite in model.suites
}
REFERENCE_SAMPLE = 10
BATCHING_SAMPLE = 24
EXPOSED = {
    "cascade": ("sequence", "scores", "hypotheses"),
    "window": ("sequence", "proposals"),
    "boosted": ("frontier", "candidates", "scores"),
    "ccg": ("marginals", "categories", "cells", "roots"),
}

every_suite = pytest.mark.parametrize("name", SUITES)
trees = cache(lambda: read_trees(ROOT))


@cache
def engine(path, engine_name):
    return next(model for model in MODELS if model.path == path).engine(engine_name)


def check(name, engine_name, sample=None, batch_size=None):
    """A sample is seeded by what it is for, and comes in a shuffled order."""
    model, suite = SUITES[name]
    pairs = list(zip(*read_expected(suite.path), strict=True))
    if sample:
        pairs = random.Random(f"{name} {batch_size}").sample(pairs, min(sample, len(pairs)))
    cases, expected = zip(*pairs, strict=True)
    actual = suite.answers(engine(model.path, engine_name), cases, batch_size)
    outcome = compare(cases, expected, actual)
    assert not outcome.failures, outcome.report(3)


@every_suite
def test_runtime_gives_every_expected_answer(name):
    check(name, "runtime")


@pytest.mark.parametrize("name", [name for name in SUITES if not SUITES[name][1].stages])
@pytest.mark.parametrize("batch_size", [1, 7])
def test_runtime_ignores_batch_size_and_order(name, batch_size):
    check(name, "runtime", BATCHING_SAMPLE if batch_size > 1 else BATCHING_SAMPLE // 2, batch_size)


@every_suite
def test_reference_gives_the_expected_answers(name, pytestconfig):
    everything = pytestconfig.getoption("--all-cases", default=False)
    check(name, "reference", None if everything else REFERENCE_SAMPLE)


@pytest.mark.parametrize("name", [name for name in SUITES if SUITES[name][1].stages])
def test_the_reference_gives_every_stage_and_the_runtime_those_that_it_exposes(name):
    model, suite = SUITES[name]
    [case, *_], [expected, *_] = read_expected(suite.path)
    assert {stage.split()[-1] for stage in expected.stages} == set(suite.stages)
    for engine_name, kinds in ("reference", suite.stages), ("runtime", EXPOSED[model.parser]):
        [answer] = suite.answers(engine(model.path, engine_name), [case])
        assert list(answer.stages) == [s for s in expected.stages if s.split()[-1] in kinds]


@every_suite
def test_expected_file_holds_the_cases_that_are_listed(name):
    _, suite = SUITES[name]
    assert read_expected(suite.path)[0] == suite.cases(trees()), "regenerate the golden files"


@pytest.mark.parametrize("parser", NAMES)
def test_cases_cover_every_sentence_and_verified_option_set(parser):
    suites = [suite for model in MODELS if model.parser == parser for suite in model.suites]
    lines = {case.id for suite in suites for case in suite.cases(trees())}
    assert lines == set(range(1, len(trees()) + 1))
    for options in family(parser).verified_options:
        assert options in [suite.options for suite in suites]


def test_every_golden_file_is_listed():
    listed = {each.path for model in MODELS for each in (model, *model.suites)}
    listed.add(ROOT / "segmenter" / "english.jsonl")
    assert {*ROOT.glob("*/*.treefold"), *ROOT.glob("*/*.jsonl")} == listed


@pytest.mark.parametrize("model", MODELS, ids=lambda model: f"{model.parser}/{model.path.stem}")
def test_model_was_trained_without_the_held_out_sentences(model):
    manifest = ModelFile.open(model.path).manifest
    assert manifest["parser"] == model.parser
    assert manifest["preset"] == model.train.get("preset", "tuned")
    assert manifest["training"]["sentences"] <= len(trees()) - len(trees()) // model.hold_out
