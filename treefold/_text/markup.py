"""The prose between HTML's tags.

The standard library's parser gives lines and columns where offsets are needed, and what it takes
for a tag changes between releases of Python.
"""

import html
import re
from collections.abc import Iterator
from functools import cache
from html.entities import html5

from treefold._text.passage import Passage


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Any other element parts words as a space does.
_BLOCKS = _set("""
    address article aside blockquote body caption center dd details dialog div dl dt fieldset
    figcaption figure footer form h1 h2 h3 h4 h5 h6 head header hgroup hr html legend li main menu
    nav ol option p pre section summary table tbody td tfoot th thead title tr ul
""")
_CODE = _set("code kbd samp tt")
_INLINE = _CODE | _set("""
    a abbr acronym b bdi bdo big cite data del dfn em font i ins mark nobr q rb ruby s small span
    strike strong sub sup time u var wbr
""")

_ENTITY = r"&(?:\#\d{1,8};?|\#[xX][\da-fA-F]{1,6};?|\w{2,32};|(?:amp|lt|gt|quot|nbsp)\b)"
# Something that is never closed is no markup, so it cannot swallow the rest of the text.
_MARKUP = r"""
    <!-- (?:(?!<!--).)*? -->
  | <(?P<unseen>script|style|rt|rp) (?:\s[^<>]*+)?> (?:(?!<(?P=unseen)\b).)*?
    (?: </(?P=unseen)\s*> | (?=</ruby>) )
  | <!\[CDATA\[ | \]\]> | <[!?][a-z\[][^<>]*+>
  | <(?P<closing>/?) (?P<name>[a-z][\w:-]*+)
    # The attributes. In `if a<b and c>d` there are several, and none has a value.
    (?: \s (?=[^<>]*=) (?: =\s*+"[^"]*+" | =\s*+'[^']*+' | [^<>] )*+ | \s++[\w-]*+\s*+ )? /?>
"""
_PLAINLY_HTML = r"""
    </[a-z][a-z\d]*> | <(?:br|hr|p|b|i|em|strong|li|div)\s*/?> | <[a-z]+\s+[\w-]+=["']
  | &(?:\#\d+|\#x[\da-f]+|amp|lt|gt|quot|apos|nbsp|[lr][sd]quo|[mn]dash|hellip|[aeiou]acute);
"""


def holds_html(text: str) -> bool:
    return ("<" in text or "&" in text) and _compiled(_PLAINLY_HTML).search(text) is not None


def html_passages(source: str, *, as_one: bool = False) -> Iterator[Passage]:
    """The text of each block, such as a paragraph or a cell; or of them all `as_one`."""
    passage, done = Passage(), 0
    for markup in _compiled(_MARKUP).finditer(source):
        add_unescaped(passage, source[done : markup.start()], done)
        done = markup.end()
        name = (markup["name"] or "").lower()
        line_end = _compiled(r"[ \t]*+(?:\r\n?|\n)").match(source, done)
        if name in _BLOCKS and not as_one:
            yield passage
            passage = Passage()
        elif name == "br":
            passage.add_for("\n", *markup.span())
        else:
            add_tag(passage, source, markup.start())
        # Two breaks make a blank line, but a line that only holds markup is not one.
        if line_end and passage.is_at_line_start:
            done = line_end.end()
    add_unescaped(passage, source[done:], done)
    yield passage


def add_tag(passage: Passage, source: str, start: int) -> int:
    """Add what markup within a line of prose stands for, which is a space or nothing.

    The result is where it ends, which for a script is after its closing tag; or `start`, if it is
    no markup.
    """
    if not (markup := _compiled(_MARKUP).match(source, start)):
        return start
    name = (markup["name"] or "").lower()
    if name in _CODE:
        passage.in_code = not markup["closing"]
    elif name and name not in _INLINE:
        passage.add_for(" ", *markup.span())
    return markup.end()


def add_unescaped(passage: Passage, text: str, start: int) -> None:
    """Add text that may hold entities."""
    done = 0
    for entity in re.finditer(_ENTITY, text) if "&" in text else ():
        written = entity[0]
        if meaning := html.unescape(written) if written[1] == "#" else html5.get(written[1:]):
            passage.add(text[done : entity.start()], start + done)
            passage.add_for(meaning, start + entity.start(), start + entity.end())
            done = entity.end()
    passage.add(text[done:], start + done)


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.VERBOSE | re.DOTALL | re.IGNORECASE)
