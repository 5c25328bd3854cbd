import json
import pickle
import warnings

import pytest

import treefold
from tests.export.span.support import MODEL
from tests.segmenting import odd_texts, saved, segmenting_model
from tests.treefold.support import fail, invoke, succeed
from treefold._input.formats import prose_chunks, sentences_of
from treefold._text import learned
from treefold._text.learned import load_tokeniser, segmenter_of

TEXT = "Dr. Lund didn't pay. See www.example.com/a-b now!\nWe left.\n"


@pytest.fixture(scope="module")
def erratic(tmp_path_factory):
    """Its tokens cannot be mistaken for the rules'."""
    return saved(segmenting_model(erratic=True), tmp_path_factory.mktemp("learned"))


def spans_of(texts):
    found = segmenter_of(segmenting_model(erratic=True), "runtime").segment(texts)
    return [sentence for own in found for sentence in own]


def tokens_of(texts):
    return [[text[a:b] for a, b in each] for text in texts for each in spans_of([text])]


@pytest.mark.filterwarnings("ignore:some text is in a script without spaces")
@pytest.mark.parametrize("size", [7, 100, 900])
def test_where_blocks_end_makes_no_difference(size, monkeypatch):
    monkeypatch.setattr(learned, "_BLOCK", size)
    monkeypatch.setattr(learned, "LONGEST_SENTENCE", 400)
    tokeniser = load_tokeniser(segmenting_model(erratic=True), "runtime", "learned")
    text = "".join(odd_texts(3, 250, size, 0.004))
    chunks = list(prose_chunks([text], "file", tokeniser, size))
    found = [each for chunk in chunks for each in sentences_of(chunk, tokeniser)]
    assert len(chunks) > 1
    assert [each.offsets for each in found] == spans_of([text])
    assert [each.line for each in found] == [1 + text.count("\n", 0, s.start) for s in found]
    assert [each.offsets for each in tokeniser.split(text)] == spans_of([text])


def test_a_blank_line_settles_what_came_before_it():
    tokeniser = load_tokeniser(segmenting_model(), "runtime", "learned")
    blocks = iter([("It rained.\n", False), ("\nWe", False), (" left.", True)])
    assert next(tokeniser.stream(blocks, False)).spans == [(0, 10)]
    assert list(blocks) == [(" left.", True)]


@pytest.mark.parametrize("engine", ["runtime", "reference"])
def test_load(erratic, engine):
    parser = pickle.loads(pickle.dumps(treefold.load(erratic, engine=engine, segmenter="learned")))
    assert [parse.tokens for parse in parser.parse_text(TEXT)] == tokens_of([TEXT])
    by_text = parser.pipe_text([TEXT, "", "Go."])
    assert [parse.tokens for own in by_text for parse in own] == tokens_of([TEXT, "Go."])
    assert parser.parse(TEXT).tokens == [token for each in tokens_of([TEXT]) for token in each]


def test_the_rules_are_the_default(erratic):
    found = [parse.tokens for parse in treefold.load(erratic).parse_text(TEXT)]
    assert found == [parse.tokens for parse in treefold.load(MODEL).parse_text(TEXT)]
    assert found != tokens_of([TEXT])


def test_the_command_uses_it_on_every_kind_of_raw_text(erratic):
    def tokens(kind, text):
        flags = "--segmenter=learned", "--output=jsonl", f"--input={kind}"
        lines = succeed("parse", "-m", erratic, *flags, stdin=text).splitlines()
        return [json.loads(line)["tokens"] for line in lines]

    lines = TEXT.splitlines()
    records = "".join(json.dumps({"text": line}) + "\n" for line in lines)
    assert tokens("text", TEXT) == tokens_of([TEXT])
    assert tokens("paragraphs", TEXT) == tokens("jsonl", records) == tokens_of(lines)
    assert tokens("markdown", "# We left.") == tokens_of(["We left."])
    assert tokens("lines", TEXT) == [
        [token for each in tokens_of([line]) for token in each] for line in lines
    ]


def test_mistakes(erratic):
    assert "has no learned segmenter" in fail("parse", "-m", MODEL, "--segmenter=learned")
    with pytest.raises(treefold.InputError, match="rules, learned"):
        treefold.load(erratic, segmenter="neural")
    with pytest.raises(treefold.InputError, match="only the rules take abbreviations"):
        treefold.load(erratic, segmenter="learned", abbreviations=["Kapt."])


@pytest.mark.parametrize("segmenter", ["rules", "learned"])
def test_a_script_without_spaces_draws_one_warning(erratic, segmenter):
    text = "猫が寝ている。\n\nแมวนอนอยู่\n"
    result = invoke("parse", "-m", erratic, "--segmenter", segmenter, stdin=text)
    [line] = result.stderr.splitlines()
    assert "script without spaces" in line
    parser = treefold.load(erratic, segmenter=segmenter)
    with warnings.catch_warnings(action="error"):
        parser.parse("Tokyo is 東京 and Seoul is 서울특별시.")
        parser.parse(["予算委員会"])
