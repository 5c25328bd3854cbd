import random
import re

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
        ("---\ntags:\n- a\n\n# b\nby: |\n  Ann\n---\nHello", "Hello"),
        ("---\nMind: owls bite\n\n---\nHello", "Mind : owls bite | Hello"),
        ("---\nsee: below\nOwls bite\n---\nHello", "see : below Owls bite | Hello"),
        (
            "Go[^n] [^abc]\n\n[^n]: One\n\n    Two\n\n    - Three",
            "Go [ ^ abc ] | One | Two | Three",
        ),
        ("<div>An <dfn>owl</dfn>\n<var>\nx</var></div>\n\n<pre>\nls\n</pre>", "An owl x"),
        ("An <ruby>owl<rt>owl</rt></ruby>\n<b>\nhoots</b><p>on", "An owl hoots on"),
        ("Try `a ? B. C` or <kbd>Go! On</kbd> now. Bye", "Try a ? B. C or Go ! On now . | Bye"),
        ("> | a |\n> |---|\n> | b | *c* | d |", "a | b | c d"),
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
    assert sentence.text == "R&D is unkind | *"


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


def test_every_word_outside_markup_comes_out_once(read):
    generator = random.Random(3)
    blocks = [
        *(
            "{} *{}*\n{}",
            "# {}",
            "{}\n===",
            "- {}\n  - {}\n\n    {}",
            "1. {}\n2. `{}`",
            "> {}\n> > {}",
        ),
        *(
            "---",
            "Key: {}",
            "{}[^a] [{}](x)",
            "[^a]: {}\n\n    {}",
            "<p>{} <q>{}</q></p>",
            "<!-- {}",
        ),
        *("|{}|{}|\n|-|-|\n|{}|\n|{}|{}|{}|", "```\nx\n```", "{} <b>{}</b> < {} >", "<style> {}"),
    ]
    for _ in range(400):
        chosen = "\n\n".join(generator.choices(blocks, k=generator.randrange(1, 7)))
        layout = generator.choice(["", "---\n"]) + chosen
        words = [f"w{number}" for number in range(layout.count("{}"))]
        content = layout.format(*words)
        assert re.findall(r"w\d+", shown(read(content, "markdown"))) == words, content


def test_markdown_that_would_lose_text_says_so(read):
    def nested(levels):
        return "".join(f"{'  ' * level}- owl\n" for level in range(levels)) + "\nEnd"

    assert len(read(nested(49), "markdown")) == 50
    assert shown(read(">" * 98 + " owl", "markdown")) == "owl"
    for content, line in ((nested(50), 50), (">" * 99 + " owl", 1)):
        with pytest.raises(InputError, match=f"in:{line}: .* limit of 49 lists or 98 quotations"):
            read(content, "markdown")
    with pytest.warns(UserWarning, match="in:2: this block of code is never closed"):
        read("Run\n```\nls\n\nThe end.", "markdown")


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


def webvtt(*texts):
    cues = (f"00:{n:02}.000 --> 00:{n + 1:02}.000\n{text}\n\n" for n, text in enumerate(texts))
    return "WEBVTT\n\n" + "".join(cues)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (webvtt("<c.red>We</c> <3 it > {sighs} <so>"), "We <3 it > { sighs } < so >"),
        (webvtt("<v Bo>We go", "<v.loud Bo>on</v> <v Al>No", "<v Al>- Yes"), "We go on | No | Yes"),
        (webvtt("To <ruby>Nara<rt>nah-rah</ruby>, <lang fr>oui</lang>"), "To Nara , oui"),
        (webvtt("we go", "we go\non and", "on and\non", "on\non"), "we go on and on on"),
        (webvtt("we go", "we go\non<00:01.500> home"), "we go on home"),
        (webvtt("Run", "Run", "Run\naway", "now"), "Run Run Run away now"),
        (
            "WEBVTT\n\n00:00.000 --> 00:01.000\n \nNOTE<00:00.500><c> this</c>\n\n"
            "00:01.000 --> 00:01.010\nNOTE this\n \n\n00:01.010 --> 00:02.000\nNOTE this\nwell\n",
            "NOTE this well",
        ),
        (
            "[INFORMATION]\n[AUTHOR]Bo\n[END INFORMATION]\n[SUBTITLE]\n[SIZE]9,[FONT]Serif\n"
            "00:00:01.00,00:00:02.00\nWe go[br]on[br]- At\n1:30,2:45\n",
            "We go on | At 1:30 , 2:45",
        ),
        (
            "[Events]\nFormat: Start, End, Text\nComment: 0:00:01.00,0:00:02.00,No\n"
            "Dialogue: 0:00:01.00,0:00:02.00,{\\p1}m 0 0{\\p0}Yes, {a note}we go\n",
            "Yes , we go",
        ),
    ],
)
def test_subtitles_lose_and_repeat_nothing(read, content, expected):
    sentences = read(content, "subtitles")
    assert shown(sentences) == expected
    check_places(content, sentences)


def test_every_spoken_word_comes_out_once(read):
    generator = random.Random(4)
    lines = [
        "{}",
        "- {} {}",
        "<i>{}</i> <3 {} >",
        "<v Bo>{}",
        "[{}]",
        "{{{} x}}",
        "NOTE {}",
        "< {} >",
    ]
    for _ in range(300):
        texts = ["\n".join(generator.choices(lines, k=generator.randrange(1, 3))) for _ in range(6)]
        words = [f"w{number}" for number in range("".join(texts).count("{}"))]
        content = webvtt(*texts).format(*words)
        assert re.findall(r"w\d+", shown(read(content, "subtitles"))) == words, content


@pytest.mark.parametrize("line", ["Dialogue: 0,0:00:01.00,Too few", "A line that was wrapped"])
def test_a_substation_line_that_would_be_lost_is_refused(read, line):
    with pytest.raises(InputError, match="in:10: expected"):
        read(SUBSTATION + line, "subtitles")


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("Just prose.\n", 1),
        (SUBRIP.replace("00:00:03,000", "later"), 7),
        (SUBRIP.replace("00:00:03,000", "00:00:03,000 some words"), 7),
    ],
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


@pytest.mark.parametrize(
    "content", ["<!DOCTYPE html>\n<p>Hi.</p>", "Hi.<br>Bye", '<doc id="1">\nHi.\n</doc>']
)
def test_html_read_as_prose_draws_a_warning(read, content):
    with pytest.warns(UserWarning, match="looks like HTML or XML .* --html"):
        read(content, "text")


@pytest.mark.filterwarnings("error")
def test_an_entity_among_tokens_draws_no_warning(read):
    assert shown(read("Salt &amp; fat\n", "tokens")) == "Salt &amp; fat"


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
