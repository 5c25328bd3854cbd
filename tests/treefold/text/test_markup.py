import html
import random

import pytest

from treefold._text.markup import holds_html
from treefold._text.tokeniser import Tokeniser

TOKENISER = Tokeniser()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Good pan<br/><BR>\nBad lid", "Good pan | Bad lid"),
        ("A good<br>\npan and<br />lid", "A good pan and lid"),
        ("<h1>Pans</h1><ul><li>One<li>Two</ul>Three", "Pans | One | Two | Three"),
        ("An un<em>kind</em> <q>word</q>, a<img src=x>b", "An unkind word , a b"),
        ("<a title=\"1 > 0\" href='<'>Go</a> <td nowrap>on", "Go | on"),
        ("Salt &amp; fat don&#x27;t&nbsp;mix&hellip; &amp so", "Salt & fat do n't mix … & so"),
        ("R&D, &notation; &amp;lt;", "R&D , & notation ; & lt ;"),
        ("<!DOCTYPE html><style>p {}</style><!-- no -->Yes<script>a<b</script>", "Yes"),
        ("<ruby>Kyoto<rp>(</rp><rt>kyoh-toh</ruby> waits", "Kyoto waits"),
        ("Type <code>a ? B : C</code> now. Go", "Type a ? B : C now . | Go"),
        ("If a<b and c>d, I <3 <bo@example.org>", "If a < b and c > d , I <3 < bo@example.org >"),
        ("Go <!-- on <script> and on", "Go < ! -- on and on"),
        ("<p>See\n  <a href=x>\n  it\n  </a> <!-- b -->\n  now</p>", "See it now"),
        ("<p> </p>", ""),
    ],
)
def test_tags_and_entities_are_taken_out(text, expected):
    found = TOKENISER.split(text, html=True)
    assert " | ".join(" ".join(each.tokens) for each in found) == expected


def test_every_word_comes_out_once_and_points_into_the_original():
    generator = random.Random(1)
    marks = [
        "<p>",
        "</div>",
        "<br>",
        "<b>",
        "</b>",
        "<x-y z='>'>",
        "<!-- a -->",
        "&lt;",
        ". ",
        "\n",
    ]
    for _ in range(300):
        words = [f"w{number}&é" for number in range(12)]
        text = "".join(f" {html.escape(w)} " + generator.choice(marks) for w in words)
        found = [
            (token, html.unescape(text[start:end]))
            for each in TOKENISER.split(text, html=True)
            for token, (start, end) in zip(each.tokens, each.offsets, strict=True)
        ]
        assert [token for token, _ in found if token not in "<."] == words
        assert all(token == written for token, written in found)


def test_html_is_told_from_prose():
    assert all(map(holds_html, ["a<br />b", "a</P>", "it&#39;s", "a &amp; b", '<a href="x">']))
    assert not any(map(holds_html, ["a < b > c", "R&D; Q&A;", "<Ann> hi <3", "<bo@example.org>"]))
