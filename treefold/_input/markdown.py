"""The prose of a Markdown document: CommonMark, with tables, footnotes and front matter.

markdown-it-py says what is text, but knows only the lines of each block. The place of each
character is found by following its tokens through the source.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import accumulate

from markdown_it import MarkdownIt, rules_inline
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from treefold._text.markup import html_passages
from treefold._text.passage import Passage

_FRONT_MATTER = re.compile(
    r"(?:---[ \t]*\n(?=[\w\"'-]+ ?:)|\+\+\+[ \t]*\n).*?^(?:---|\.\.\.|\+\+\+)[ \t]*$",
    re.DOTALL | re.MULTILINE,
)
_FOOTNOTE_COLON = re.compile(r"^( {0,3}\[\^[^]\s]+\]):", re.MULTILINE)
_FOOTNOTE = re.compile(r"\[\^[^]\s]+\]")
_CHECKBOX_OR_ALERT = re.compile(r"\[(?:[ xX]|![A-Z]+)\](?=\s|\Z)")

Rule = Callable[[StateInline, bool], bool]


def markdown_passages(document: str, source: str) -> Iterator[Passage]:
    """Each heading, paragraph, list item and table cell. Blocks of code are left out."""
    # What is not CommonMark is blanked, so that everything else keeps its offset.
    if matter := _FRONT_MATTER.match(document):
        document = re.sub(r".", " ", matter[0]) + document[matter.end() :]
    document = _FOOTNOTE_COLON.sub(r"\1 ", document).replace("\0", "\ufffd")
    line_starts = [0, *accumulate(len(line) + 1 for line in document.split("\n"))]
    cursor = 0
    for block in _parser().parse(document):
        if block.type == "html_block" and block.map:
            places = _places(block.content, document, line_starts, block.map[0], cursor)
            yield from _placed(html_passages(block.content), places)
        elif block.type == "inline" and block.map and block.content:
            places = _places(block.content, document, line_starts, block.map[0], cursor)
            cursor = places[-1] + 1
            yield from _placed(_inline_passages(block), places)


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("js-default", {"html": True}).disable("text_join")
    parser.validateLink = lambda url: True  # type: ignore[method-assign]  # nothing is rendered
    for name, rule in (
        ("link", rules_inline.link),
        ("image", rules_inline.image),
        ("autolink", rules_inline.autolink),
        ("backticks", rules_inline.backtick),
    ):
        parser.inline.ruler.at(name, _noting_its_end(rule))
    parser.inline.ruler.before("link", "note", _noting_its_end(_note))
    return parser


def _noting_its_end(rule: Rule) -> Rule:
    def noting(state: StateInline, silent: bool) -> bool:
        count = len(state.tokens)
        matched = rule(state, silent)
        if matched and len(state.tokens) > count:
            state.tokens[-1].meta["end"] = state.pos
        return matched

    return noting


def _note(state: StateInline, silent: bool) -> bool:
    """A footnote's mark; or a checkbox or an alert's name, which only open a block."""
    found = _FOOTNOTE.match(state.src, state.pos, state.posMax)
    if not found and state.pos == 0:
        found = _CHECKBOX_OR_ALERT.match(state.src)
    if not found:
        return False
    if not silent:
        state.push("note", "", 0)
    state.pos = found.end()
    return True


def _places(
    content: str, document: str, line_starts: list[int], line: int, cursor: int
) -> list[int]:
    """The offset of each character of a block, whose lines have lost their markers and indents."""
    places: list[int] = []
    for number, text in enumerate(content.split("\n"), line):
        first, end = max(cursor, line_starts[number]), line_starts[number + 1]
        words = text.strip()
        source = document[first:end]
        # A cell is the first such text in its row; anything else runs to the end of its line.
        in_row = "|" in source.replace(words, "", 1)
        start = source.find(words) if in_row or "# " in source else source.rfind(words)
        if start >= 0:
            own = list(range(first + start, first + start + len(words)))
        else:  # a cell that has lost the backslash of `\|`
            cell = re.search("".join(rf"\\?({re.escape(c)})" for c in words), source)
            own = [first + (cell.start(i) if cell else 0) for i in range(1, len(words) + 1)]
        own = own or [first]
        indent = len(text) - len(text.lstrip())
        places += ([own[0]] * indent + own + [own[-1]] * (len(text) + 1))[: len(text) + 1]
    return places[:-1]


def _placed(passages: Iterator[Passage], places: list[int]) -> Iterator[Passage]:
    for passage in passages:
        passage.starts = [places[start] for start in passage.starts]
        passage.ends = [places[end - 1] + 1 for end in passage.ends]
        yield passage


def _inline_passages(block: Token) -> Iterator[Passage]:
    """Passages with offsets into the block's content."""
    source, cursor = block.content, 0
    passage = Passage()
    in_autolink = False
    for token in block.children or ():
        kind = token.type
        end = token.meta.get("end", 0)
        if token.markup == "autolink":
            in_autolink = kind == "link_open"
            if end:
                start = source.index("<", cursor) + 1
                passage.add(source[start : end - 1], start)
        elif in_autolink:
            continue
        elif kind == "code_inline":
            start = source.index(token.markup, cursor) + len(token.markup)
            passage.add(source[start : end - len(token.markup)], start)
        elif kind == "note" and source[cursor - 1 : cursor] == "\n":  # the next footnote's text
            yield passage
            passage = Passage()
        elif kind != "text" and end:
            pass  # the target of a link, an image, or a note
        else:
            written = {"text": token.content, "html_inline": token.content, "link_open": "["}.get(
                kind, "\n" if kind.endswith("break") else token.markup
            )
            start = source.index(written, cursor)
            end = start + len(written)
            if kind == "text":
                passage.add(written, start)
            elif kind == "text_special":
                passage.add_for(token.content, start, end)
            elif kind.endswith("break") or written.lower().startswith("<br"):
                passage.add_for(" ", start, end)
            if kind.endswith("break"):
                end = len(source) - len(source[end:].lstrip(" \t")) if source[end] in " \t" else end
        cursor = end or cursor
    yield passage
