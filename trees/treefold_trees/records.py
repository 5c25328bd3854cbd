"""Cutting the lines of a treebank into the text of each tree.

Counting brackets is not enough: one bracket too few or too many must spoil one tree, not the rest
of the file. So the layout counts too. A line indented deeper than the first line of a tree belongs
to it, and a line that opens a root starts another.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

ROOT_LABELS = frozenset({"", "TOP", "ROOT", "S1", "VROOT", "INC"})

_OPENS_ROOT = re.compile(rf"\(\s*(?:{'|'.join(sorted(ROOT_LABELS))})\s*(?:\(|$)")
# Comment lines, the Penn Treebank's copyright banner, and the SGML around Chinese Treebank trees.
_COMMENT = re.compile(r"[#%;<]|//|\*x\*|={3}")
_BLOCK_COMMENTS = {"/*": "*/", "/~*": "*~/"}
_BLOCK_OPENERS = tuple(_BLOCK_COMMENTS)


class Record(NamedTuple):
    """Lines that should hold whole trees, usually one."""

    line: int
    text: str


def split_records(lines: Iterable[str]) -> Iterator[Record]:
    """The records of a file, without its comments."""
    return _group(_without_comments(lines), trust_margin=False)


def _without_comments(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    block: list[tuple[int, str]] = []
    closer, awaiting_word = "", False
    for number, line in enumerate(lines, 1):
        text = line.strip()
        if not closer and not awaiting_word and text.startswith(_BLOCK_OPENERS):
            closer = _BLOCK_COMMENTS["/*" if text[1] == "*" else "/~*"]
        if closer:
            block = block or [(number, line)]
            if closer in text:
                block, line = [], text.partition(closer)[2].strip()
                closer, text = "", line
            else:
                continue
        if not text or (_COMMENT.match(text) and not (awaiting_word and text[-1] == ")")):
            continue
        awaiting_word = text[-1] != ")" and text[0] == "("
        yield number, line
    # A comment that never ends may have hidden trees; its first line is refused as stray text.
    yield from block


def _group(lines: Iterable[tuple[int, str]], trust_margin: bool) -> Iterator[Record]:
    held: list[tuple[int, str]] = []
    depth = margin = 0
    for number, line in lines:
        text = line.lstrip()
        indent = len(line) - len(text)
        opens_root = _OPENS_ROOT.match(text) is not None
        if held:
            at_margin = indent <= margin and text[0] != ")"
            if depth <= 0:
                starts_tree = at_margin or opens_root
            else:
                starts_tree = at_margin and (opens_root or (trust_margin and text[0] == "("))
            if starts_tree:
                yield _record(held)
                held = []
        if not held:
            depth, margin = 0, indent
        depth += text.count("(") - text.count(")")
        if not held and depth == 0 and opens_root:
            # Complete on one line: a reader at the end of a pipe need not wait for the next.
            yield Record(number, text)
        else:
            held.append((number, line))
    if depth > 0 and not trust_margin:
        # Trees without a root label show that one was left open only now.
        yield from _group(held, trust_margin=True)
    elif held:
        yield _record(held)


def _record(lines: list[tuple[int, str]]) -> Record:
    return Record(lines[0][0], "\n".join(line for _, line in lines))
