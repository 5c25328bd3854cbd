import math
import pickle

import numpy as np
import pytest

import treefold
from treefold._families.span.long_sentences import cuts
from treefold._parser import loaded_model
from treefold_reference.span.presets import SMALL

WORDS = "The old man saw the dog in the park with a telescope .".split()  # noqa: SIM905


@pytest.fixture(scope="module")
def model(golden):
    return golden / "span" / "tuned.treefold"


@pytest.fixture(scope="module", params=["runtime", "reference"])
def parser(request, model):
    return treefold.load(model, engine=request.param)


def spans(tree):
    return {phrase.span for phrase in tree.phrases()[1:]}


def test_the_n_best_are_distinct_and_their_probabilities_fall(parser):
    parses = parser.parse(WORDS, nbest=40).nbest
    scores = [each.score for each in parses]
    assert len(set(map(str, parses))) == 40
    assert scores == sorted(scores, reverse=True)
    assert 0 < sum(map(math.exp, scores)) <= 1
    assert (parses[0], scores[0]) == (parser.parse(WORDS), parser.parse(WORDS).score)


def test_a_short_sentence_gives_the_few_trees_that_it_has(parser):
    assert len(parser.parse(["Dogs", "bark"], nbest=100).nbest) == 4


def test_every_phrase_has_a_probability(parser):
    probabilities = [phrase.probability for phrase in parser.parse(WORDS).phrases()]
    assert all(0 < each <= 1 for each in probabilities)
    assert len(set(probabilities)) > 3


def test_constraints_become_phrases_in_every_tree(parser):
    odd = [(2, 5), (3, 4), (8, 11)]
    assert not spans(parser.parse(WORDS)) & {odd[0], odd[2]}
    assert all(
        spans(each) >= set(odd) for each in parser.parse(WORDS, constraints=odd, nbest=9).nbest
    )


def test_crossing_constraints_are_refused(parser):
    with pytest.raises(treefold.InputError, match=r"constraints \(1, 4\) and \(3, 6\) cross"):
        parser.parse(WORDS, constraints=[(3, 6), (0, 9), (1, 4)])
    results = parser.pipe([WORDS] * 2, constraints=[None, [(0, 2), (1, 3)]])
    assert next(results).words == WORDS
    with pytest.raises(treefold.InputError, match="sentence 2: the constraints"):
        next(results)


@pytest.mark.parametrize("words", [WORDS, ["Run"]])
def test_the_root_can_be_given(parser, words):
    for label in ("NP", "PP"):
        assert [child.label for child in parser.parse(words, root=label).children] == [label]


def test_a_root_that_the_model_lacks_is_refused_on_loading(model):
    with pytest.raises(treefold.InputError, match=r"one of the model's labels \(ADJP, .*not 'np'"):
        treefold.load(model, root="np")


def test_given_tags_are_kept_and_sway_the_scores(parser):
    tags = ["NN"] * len(WORDS)
    given = parser.parse(WORDS, tags=tags)
    assert given.tags == tags
    assert given.score != parser.parse(WORDS).score


def test_function_tags_change_the_labels_alone(parser):
    plain, tagged = parser.parse(WORDS), parser.parse(WORDS, function_tags=True)
    assert tagged.phrases("NP")[0].functions == ("SBJ",)
    assert not any(node.functions for node in plain.walk())
    assert [(n.label, n.span, n.head) for n in plain.walk()] == [
        (n.label.partition("-")[0], n.span, n.head) for n in tagged.walk()
    ]


def test_the_beam_changes_nothing(parser):
    assert parser.parse(WORDS, beam=1) == parser.parse(WORDS, beam=50)


def test_an_answer_does_not_depend_on_its_batch(model, golden):
    parser = treefold.load(model)
    sentences = [tree.words for tree in treefold.read_trees(golden / "treebank.mrg")]
    together = [(str(each), each.score) for each in parser.pipe(sentences)]
    apart = [(str(each), each.score) for each in parser.pipe(sentences[::-1], batch_size=3)]
    assert together == apart[::-1]


def test_a_long_sentence_is_cut_after_its_full_stops_and_flagged(model):
    parser = treefold.load(model, nbest=2)
    before, long, after = parser.pipe([WORDS, WORDS * 40, WORDS * 15])
    assert (before.fallback, long.fallback, after.fallback) == (False, True, False)
    assert [len(each.nbest) for each in (before, long, after)] == [2, 1, 2]
    assert long.words == WORDS * 40
    assert [piece.span for piece in long.children] == [(0, 195), (195, 390), (390, 520)]
    assert long.children[1].words[0] == "The"
    assert long.score == pytest.approx(2 * after.score + parser.parse(WORDS * 10).score)
    assert pickle.loads(pickle.dumps(long)) == long


def test_a_long_sentence_keeps_its_constraints_tags_and_root(model):
    wanted, tags = [(190, 205), (3, 400), (3, 450), (410, 411)], ["NN", "VB"] * 260
    parse = treefold.load(model).parse(WORDS * 40, constraints=wanted, tags=tags, root="FRAG")
    assert spans(parse) >= set(wanted)
    assert parse.tags == tags
    assert [child.label for child in parse.children] == ["FRAG"]


def test_pieces_cover_any_sentence_and_cut_no_constraint():
    rng = np.random.default_rng(0)
    for _ in range(30):
        tokens = list(rng.choice(["a", ",", "."], int(rng.integers(1, 900)), p=[0.98, 0.01, 0.01]))
        ends = sorted(set(rng.integers(0, len(tokens) + 1, 8).tolist()))
        constraints = list(zip(ends[::2], ends[1::2], strict=False))
        found = cuts(tokens, constraints, SMALL)
        assert (found[0], found[-1]) == (0, len(tokens))
        assert 0 < min(np.diff(found)) <= max(np.diff(found)) <= SMALL.longest_piece
        for start, end in constraints:
            assert {start, end} <= set(found) or not any(start < cut < end for cut in found)


def test_threads_give_the_same_trees_and_a_missing_provider_is_named(model):
    assert treefold.load(model, threads=2).parse(WORDS) == treefold.load(model).parse(WORDS)
    with pytest.raises(treefold.InputError, match=r"no provider 'Abacus'.*CPUExecutionProvider"):
        treefold.load(model, providers=["Abacus"])


def test_a_batch_too_large_for_one_chart_gives_the_same_parses(golden, monkeypatch):
    parser = treefold.load(golden / "span" / "tuned.treefold", nbest=2, function_tags=True)
    sentences = [tree.words for tree in treefold.read_trees(golden / "treebank.mrg")][:30]

    def results():
        parses = [each for parse in parser.pipe(sentences) for each in parse.nbest]
        return [(str(p), p.score, p.fallback, [n.probability for n in p.walk()]) for p in parses]

    together, sizes, parse = results(), [], loaded_model(parser).engine._parser.parse
    monkeypatch.setattr("treefold._families.span.engine._MOST_CELLS", 1000)
    monkeypatch.setattr("treefold._families.span.long_sentences._CELLS_A_GROUP", 1000)
    monkeypatch.setattr(
        loaded_model(parser).engine._parser,
        "parse",
        lambda b, o: sizes.append(len(b.tokens)) or parse(b, o),
    )
    assert results() == together
    assert len(sizes) > 1
