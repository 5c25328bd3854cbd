import itertools

import pytest

from tests.treefold.support import CASCADE, MODELS, parser_of, summary
from treefold import InputError
from treefold._engine.batching import MAX_DEPTH
from treefold._parser import loaded_model

TEXTS = [
    "Dr. Okafor arrived late. The talk had begun.",
    "",
    "No stop at the end",
    " \n ",
    "  “Don’t go,” she said.\r\n\r\nHe went\nanyway. Nobody minded.",
    "Thanks!",
]


def summaries(results):
    return [[summary(each) for parse in parses for each in parse.nbest] for parses in results]


@pytest.mark.parametrize("settings", [{}, {"batch_size": 2}, {"batch_size": 1, "jobs": 2}])
def test_each_text_gets_what_parse_text_gives_it(settings):
    parser = parser_of(MODELS["span"])
    expected = [parser.parse_text(text, nbest=2) for text in TEXTS]
    assert list(map(len, expected)) == [2, 0, 1, 0, 3, 1]
    assert summaries(parser.pipe_text(iter(TEXTS), nbest=2, **settings)) == summaries(expected)


def test_texts_share_batches_and_a_long_one_is_cut_into_several(stubbed):
    model = loaded_model(stubbed)
    model.batch_tokens = 30
    results = list(stubbed.pipe_text(["We left."] * 4 + ["We left. " * 21]))
    assert list(map(len, results)) == [1, 1, 1, 1, 21]
    assert [len(batch.tokens) for batch in model.engine.batches] == [10, 10, 5]


def test_only_one_batch_of_texts_is_read_ahead(stubbed):
    numbers = itertools.count()
    results = stubbed.pipe_text((str(number) for number in numbers), batch_size=5)
    assert [parse.text for [parse] in itertools.islice(results, 7)] == list("0123456")
    assert next(numbers) == 10


def test_an_endless_run_of_empty_texts_is_still_lazy(stubbed):
    assert next(stubbed.pipe_text(itertools.repeat(""))) == []


@pytest.mark.parametrize("jobs, missing", [(1, None), (2, float("nan"))])
def test_results_before_a_missing_text_are_delivered(jobs, missing):
    results = parser_of(CASCADE).pipe_text(["One. Two.", "Three.", missing], jobs=jobs)
    assert [len(next(results)), len(next(results))] == [2, 1]
    with pytest.raises(InputError, match=f"text 3: a text must be a string, not {missing}"):
        next(results)


def test_a_column_is_taken_and_a_whole_data_frame_is_not():
    frame = pytest.importorskip("pandas").DataFrame({"text": ["One. Two.", ""]}, index=[7, 3])
    assert list(map(len, parser_of(CASCADE).pipe_text(frame["text"]))) == [2, 0]
    with pytest.raises(InputError, match="one column"):
        parser_of(CASCADE).pipe_text(frame)


def test_a_sentence_over_a_limit_is_named_by_its_text(stubbed):
    texts = ["Yes.", "It rained. A" + " a" * MAX_DEPTH + ". We left."]
    with pytest.warns(UserWarning, match="text 2, sentence 2: .* deeper than") as warned:
        _, parses = stubbed.pipe_text(texts)
    assert [parse.fallback for parse in parses] == [False, True, False]
    assert warned[0].filename == __file__


def test_a_line_can_be_a_paragraph():
    parser, text = parser_of(CASCADE), "A title\nWe left."
    assert len(parser.parse_text(text)) == 1
    [piped] = parser.pipe_text([text], paragraphs=True)
    for parses in (piped, parser.parse_text(text, paragraphs=True)):
        assert [parse.text for parse in parses] == ["A title", "We left."]


def test_html_is_taken_out_on_request_and_otherwise_draws_one_warning(recwarn):
    parser, text = parser_of(CASCADE), "<p>We <b>left</b>.</p>"
    [piped] = parser.pipe_text([text], html=True)
    for [parse] in (piped, parser.parse_text(text, html=True)):
        assert (parse.text, parse.leaves()[1].offsets) == ("We left.", (9, 13))
    list(parser.pipe_text(["No markup.", text, text]))
    parser.parse_text(text)
    places = [str(each.message).partition(" holds HTML")[0] for each in recwarn]
    assert places == ["text 2", "text 1"]
