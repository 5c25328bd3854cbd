"""What copying from a PDF, a web page or a word processor does to text. ` | ` is a break."""

import pytest

import treefold
from treefold._input.formats import prose_chunks, sentences_of
from treefold._text.conventions import general_english
from treefold._text.tokeniser import Tokeniser

COMMON = """
    bake baker bread closed guest guests known late list oven path remarkable slow stop term well
    thousand type ordinary window
"""
FILLER = " ".join(f"q{number}" for number in range(2000))  # a treebank's worth of other words
TOKENISER = Tokeniser(general_english() | {"common_words": COMMON + FILLER})

CASES = {
    # A missing space
    "The shop opened in 1931.It is gone.": "The shop opened in 1931 . | It is gone .",
    "It cost $4.25.We paid.": "It cost $ 4.25 . | We paid .",
    "Is it hot?Lund knows.": "Is it hot ? | Lund knows .",
    "Stop!Ovens burn.": "Stop ! | Ovens burn .",
    "We saw Oslo.I’m home.": "We saw Oslo . | I ’m home .",
    'It is a "loaf".Bakers say so.': 'It is a " loaf " . | Bakers say so .',
    'Ann said "go."Bo went.': 'Ann said " go . " | Bo went .',
    'Ann left."Wait," said Bo.': 'Ann left . | " Wait , " said Bo .',
    "It sold (fast).Nobody knew.": "It sold ( fast ) . | Nobody knew .",
    "The shop is closed.Guests must wait.": "The shop is closed . | Guests must wait .",
    "It is shut .The end came.": "It is shut . | The end came .",
    '"Why?"Ann asked.': '" Why ? " Ann asked .',
    "We all use os.Path and Vue.js now.": "We all use os.Path and Vue.js now .",
    "It is in java.util.List or sync.If(x) now.": "It is in java.util.List or sync.If ( x ) now .",
    "Use window.Stop here, as in window.Type.": "Use window.Stop here , as in window.Type .",
    "See example.org/a.It now, or ASP.NET.": "See example.org/a.It now , or ASP.NET .",
    "Ask Dr.An or J.He about L.A. now.": "Ask Dr.An or J.He about L.A. now .",
    "I had Yahoo!Mail and .Trash or !Help.": "I had Yahoo ! Mail and . Trash or ! Help .",
    "2.The oven...It waits.": "2.The oven ... It waits .",
    "Steps\n1.The oven": "Steps 1.The oven",
    # Broken words
    "A remark-\nable bak-\r\n  er bakes.": "A remarkable baker bakes .",
    "Two thous-\nand win‐\ndows": "Two thousand windows",
    "The zymo-\nlogy is ordi- nary.": "The zymology is ordinary .",
    "A bak-\ner - so. Yes. An ov-\nen.": "A baker - so . | Yes . | An oven .",
    "The LATE BAK-\nER": "The LATE BAKER",
    "A bread\xad\noven": "A breadoven",
    "A well-\nknown slow-\nbake oven": "A well - known slow - bake oven",
    "A non-\nstick, anti-\nFrench 1931-\n39 pan": "A non-stick , anti-French 1931-39 pan",
    "A Lund-\nzeta-pan": "A Lund - zeta - pan",
    "Both pre-\nand post-war": "Both pre - and post-war",
    "It was late- zymology waits": "It was late - zymology waits",
    "The bak-\n\ner": "The bak - | er",
    # Invisible characters
    "We ate\u200bbread.\u200bIt was \u200b good.": "We ate bread . | It was good .",
    "Bread\n\u200b\nIt \ufeff is \u200e\u2060 good.\n\n\u200d": "Bread | It is good .",
    **{
        f"To do\n{bullet}Bake it\n {bullet}Sell it": "To do | {0} Bake it | {0} Sell it".format(
            bullet.strip()
        )
        for bullet in ("\uf0b7\t", "\uf0a7 ", "➤ ", "✔", "· ", "▸ ", "■ ", "❖ ", "→ ", "o\t", "§\t")
    },
    "It ends\no my dear": "It ends o my dear",
}


def cut(sentences):
    return " | ".join(" ".join(each.tokens) for each in sentences)


@pytest.mark.parametrize(("text", "expected"), CASES.items())
def test_text_is_cut_whether_it_comes_whole_or_letter_by_letter(text, expected):
    assert cut(TOKENISER.split(text)) == expected
    chunks = prose_chunks(text, "in", TOKENISER, 100)
    assert cut(each for chunk in chunks for each in sentences_of(chunk, TOKENISER)) == expected


def test_offsets_cover_both_halves_of_a_broken_word():
    text = "Go. The bak-\n er left."
    parse = treefold.load().parse_text(text)[1]
    assert [text[slice(*leaf.offsets)] for leaf in parse.leaves()][1:3] == ["bak-\n er", "left"]
    assert (parse.text, str(parse)) == ("The baker left.", str(treefold.load().parse(parse.text)))


def test_with_few_common_words_an_unknown_half_is_no_evidence():
    text = "A well-\nknown build-\ning"
    assert cut(Tokeniser().split(text)) == "A well - known building"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_each_line_may_be_a_paragraph(line_end):
    text = line_end.join(["On Bread", "Dear Mr.", "", "It rose. It fell", " and it burnt"])
    expected = "On Bread | Dear Mr . | It rose . | It fell | and it burnt"
    sentences = TOKENISER.split(text, paragraphs=True)
    assert cut(sentences) == expected
    assert all([text[a:b] for a, b in each.offsets] == each.tokens for each in sentences)
    chunks = prose_chunks(text, "in", TOKENISER, 100, paragraphs=True)
    assert [each for chunk in chunks for each in sentences_of(chunk, TOKENISER)][-1].offsets == (
        sentences[-1].offsets
    )
