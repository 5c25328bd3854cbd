import random

import pytest

from tests.treefold.input.support import read_sentences
from treefold._text.tokeniser import Tokeniser
from treefold_trees.errors import InputError

TOKENISER = Tokeniser()


@pytest.fixture
def read(tmp_path):
    def read(content, kind):
        (tmp_path / "in").write_text(content, encoding="utf-8")
        return list(read_sentences(tmp_path / "in", kind, TOKENISER))

    return read


def shown(sentences):
    return " | ".join(" ".join(each.tokens) for each in sentences)


def check_places(content, sentences):
    for each in sentences:
        assert [content[start:end] for start, end in each.offsets] == each.tokens
        assert each.line == 1 + content.count("\n", 0, each.offsets[0][0])
    starts = [start for each in sentences for start, _ in each.offsets]
    assert starts == sorted(set(starts))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("# Owls #\nThey hoot\n\nCats\n====", "Owls | They hoot | Cats"),
        ("Cats\n* one\n* two\n  1. 1", "Cats | one | two | 1"),
        ("> It *is* ~~not~~\n> __so__. Go\\\n> on", "It is not so . | Go on"),
        ("a | a\n-- | :-:\n`b` | **a** a", "a | a | b | a a"),
        ('[it](http://it.org/it "it") it ![it](it.png) [it][r] it\n\n[r]: /it', "it it it it"),
        ("See <https://example.org/a%20b> and `x_1`", "See https://example.org/a%20b and x_1"),
        ("Run\n```sh\nls -l\n```\n\n    rm x\n\n---\nDone", "Run | Done"),
        ("---\ntitle: Owls\n---\nHello", "Hello"),
        ("- [x] fed\n- [ ] walked\n\n> [!NOTE]\n> Mind", "fed | walked | Mind"),
        ("Owls[^1] hoot.[^b] Yes\n\n[^1]: Birds\n[^b]: Loud", "Owls hoot . | Yes | Birds | Loud"),
        ("A <b>big</b><br>owl <!-- big -->", "A big owl"),
        ("<div>\n<p>One</p><p>Two</p>\n<script>x</script>", "One | Two"),
        ("2 * 3 and [not a link] `", "2 * 3 and [ not a link ] `"),
    ],
)
def test_markdown_gives_its_prose(read, content, expected):
    sentences = read(content, "markdown")
    assert shown(sentences) == expected
    check_places(content, sentences)


def test_a_token_spans_the_markup_inside_it(read):
    content = "|x|\n|-|\n|R&amp;D is un**kind** \\| \\*|"
    _, sentence = read(content, "markdown")
    assert sentence.tokens == ["R&D", "is", "unkind", "|", "*"]
    assert [content[a:b] for a, b in sentence.offsets] == ["R&amp;D", "is", "un**kind", "|", "\\*"]
    assert sentence.text_of(0, 3) == "R&D is unkind"


def test_any_markdown_keeps_its_words_in_their_places(read):
    generator = random.Random(2)
    marks = [
        *"*_`[]()<>|#!\\\t\n\n\n",
        "**",
        "\n> ",
        "\n- ",
        "\n# ",
        "](u)",
        "&amp;",
        "  \n",
        "\n-|-\n",
    ]
    for _ in range(500):
        parts = [generator.choice([f" w{n} ", *generator.choices(marks, k=2)]) for n in range(25)]
        content = "".join(parts)
        for each in read(content, "markdown"):
            for token, (start, end) in zip(each.tokens, each.offsets, strict=True):
                assert not token[1:].isdigit() or content[start:end] == token, content


SUBRIP = """1
00:00:01,000 --> 00:00:02,000
<i>I counted to</i>
12

2
00:00:02,100 --> 00:00:03,000
{\\an8}and stopped
3
00:00:09,000 --> 00:00:10,000
- Why
- Tired

4
00:00:10,000 --> 00:00:11,000
[door slams]
Go
"""
WEBVTT = """WEBVTT - a film
Kind: captions

NOTE not spoken

opening
00:01.000 --> 00:02.000 align:start
<v Ann>I counted to <00:01.500>12

00:02.100 --> 00:03.000
and stopped

00:09.000 --> 00:10.000
<v Bo>Why
<v Ann>Tired
[door slams]
Go
"""
SUBSTATION = """[Script Info]
Title: a film

[Events]
Dialogue: 0,0:00:01.00,0:00:02.00,Main,,0,0,0,,{\\i1}I counted\\Nto 12 and stopped
Dialogue: 0,0:00:09.00,0:00:10.00,Main,,0,0,0,,Why
Dialogue: 0,0:00:10.00,0:00:11.00,Main,,0,0,0,,- Tired
Dialogue: 0,0:00:11.00,0:00:12.00,Main,,0,0,0,,[door slams]
Dialogue: 0,0:00:12.00,0:00:13.00,Main,,0,0,0,,Go
"""


@pytest.mark.parametrize("content", [SUBRIP, WEBVTT, SUBSTATION], ids=["srt", "vtt", "ass"])
def test_subtitles_give_what_is_spoken(read, content):
    sentences = read(content, "subtitles")
    assert shown(sentences) == "I counted to 12 and stopped | Why | Tired | [ door slams ] | Go"
    check_places(content, sentences)


@pytest.mark.parametrize(
    ("content", "line"), [("Just prose.\n", 1), (SUBRIP.replace("00:00:03,000", "later"), 7)]
)
def test_a_line_that_is_no_cue_is_refused(read, content, line):
    with pytest.raises(InputError, match=f"in:{line}: expected a cue's times"):
        read(content, "subtitles")


@pytest.mark.parametrize(
    ("content", "flag"),
    [
        ('{"body": "Hi."}\n', "jsonl"),
        ('A survey\n\nid;free text\n1;"Hi; there"\n2;Bye\n', "csv"),
        (",text\n0,Hi\n1,Bye\n", "csv"),
        ("id\ttext\n1\tHi, there.\n", "tsv"),
        ("# text = Hi\n1\tHi\t_\t_\t_\t_\t_\t_\t_\t_\n", "conllu"),
        ("( (S (NP (NN Rain)) (VP (VBD fell))))\n", "penn"),
        ("# Owls\nThey hoot.\n", "markdown"),
        ("See [this](https://example.org).\n", "markdown"),
        (SUBRIP, "subtitles"),
        (WEBVTT, "subtitles"),
    ],
)
@pytest.mark.parametrize("kind", ["text", "lines"])
def test_another_format_read_as_prose_draws_one_warning(read, recwarn, content, flag, kind):
    assert read(content, kind)
    [warning] = recwarn
    assert str(warning.message).endswith(f"is read as plain text; use --input {flag}")


@pytest.mark.parametrize("content", ["<!DOCTYPE html>\n<p>Hi.</p>", '<doc id="1">\nHi.\n</doc>'])
def test_html_read_as_prose_draws_a_warning(read, content):
    with pytest.warns(UserWarning, match="looks like HTML or XML .* take its tags out"):
        read(content, "text")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "content",
    [
        "Yes, we came\nNo, we left\nWell, so be it\n",
        "<Ann> are you there?\n<Bo> yes\n",
        "Dear Ann,\nThanks,\nBo\n",
        "\tIt rained.\n\tWe left.\n",
        "# of owls: 3 (see [1](a))\n- one\n- two\n2 ** 3 ** 4\n",
        "About 1,000 came.\nThen 2,000 left.\n",
        "{It rained.} (We (all) left (OK))\n",
    ],
)
def test_prose_draws_no_warning(read, content):
    assert read(content, "text")
