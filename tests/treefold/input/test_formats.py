import gzip
import pickle
import random
from itertools import islice, pairwise, repeat

import pytest

from tests.treefold.input.support import read_sentences
from tests.treefold.text.samples import random_texts
from treefold._input.formats import prose_chunks, read_chunks, sentences_of
from treefold._text import splitter
from treefold._text.tokeniser import Tokeniser
from treefold_trees.errors import InputError

TOKENISER = Tokeniser()


def conllu(*rows):
    return "".join(f"{id}\t{form}\t_\tX\t{tag}\t_\t_\t_\t_\t_\n" for id, form, tag in rows)


SAMPLES = {
    "text": "Zoë’s here. She\nwaves.\n\nBye\n",
    "paragraphs": "Zoë’s here. She\nwaves.\n\nBye\n",
    "lines": "Zoë’s here. She waves.\n\nBye\n",
    "tokens": "Zoë ’s here .\n\nBye\n",
    "tagged": "Zoë/NNP waves/VBZ\n\nBye/UH\n",
    "conllu": conllu((1, "Zoë", "NNP"), (2, "waves", "VBZ")) + "\n" + conllu((1, "Bye", "UH")),
    "penn": "( (S (NP (NNP Zoë))\n     (VP (VBZ waves))))\n(TOP (INTJ (UH Bye)))\n",
}


@pytest.fixture
def read(tmp_path):
    def read(content, input_format, **settings):
        path = tmp_path / "in"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_sentences(path, input_format, TOKENISER, **settings)

    return read


def test_prose_has_offsets_in_the_file(read):
    found = [(each.tokens, each.line, each.offsets[0]) for each in read(SAMPLES["text"], "text")]
    assert found == [
        (["Zoë", "’s", "here", "."], 1, (0, 3)),
        (["She", "waves", "."], 1, (12, 15)),
        (["Bye"], 4, (24, 27)),
    ]


@pytest.mark.parametrize("input_format", ["lines", "tokens", "tagged"])
def test_line_formats_answer_every_line(read, input_format):
    sentences = list(read("\na/B\u2028c/D e/F\x0cg/H\n \t\x0c\n  i/J", input_format))
    assert [bool(each.tokens) for each in sentences] == [False, True, False, True]
    assert [each.line for each in sentences] == [1, 2, 3, 4]
    assert sentences[3].offsets[0] == (2, 5 if input_format == "tokens" else 3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("input_format", "expected"),
    [
        ("text", [(1, 4, "Owls"), (1, 13, "They hoot on")]),
        ("paragraphs", [(1, 4, "Owls"), (1, 13, "They hoot"), (2, 30, "on")]),
        ("lines", [(1, 4, "Owls They hoot"), (2, 0, "on")]),
    ],
)
def test_html_is_taken_out_of_a_file(read, input_format, expected):
    found = read("<h1>Owls</h1>They <i>hoot</i>\non\n", input_format, html=True)
    assert [(each.line, each.offsets[0][0], " ".join(each.tokens)) for each in found] == expected


def test_tokens_are_never_cut_again(read):
    (sentence,) = read("don't  10\xa0000\tgene(s). \xa0 a\\\n", "tokens")
    assert sentence.tokens == ["don't", "10\xa0000", "gene(s).", "\xa0", "a\\"]


def test_no_break_spaces_part_tokens_when_nothing_else_does(read):
    (sentence,) = read(" We\xa0left\xa0.\n", "tokens")
    assert sentence.tokens == ["We", "left", "."]


def test_a_tag_follows_the_last_slash(read):
    (sentence,) = read("1/2/CD CD/NN //SYM\n", "tagged")
    assert (sentence.tokens, sentence.tags) == (["1/2", "CD", "/"], ["CD", "NN", "SYM"])
    assert sentence.offsets == [(0, 3), (7, 9), (13, 14)]


def test_conllu_gives_syntactic_words(read):
    rows = [("1-2", "won't", "_"), (1, "wo", "MD"), (2, "n't", "RB"), ("2.1", "go", "VB")]
    content = "# text = won't\n" + conllu(*rows) + "\n\n" + conllu((1, "#", "_"), (2, "a b", "X"))
    assert [(each.tokens, each.tags, each.line) for each in read(content, "conllu")] == [
        (["wo", "n't"], ["MD", "RB"], 3),
        (["#", "a b"], None, 8),
    ]


def test_penn_gives_words_without_traces(read):
    (sentence,) = read("\n(S (NP-SBJ (-NONE- *)) (VP (VB Go) (-RRB- -RRB-)))\n", "penn")
    assert (sentence.tokens, sentence.tags, sentence.line) == (["Go", ")"], ["VB", "-RRB-"], 2)
    assert sentence.offsets is None


@pytest.mark.parametrize(
    ("input_format", "content", "message"),
    [
        ("tagged", "ok/UH\na/DT cat\n", "in:2: expected word/TAG but found 'cat'"),
        ("tagged", "ok/UH\ncat/\n", "in:2: expected word/TAG"),
        ("conllu", conllu((1, "ok", "UH")) + "\n1\tcat\n", "in:3: expected 10 CoNLL-U columns"),
        (
            "conllu",
            conllu((1, "ok", "UH")) + "\n" + conllu((1, "a", "_")) * 2,
            "in:4: .*blank line",
        ),
        ("conllu", conllu((1, "ok", "UH")) + "\n" + conllu((1, "", "_")), "in:3: the FORM"),
        ("penn", "(TOP (UH ok))\n(TOP (NN cat)\n", "in:2: unbalanced"),
        # Gzip holds the time, and parallel workers must agree on each test's id.
        pytest.param("text", gzip.compress(b"ok\n")[:-4], "cut short", id="truncated gzip"),
    ],
)
def test_a_fault_is_named_after_the_sentences_before_it(read, input_format, content, message):
    sentences = read(content, input_format)
    assert next(sentences).tokens == ["ok"]
    with pytest.raises(InputError, match=message):
        next(sentences)


@pytest.mark.parametrize("input_format", SAMPLES)
def test_encodings_and_line_ends_change_nothing(read, input_format):
    text = SAMPLES[input_format]
    expected = list(read(text, input_format))
    assert expected[-1].tokens == ["Bye"]
    for content in (
        text.encode("utf-8-sig"),
        text.replace("\n", "\r\n").encode("utf-16"),
        text.replace("\n", "\r").encode("cp1252"),
        gzip.compress(text.encode()),
    ):
        assert list(read(content, input_format)) == expected


def summary(sentences):
    return [(each.tokens, each.tags, each.offsets, each.line) for each in sentences]


@pytest.mark.parametrize("input_format", SAMPLES)
@pytest.mark.parametrize("size", [1, 7, 100])
def test_chunks_of_any_size_can_go_to_workers(tmp_path, input_format, size):
    path = tmp_path / "in"
    path.write_text((SAMPLES[input_format] + "\n") * 20, encoding="utf-8")
    chunks = pickle.loads(pickle.dumps(list(read_chunks(path, input_format, TOKENISER, size=size))))
    assert len(chunks) > 2
    found = [each for chunk in chunks for each in sentences_of(chunk, TOKENISER)]
    assert summary(found) == summary(read_sentences(path, input_format, TOKENISER))


@pytest.mark.parametrize("longest", [25, splitter.LONGEST_SENTENCE])
def test_where_a_stream_is_cut_changes_nothing(monkeypatch, longest):
    monkeypatch.setattr(splitter, "LONGEST_SENTENCE", longest)
    generator = random.Random(6)
    for text in random_texts(seed=7, count=600, longest=60):
        cuts = sorted(generator.choices(range(len(text) + 1), k=3))
        for blocks in (text, [text[a:b] for a, b in pairwise([0, *cuts, len(text)])]):
            chunks = prose_chunks(blocks, "in", TOKENISER, 1000)
            found = [each for chunk in chunks for each in sentences_of(chunk, TOKENISER)]
            assert summary(found) == summary(TOKENISER.split(text))


@pytest.mark.parametrize("unit", ["word ", "x", "line\n", "Mr. "])
def test_an_endless_stream_comes_in_bounded_chunks(unit):
    chunks = prose_chunks(repeat(unit * 3000), "in", TOKENISER, 1 << 16)
    assert all(len(chunk.text) < 2 * splitter.LONGEST_SENTENCE for chunk in islice(chunks, 4))


def test_a_finished_sentence_does_not_wait_for_more_input():
    def terminal():
        yield "It works.\n"
        pytest.fail("read ahead")

    assert next(prose_chunks(terminal(), "in", TOKENISER, 100)).text == "It works."
