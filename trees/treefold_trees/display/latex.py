"""Trees for LaTeX's `forest` package."""

import re
from collections.abc import Iterable

from treefold_trees.display.marks import Marks
from treefold_trees.node import Node

# Branches meet under their label, and the words stand on one line.
_STYLE = "for tree={parent anchor=south, child anchor=north}"
_WORD = "tier=word"
_SHADED = (
    r"tikz={\node[fit to=tree, inner sep=0pt, rounded corners, fill=yellow, opacity=0.25] {};}"
)
_DEEPEST_INDENT = 40

# These print the same in every font encoding.
_ESCAPES = {
    **{char: f"\\{char}" for char in "#$%&_{} "},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
}
# TeX would join the characters of --, ,, and !` into one.
_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=,)(?=,)|(?<=[!?])(?=`)")
_BARE = re.compile(r"[A-Za-z0-9]+")


def to_latex(tree: Node, highlight: Iterable[Node] = ()) -> str:
    """A `forest` environment, which needs only `\\usepackage{forest}`."""
    marks = Marks(highlight)
    lines = [rf"\begin{{forest}} {_STYLE}"]
    stack = [(tree, 0, 0)]  # a node, its depth, and the brackets that close after it
    while stack:
        node, depth, closers = stack.pop()
        line = "  " * min(depth, _DEEPEST_INDENT) + _opening(node.label, marks.has_node(node))
        if node.word is not None:
            line += f" {_opening(node.word, marks.has_word(node))}, {_WORD}]"
        if node.children:
            *others, last = node.children
            stack.append((last, depth + 1, closers + 1))
            stack.extend((child, depth + 1, 0) for child in reversed(others))
        else:
            line += "]" * (closers + 1)
        lines.append(line)
    return "\n".join([*lines, r"\end{forest}"])


def _opening(text: str, is_shaded: bool) -> str:
    # Braces hide commas, equals signs and square brackets from forest's own syntax.
    content = text if _BARE.fullmatch(text) else f"{{{_escaped(text)}}}"
    return f"[{content}, {_SHADED}" if is_shaded else f"[{content}"


def _escaped(text: str) -> str:
    characters = (_ESCAPES.get(c, c) if c.isprintable() else f"U+{ord(c):04X}" for c in text)
    return _LIGATURE.sub("{}", "".join(characters))
