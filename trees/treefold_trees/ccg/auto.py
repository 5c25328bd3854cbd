"""CCGbank's AUTO format: a line `ID=... PARSER=... NUMPARSE=1`, then a derivation on one line.

The extended form of EasyCCG and depccg also names each node's rule, and has leaves of
`(<L category word lemma tag entity chunk category>)`.
"""

import re
from collections.abc import Iterable, Iterator

from treefold_trees.ccg.categories import TOP, Category, category
from treefold_trees.ccg.derivation import Derivation
from treefold_trees.ccg.japanese import parse_japanese
from treefold_trees.ccg.records import named_step, parse_records
from treefold_trees.errors import InputError
from treefold_trees.words.escaping import escape, unescape

_HEADER = "ID="
_BRACKET_TAGS = ("-LRB-", "-RRB-")
_PIECE = re.compile(
    r"""\(<T \s++ (?P<inner>\S++) \s++ (?: (?P<rule>[^\s\d]\S*+) \s++ )?
            (?P<head>[01]) \s++ (?P<arity>[12]) \s*+ >
      | \(<L \s++ (?P<leaf>\S++) \s++
            (?: (?P<tag>\S++) \s++ \S++ \s++ (?P<word>\S++)
              | (?P<extended_word>\S++) \s++ \S++ \s++ (?P<extended_tag>[^\s>]++)
                (?: \s++ [^\s>]++ ){2} )
            \s++ [^\s>]++>\)
      | (?P<other>\) | \S++)""",
    re.VERBOSE,
)


def format_auto(derivation: Derivation, identifier: str | int, parser: str = "TREEFOLD") -> str:
    """The two lines of a derivation, with no final line feed."""
    body = format_derivation(derivation)
    return f"{_HEADER}{identifier} PARSER={parser} NUMPARSE={int(bool(body))}\n{body}"


def format_derivation(derivation: Derivation) -> str:
    """The derivation on one line. Fragments are joined by TOP nodes of at most two children."""
    if derivation.is_spanning:
        return _format_fragment(derivation)
    pieces = [_format_fragment(fragment) for fragment in derivation.children]
    if len(pieces) < 2:
        return f"(<T TOP 0 1> {pieces[0]} )" if pieces else ""
    opening = "(<T TOP 0 2> " * (len(pieces) - 1)
    return opening + pieces[0] + "".join(f" {piece} )" for piece in pieces[1:])


def _format_fragment(fragment: Derivation) -> str:
    parts = []
    stack: list[Derivation | None] = [fragment]
    while stack:
        node = stack.pop()
        if node is None:
            parts.append(")")
        elif node.word is not None:
            tag, word = escape(node.tag).rstrip(), escape(node.word).rstrip()
            parts.append(f"(<L {node.category} {tag} {tag} {word} {node.category}>)")
        else:
            parts.append(f"(<T {node.category} {node.head} {len(node.children)}>")
            stack.append(None)
            stack.extend(reversed(node.children))
    return " ".join(parts)


def parse_derivation(line: str) -> Derivation:
    """Read one derivation. Its rule instances are taken as they are, valid or not."""
    children: list[Derivation] = []
    unclosed: list[tuple[re.Match[str], list[Derivation]]] = []
    position = 0
    for piece in _PIECE.finditer(line):
        if piece["leaf"]:
            children.append(_leaf(piece, position))
            position += 1
        elif piece["inner"]:
            unclosed.append((piece, children))
            children = []
        elif piece["other"] == ")" and unclosed:
            opening, siblings = unclosed.pop()
            siblings.append(_inner_node(opening, children))
            children = siblings
        else:
            found = line[piece.start() : piece.start() + 40]
            raise InputError(
                "expected (<T category head children> or (<L category tag tag word category>)"
                f" but found {found!r}"
            )
    if unclosed:
        raise InputError(f"unbalanced derivation: {len(unclosed)} '(' never closed")
    if len(children) > 1:
        raise InputError(f"expected one derivation on the line but found {len(children)}")
    return _with_flat_fragments(children[0]) if children else Derivation(TOP)


def _category(text: str) -> Category:
    # CCGbank has a category with a stray slash at its end.
    return category(text.removesuffix("/") or text)


def _leaf(piece: re.Match[str], position: int) -> Derivation:
    tag = piece["tag"] or piece["extended_tag"]
    tag = tag if tag in _BRACKET_TAGS else unescape(tag)
    word = unescape(piece["word"] or piece["extended_word"])
    return Derivation(_category(piece["leaf"]), word=word, tag=tag, position=position)


def _inner_node(opening: re.Match[str], children: list[Derivation]) -> Derivation:
    if len(children) != int(opening["arity"]):
        raise InputError(f"{opening[0][:60]} has {len(children)} children")
    head = min(int(opening["head"]), len(children) - 1)
    if opening["rule"] and len(children) == 2:
        return named_step(opening["rule"], _category(opening["inner"]), children, head)
    return Derivation(_category(opening["inner"]), children, head=head)


def _with_flat_fragments(root: Derivation) -> Derivation:
    if root.is_spanning:
        return root
    fragments, stack = [], [root]
    while stack:
        node = stack.pop()
        if node.is_spanning:
            fragments.append(node)
        else:
            stack.extend(reversed(node.children))
    return Derivation(TOP, fragments)


def parse_auto(
    lines: Iterable[str], source: str, bad: list[InputError] | None = None
) -> Iterator[Derivation]:
    """The derivations in some lines. A header with nothing under it gives an empty one."""
    return parse_records(_records(lines), _parse_record, source, bad)


def _parse_record(line: str) -> Derivation:
    if line.startswith("{"):
        return parse_japanese(line)
    if not line.startswith(_HEADER):
        return parse_derivation(line)
    if "NUMPARSE=1" in line.split():
        raise InputError("the header says NUMPARSE=1 but no derivation follows")
    return Derivation(TOP)


def _records(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Each derivation's line, or its header's where it has none."""
    header = None
    for number, line in enumerate(map(str.strip, lines), 1):
        if line.startswith(_HEADER):
            if header:
                yield header
            header = number, line
        elif line and not line.startswith("#"):
            yield number, line
            header = None
    if header:
        yield header
