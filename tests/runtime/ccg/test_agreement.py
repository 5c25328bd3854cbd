"""The runtime against the reference, on sentences and options that make the search work hard."""

import random
from functools import cache

import pytest

from tests.conftest import REPOSITORY
from treefold_reference.ccg.parser import Parser as Paper
from treefold_reference.ccg.tuned.parser import TunedParser as Reference
from treefold_runtime.ccg import chart, parser, viterbi
from treefold_trees.formats.treebank import load_treebank
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import Options

MARKS = [(mark, ":") for mark in ("(", ")", '"', '"', ";", ":", "--", ",", ".", "?")]
each_preset = pytest.mark.parametrize("preset", ["paper", "tuned"])


@cache
def engines(preset, **settings):
    model = ModelFile.open(REPOSITORY / "golden" / "ccg" / f"{preset}.treefold")
    model.manifest["settings"] |= {"categories_per_word": 4, **settings}
    return model.manifest["defaults"], Reference(model), parser.Parser(model)


@cache
def tagged_sentences():
    trees = load_treebank([REPOSITORY / "golden" / "treebank.mrg"])[0]
    return [list(zip(tree.words, tree.tags, strict=True)) for tree in trees]


def damaged_batch(seed, count=8, longest=10):
    """Stretches of golden sentences with marks and unknown words thrown in, and random spans."""
    rng, sentences, constraints = random.Random(seed), [], []
    for sentence in rng.sample(tagged_sentences(), count):
        start = rng.randrange(2) if len(sentence) > 1 else 0
        pairs = sentence[start : start + rng.randint(1, longest)]
        for _ in range(rng.randrange(4)):
            pairs.insert(rng.randint(0, len(pairs)), rng.choice([*MARKS, ("zzyx", "NEW")]))
        sentences.append(pairs)
        ends = range(len(pairs) + 1)
        constraints.append([tuple(sorted(rng.sample(ends, 2))) for _ in range(rng.randrange(3))])
    words, tags = ([[pair[i] for pair in each] for each in sentences] for i in (0, 1))
    return Batch(words, tags, constraints)


def results(engine, batch, options):
    forest = engine.parse(batch, options)
    sentences = [batch.tokens[i] for i in forest.sentences]
    trees = [forest.tree(i, words) for i, words in enumerate(sentences)]
    heads = [[node.head for node in tree.walk()] for tree in trees]
    return list(zip(trees, heads, forest.scores, forest.fallbacks, strict=True))


@each_preset
@pytest.mark.parametrize("seed", range(8))
def test_the_engines_agree_under_any_options(preset, seed):
    rng = random.Random(seed)
    released = seed % 3 == 0
    defaults, reference, runtime = engines(
        preset, repair_by_level=released, chart_order_counts=released
    )
    options = defaults | {
        "repair": seed % 4 != 3,
        "order": ["beta", "probability", "chart", "random", "chart"][seed % 5],
        "repair_growth": rng.choice([0.0, 0.5, 3.0]),
        "punctuation_constraints": seed % 3 != 2,
        "chunk_constraints": seed % 2 == 1,
        "beam": rng.choice([0, 1, 3]),
        "beam_shortest": rng.choice([2, 3]),
        "beam_longest": rng.choice([4, 99]),
        "chart_limit": rng.choice([150, 2000]),
        "nbest": rng.choice([1, 7]),
    }
    batch = damaged_batch(seed)
    assert results(runtime, batch, options) == results(reference, batch, options)


@pytest.mark.parametrize("nbest", [1, 20])
def test_the_engines_break_ties_alike(nbest):
    """With no weights at all, every derivation ties."""
    model = ModelFile.open(REPOSITORY / "golden" / "ccg" / "tuned.treefold")
    model.manifest["settings"] |= {"supertag_weight": 0.0, "heads_per_entry": 2}
    for name in model.manifest["templates"]:
        if name.startswith("derivation/"):
            model.manifest["templates"][name] = []
    batch, options = damaged_batch(0, count=16), model.manifest["defaults"] | {"nbest": nbest}
    assert results(parser.Parser(model), batch, options) == results(
        Reference(model), batch, options
    )


@each_preset
def test_results_do_not_depend_on_the_batch_or_on_block_sizes(preset, monkeypatch):
    options, _, runtime = engines(preset)
    batch, options = damaged_batch(20, count=6), options | {"nbest": 3}
    together = results(runtime, batch, options)
    for module, name in [(chart, "_PAIRS_AT_ONCE"), (viterbi, "_PAIRS_AT_ONCE")]:
        monkeypatch.setattr(module, name, 30)
    monkeypatch.setattr(parser, "_ENTRIES_AT_ONCE", 1)
    assert results(runtime, batch, options) == together


def test_long_sentences_are_cut_alike_and_flagged():
    options, reference, runtime = engines("tuned", longest_piece=6)
    batch = damaged_batch(21, longest=25)
    found = results(runtime, batch, options)
    assert found == results(reference, batch, options)
    assert results(runtime, batch, options | {"nbest": 3}) == results(
        reference, batch, options | {"nbest": 3}
    )
    for words, (tree, _, _, fallback) in zip(batch.tokens, found, strict=True):
        assert tree.words == words
        assert max(len(fragment.words) for fragment in tree.children) <= 6
        assert fallback == (len(tree.children) > 1)


@pytest.mark.parametrize("repair", [True, False])
def test_the_papers_parser_alone_gives_the_runtimes_answers(repair):
    settings = {"categories_per_word": 1000, "repair_by_level": False, "chart_order_counts": False}
    _, reference, runtime = engines("paper", **settings)
    paper, options = Paper(reference.model), Options(repair=repair, chart_limit=2000)
    batch = damaged_batch(3, longest=6)
    sentences = zip(batch.tokens, batch.tags, batch.constraints, strict=True)
    outcomes = [paper.parse_sentence(words, tags, options, at) for words, tags, at in sentences]
    assert any(each.effort.categories for each in outcomes)
    assert [(each.derivation.to_tree(), each.score) for each in outcomes] == [
        (tree, score) for tree, _, score, _ in results(runtime, batch, vars(options))
    ]
