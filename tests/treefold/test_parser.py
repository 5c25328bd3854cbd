import itertools
import multiprocessing
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import treefold
from tests.treefold.support import (
    CASCADE,
    MODELS,
    TREEBANK,
    each_model,
    parser_of,
    sentences,
    summary,
)
from treefold import InputError, Tree
from treefold._engine.batching import MAX_DEPTH, MAX_TOKENS
from treefold._parser import loaded_model
from treefold_trees.tree_batch import TreeBatch


@pytest.fixture
def parser():
    return parser_of(CASCADE)


def test_every_public_name_exists():
    assert all(getattr(treefold, name) for name in treefold.__all__)


@each_model
def test_results_do_not_depend_on_batches_or_processes(model):
    parser, inputs = parser_of(model), [*sentences(20), [], "A string, too.", " "]
    expected = [summary(parser.parse(sentence)) for sentence in inputs]
    for settings in ({}, {"batch_size": 7}, {"batch_size": 3, "jobs": 2}):
        assert list(map(summary, parser.pipe(iter(inputs), **settings))) == expected


@each_model
def test_eight_threads_give_the_single_threaded_trees(model):
    parser, inputs = treefold.load(model), [" ".join(tokens) for tokens in sentences(16)]

    def parse_from(first):
        parses = list(map(summary, parser.pipe(inputs[first:] + inputs[:first], batch_size=5)))
        return parses[-first:] + parses[:-first]

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with ThreadPoolExecutor(8) as threads:
            results = list(threads.map(parse_from, range(1, 9)))
    finally:
        sys.setswitchinterval(interval)
    assert results == [list(map(summary, parser_of(model).pipe(inputs)))] * 8


def test_each_parser_pickles_into_a_spawned_process():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        for parser in map(parser_of, MODELS.values()):
            remote = pool.map(parser.parse, sentences(10), chunksize=10)
            assert list(map(summary, remote)) == list(map(summary, parser.pipe(sentences(10))))


def test_a_pickled_parser_keeps_its_options_and_needs_no_file(tmp_path):
    copy = tmp_path / "copy.treefold"
    copy.write_bytes(CASCADE.read_bytes())
    pickled = pickle.dumps(treefold.load(copy, beam=3))
    copy.unlink()
    assert pickle.loads(pickled).options["beam"] == 3


def test_a_parse_pickles_without_its_batch(parser):
    first = next(parser.pipe(["Bees hum in June.", "Zebras graze."], beam=4, nbest=3))
    pickled = pickle.dumps(first.nbest[-1])
    assert b"Zebras" not in pickled
    assert summary(pickle.loads(pickled)) == summary(first.nbest[-1])
    assert pickle.loads(pickled).nbest == first.nbest


def test_writing_a_parse_builds_no_nodes(parser, monkeypatch):
    parse = parser.parse("The kettle (a red one) boiled.")
    with monkeypatch.context() as patch:
        patch.setattr(TreeBatch, "tree", None)
        written, tags = str(parse), parse.tags
    built = Tree("TOP", parse.children)
    assert (written, tags, parse) == (str(built), built.tags, built)


def test_offsets_point_into_the_users_text(parser):
    text = "  “Don’t go,” she said.\r\n\r\nHe went\nanyway. Nobody minded."
    parses = parser.parse_text(text)
    assert [text[slice(*parse.offsets)] for parse in parses] == [
        "“Don’t go,” she said.",
        "He went\nanyway.",
        "Nobody minded.",
    ]
    for parse in [*parses, parser.parse(text)]:
        assert [text[slice(*leaf.offsets)] for leaf in parse.leaves()] == parse.tokens


def test_nbest_is_distinct_and_best_first(parser):
    parse = parser.parse("She saw the man with a telescope.", beam=8, nbest=4)
    scores = [each.score for each in parse.nbest]
    assert parse.nbest[0] == parse
    assert 1 < len(set(parse.nbest)) == len(scores) <= 4
    assert scores == sorted(scores, reverse=True)


def test_tags_can_be_given_for_some_sentences(parser):
    tags = [["ODD", "VBP"], None]
    given, own = parser.pipe([["Dogs", "bark"]] * 2, tags=tags)
    assert given.tags == tags[0]
    assert own == parser.parse(["Dogs", "bark"])


def test_constraints_reach_the_parser_that_takes_them():
    parser, tokens = parser_of(MODELS["ccg"]), ["She", "saw", "the", "man", "with", "a", "dog", "."]
    wanted = [(1, 4), (2, 7)]
    parses = parser.pipe([tokens] * 2, constraints=[[span] for span in wanted])
    for span, parse in zip(wanted, parses, strict=True):
        assert span in [node.span for node in parse.phrases()]
        assert parse.categories == parse.details["categories"] == parse.tags
    with pytest.raises(InputError, match=r"\(3, 9\) is not a span of 8 tokens"):
        parser.parse(tokens, constraints=[(3, 9)])


def test_pipe_reads_only_one_batch_ahead(stubbed):
    numbers = itertools.count()
    parses = stubbed.pipe(([str(number)] for number in numbers), batch_size=5)
    assert [parse.tokens for parse in itertools.islice(parses, 7)] == [[str(n)] for n in range(7)]
    assert next(numbers) == 10


def test_batches_are_bounded_in_tokens(stubbed):
    loaded_model(stubbed).batch_tokens = 30
    assert len(list(stubbed.pipe([["a"] * 10] * 10))) == 10
    assert [len(batch.tokens) for batch in loaded_model(stubbed).engine.batches] == [3, 3, 3, 1]


def test_a_reused_list_does_not_change_earlier_results(parser):
    def reusing():
        tokens = []
        for word in ("one", "two"):
            tokens[:] = [word]
            yield tokens

    assert [parse.tokens for parse in parser.pipe(reusing())] == [["one"], ["two"]]


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("third, tags", [(None, None), (["a", "b"], [None, None, ["DT"]])])
def test_results_before_a_bad_sentence_are_delivered(parser, jobs, third, tags):
    parses = parser.pipe(["One.", "Two.", third], tags=tags, jobs=jobs)
    assert [next(parses).tokens[0], next(parses).tokens[0]] == ["One", "Two"]
    with pytest.raises(InputError, match="sentence 3: "):
        next(parses)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda p: p.parse("a", bean=2), "no option 'bean'; its options are .*beam"),
        (lambda p: p.parse("a", beam=0), "beam must be at least 1, not 0"),
        (lambda p: p.parse("a", beam=1.5), "beam must be a whole number"),
        (lambda p: p.parse("a", beam=True), "beam must be a whole number"),
        (lambda p: p.parse(b"a"), "a string or a list of strings"),
        (lambda p: p.parse(["a", 1]), "a string or a list of strings"),
        (lambda p: p.parse(["a"], tags=["DT", "NN"]), "2 tags for the 1 tokens"),
        (lambda p: p.parse(["a"], constraints=[(0, 1)]), "takes no constraints"),
        (lambda p: p.pipe("One string."), "use parse or parse_text"),
        (lambda p: p.pipe_text("One string."), "use parse_text"),
        (lambda p: p.parse_text(["One.", "Two."]), "not list; for many texts use pipe_text"),
        (lambda p: p.pipe_text([], bean=2), "no option 'bean'"),
        (lambda p: p.pipe_text([], batch_size=0), "batch_size must be at least 1"),
        (lambda p: treefold.evaluate(["(NN a)"], [p.parse("a")]), "not <class 'str'>"),
        (lambda p: p.pipe([], beam=-1), "beam must be at least 1"),
        (lambda p: p.pipe([], jobs=0), "jobs must be at least 1"),
        (lambda p: list(p.pipe(["a", "b"], tags=[None])), "tags has fewer items"),
        (lambda p: list(p.pipe(["a"], tags=[None, None])), "tags has more items"),
        (lambda p: treefold.load(CASCADE, engine="gpu"), "engine must be one of"),
    ],
)
def test_mistakes_are_named(parser, call, message):
    with pytest.raises(InputError, match=message):
        call(parser)


@each_model
def test_a_sentence_over_the_limit_is_refused_or_flagged(model):
    parser, long = parser_of(model), ["word"] * (MAX_TOKENS + 1)
    with pytest.raises(InputError, match="20,001 tokens and the limit is 20,000"):
        parser.parse(long)
    with pytest.warns(UserWarning, match="sentence 2: the sentence has 20,001 tokens"):
        before, flat, after = parser.pipe([["Yes"], long, ["No"]])
    assert (before.tokens, flat.tokens, after.tokens) == (["Yes"], long, ["No"])
    assert flat.fallback and "limit" in flat.refused and len(flat.children) == len(long)


def test_the_depth_limit_is_what_nltk_can_read(stubbed):
    nltk = pytest.importorskip("nltk")
    deepest = ["a"] * (MAX_DEPTH - 2)
    assert nltk.Tree.fromstring(str(stubbed.parse(deepest))).label() == "TOP"
    with pytest.raises(InputError, match="deeper than the limit"):
        stubbed.parse([*deepest, "a"])


def test_evaluate_scores_parses_against_read_trees(parser):
    gold = list(treefold.read_trees(TREEBANK))[:20]
    assert treefold.evaluate(gold, gold)["f1"] == 100
    flat = [Tree("TOP", tree.leaves()) for tree in gold]
    assert treefold.evaluate(gold, flat)["recall"] == 0
    assert treefold.evaluate(gold, parser.pipe(tree.words for tree in gold))["f1"] > 50
