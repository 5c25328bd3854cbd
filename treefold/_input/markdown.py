"""The prose of a Markdown document: CommonMark, with tables, footnotes and front matter.

markdown-it-py says what is text, but knows only the lines of each block. The place of each
character is found by following its tokens through the source.
"""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import accumulate
from typing import Any

from markdown_it import MarkdownIt, rules_inline
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from mdit_py_plugins.footnote.index import footnote_def

from treefold._text.markup import add_tag, html_passages
from treefold._text.passage import Passage
from treefold_trees.errors import input_error

# markdown-it-py drops whatever is deeper. A list takes two levels, and a quotation one.
_MOST_LEVELS = 100
_FRONT_MATTER = re.compile(
    r"---[ \t]*\n(?P<yaml>.*?)^(?:---|\.\.\.)[ \t]*$|\+\+\+[ \t]*\n.*?^\+\+\+[ \t]*$",
    re.DOTALL | re.MULTILINE,
)
_YAML_KEY = re.compile(r"""(?:[\w./$@-]++(?: [\w-]++){0,2}|"[^"]*"|'[^']*') ?:(?: |$)""")
_FOOTNOTE = re.compile(r"\[\^([^]\s]+)\]")
_CHECKBOX_OR_ALERT = re.compile(r"\[(?:[ xX]|![A-Z]+)\](?=\s|\Z)")
_PREFORMATTED = re.compile(r"(<pre\b[^<>]*+>)((?:(?!<pre\b).)*?)(?=</pre>)", re.DOTALL | re.I)

Rule = Callable[[StateInline, bool], bool]


def markdown_passages(document: str, source: str) -> Iterator[Passage]:
    """Each heading, paragraph, list item and table cell. Blocks of code are left out."""
    document = _without_front_matter(document).replace("\0", "\ufffd")
    line_starts = [0, *accumulate(len(line) + 1 for line in document.split("\n"))]
    definitions: dict[str, Any] = {}
    cursor = row = 0
    for block in _parser().parse(document, definitions):
        line = block.map[0] if block.map else row
        if block.type == "tr_open":
            row = line
        elif block.type == "tr_close":
            # A row may have more cells than the header, and the parser leaves those out.
            start = max(cursor, line_starts[row])
            extra = document[start : line_starts[row + 1] - 1].replace("|", " ")
            [block] = _parser().parseInline(extra, definitions)
            yield from _placed([_inline_passage(block)], range(start, start + len(extra)))
        elif block.type == "html_block":
            places = _places(block.content, document, line_starts, line, cursor)
            content = _PREFORMATTED.sub(lambda pre: pre[1] + _blanked(pre[2]), block.content)
            yield from _placed(html_passages(content), places)
        elif block.type == "inline" and block.content:
            places = _places(block.content, document, line_starts, line, cursor)
            cursor = places[-1] + 1
            yield from _placed([_inline_passage(block)], places)
        elif block.type == "fence" and block.map and _is_unclosed(block, len(line_starts) - 2):
            cause = "this block of code is never closed, so the rest of the file is left out"
            warnings.warn(f"{source}:{line + 1}: {cause}", stacklevel=2)
        elif block.nesting > 0 and block.level + 1 >= _MOST_LEVELS:
            limit = f"{_MOST_LEVELS // 2 - 1} lists or {_MOST_LEVELS - 2} quotations"
            raise input_error(source, line + 1, f"the nesting is deeper than the limit of {limit}")


def _without_front_matter(document: str) -> str:
    matter = _FRONT_MATTER.match(document)
    if not matter or (matter["yaml"] is not None and not _is_yaml(matter["yaml"])):
        return document
    return _blanked(matter[0]) + document[matter.end() :]


def _is_yaml(text: str) -> bool:
    """Whether what stands between two rules is keys with their values, and not paragraphs."""
    lines = text.splitlines()
    outer = [line for line in lines if line and not line.startswith((" ", "\t", "- ", "#", "]"))]
    has_keys = bool(outer) and all(map(_YAML_KEY.match, outer))
    # "Note: ..." is a line of YAML too, but a paragraph has a capital and a blank line after it.
    has_paragraphs = "" in lines and all(line[0].isupper() for line in outer)
    return has_keys and bool(lines[0]) and not has_paragraphs


def _blanked(text: str) -> str:
    """Spaces in its place, so that everything else keeps its offset."""
    return re.sub(r".", " ", text)


def _is_unclosed(fence: Token, line_count: int) -> bool:
    first, end = fence.map or (0, 0)
    return end == line_count and fence.content.count("\n") == end - first - 1 > 0


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("js-default", {"html": True, "maxNesting": _MOST_LEVELS}).disable(
        "text_join"
    )
    parser.validateLink = lambda url: True  # type: ignore[method-assign]  # nothing is rendered
    for name, rule in (
        ("link", rules_inline.link),
        ("image", rules_inline.image),
        ("autolink", rules_inline.autolink),
        ("backticks", rules_inline.backtick),
    ):
        parser.inline.ruler.at(name, _noting_its_end(rule))
    parser.inline.ruler.before("link", "note", _noting_its_end(_note))
    parser.block.ruler.before(
        "reference", "note", footnote_def, {"alt": ["paragraph", "reference"]}
    )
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
    notes = state.env.get("footnotes", {}).get("refs", ())
    if found and not (found[1].isdigit() or f":{found[1]}" in notes):
        return False  # such as the regular expression [^abc]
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


def _placed(passages: Iterable[Passage], places: Sequence[int]) -> Iterator[Passage]:
    for passage in passages:
        passage.starts = [places[start] for start in passage.starts]
        passage.ends = [places[end - 1] + 1 for end in passage.ends]
        yield passage


def _inline_passage(block: Token) -> Passage:
    """The passage, with offsets into the block's content."""
    source, cursor = block.content, 0
    shown = Passage()
    hidden_to = 0  # the end of a script, or of anything else that a browser does not show
    in_autolink = False
    for token in block.children or ():
        passage = shown if cursor >= hidden_to else Passage()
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
            passage.in_code = True
            passage.add(source[start : end - len(token.markup)], start)
            passage.in_code = False
        elif kind in ("softbreak", "hardbreak"):
            start = source.index("\n", cursor)
            passage.add_for(" " if passage.is_at_line_start else "\n", start, start + 1)
            end = len(source) - len(source[start + 1 :].lstrip(" \t"))
        elif kind == "text" or not end:  # and not the target of a link, an image, or a note
            is_own = kind in ("text", "html_inline")
            written = token.content if is_own else "[" if kind == "link_open" else token.markup
            start = source.index(written, cursor)
            end = start + len(written)
            if kind == "html_inline":
                hidden_to = max(hidden_to, add_tag(passage, source, start))
            if is_own and start >= hidden_to:
                passage.add(written, start)
            elif kind == "text_special":
                passage.add_for(token.content, start, end)
        cursor = end or cursor
    return shown
