"""How trees are kept in a Doc: as span groups, which spaCy saves, joins and sends by itself."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from spacy.tokens import Doc, Span, Token

from treefold_trees.errors import InputError
from treefold_trees.tree import Tree, space_as_in

PHRASES = "constituents"
# Every node, roots and leaves too, in pre-order. Its place, "depth head-child", is its span's `id`
# and also its `kb_id`, because `Doc.to_json` drops ids.
NODES = "treefold_nodes"
# A last word of the place, on the nodes of a component that follows benepar.
_BENEPAR = "benepar"
_STALE = (
    "this Doc's trees are stale: its tokens were merged or split after parsing; "
    'parse it again, with nlp.get_pipe("treefold")(doc)'
)


class Node(NamedTuple):
    """`start` and `end` count the Doc's tokens; `number` is the node's position in the group."""

    number: int
    stored: Span
    label: str
    start: int
    end: int
    depth: int
    head: int
    is_leaf: bool
    like_benepar: bool

    def span(self) -> Span:
        """The node as `doc.spans["constituents"]` has it."""
        stored, doc = self.stored, self.stored.doc
        span_id = stored.id_
        if not span_id and self.number:
            # Only an id tells a node from a parent with the same words and label.
            above = doc.spans[NODES][self.number - 1]
            if (above.start, above.end, above.label) == (self.start, self.end, stored.label):
                span_id = stored.kb_id_
        return Span(doc, self.start, self.end, self.label, span_id=span_id)


def words_of(span: Span) -> list[Token]:
    """`Token.is_space` is always false in a Doc whose vocabulary has no language."""
    return [token for token in span if not token.text.isspace()]


def store(doc: Doc, parsed: Iterable[tuple[Tree, list[Token]]], like_benepar: bool) -> None:
    nodes, phrases = [], []
    for tree, tokens in parsed:
        stack = [(tree, 0)]
        while stack:
            node, depth = stack.pop()
            extent = doc, tokens[node.span[0]].i, tokens[node.span[1] - 1].i + 1, node.label
            place = f"{depth} {node.head} {_BENEPAR}" if like_benepar else f"{depth} {node.head}"
            nodes.append(Span(*extent, kb_id=place, span_id=place))
            if depth and not node.is_leaf:
                phrases.append(Span(*extent, span_id=place))
            stack.extend((child, depth + 1) for child in reversed(node.children))
    doc.spans[NODES] = nodes
    doc.spans[PHRASES] = phrases


def read(doc: Doc, numbers: Iterable[int]) -> Iterator[Node]:
    """Some of the Doc's nodes. Each is checked against the tokens that the Doc has now."""
    group = doc.spans.get(NODES, ())
    for number in numbers:
        span = _stored(group, number)
        start, end = span.start, span.end
        depth, head, *marks = _place(span)
        is_last = number + 1 == len(group)
        is_leaf = is_last or _depth(_stored(group, number + 1)) <= int(depth)
        characters = doc[start].idx, doc[end - 1].idx + len(doc[end - 1])
        has_moved = characters != (span.start_char, span.end_char)
        was_split = is_leaf and end - start != 1
        if has_moved or was_split:
            raise InputError(_STALE)
        yield Node(
            number=number,
            stored=span,
            label=span.label_,
            start=start,
            end=end,
            depth=int(depth),
            head=int(head),
            is_leaf=is_leaf,
            like_benepar=_BENEPAR in marks,
        )


def subtree(span: Span, *, topmost: bool = False) -> list[Node]:
    """The span's node and all below it, in pre-order, or nothing if the span is no constituent.

    A span that did not come from a node stands for the topmost one over exactly its words.
    """
    last_node(span.doc)  # reading it shows any change in the number of tokens
    # Characters, unlike token numbers, stay as they are when tokens are merged or split.
    first, end = (_first_at(span.doc, each) for each in (span.start_char, span.end_char))
    near = list(read(span.doc, range(max(0, first - 1), end)))
    words = [token.i for token in words_of(span)]
    chain = [node for node in near if words and (node.start, node.end - 1) == (words[0], words[-1])]
    if not chain:
        return []
    top = chain[0] if topmost else next((node for node in chain if _is(node, span)), chain[0])
    after = near[top.number - near[0].number + 1 :]
    return [top, *takewhile(lambda node: node.depth > top.depth, after)]


def last_node(doc: Doc) -> Node | None:
    count = len(doc.spans.get(NODES, ()))
    return next(read(doc, [count - 1])) if count else None


def nodes_before(doc: Doc, number: int) -> Iterator[Node]:
    """The nodes before this one, nearest first, back to the root of their sentence."""
    for node in read(doc, reversed(range(number))):
        yield node
        if not node.depth:
            return


def around(span: Span) -> Node | None:
    """The lowest node that holds the span and starts before it."""
    earlier = nodes_before(span.doc, _first_at(span.doc, span.start_char))
    return next((node for node in earlier if node.end >= span.end), None)


def as_trees(nodes: Sequence[Node]) -> list[Tree]:
    """The trees of whole subtrees in pre-order. Each one's token positions start at 0."""
    tops = [index for index, node in enumerate(nodes) if node.depth == nodes[0].depth]
    return [_as_tree(nodes[a:b]) for a, b in pairwise([*tops, len(nodes)])]


def _as_tree(nodes: Sequence[Node]) -> Tree:
    position = sum(node.is_leaf for node in nodes)
    built: list[tuple[int, Tree]] = []
    for node in reversed(nodes):
        if node.is_leaf:
            position -= 1
            offsets = node.stored.start_char, node.stored.end_char
            tree = Tree(node.label, word=node.stored.text, position=position, offsets=offsets)
        else:
            children = []
            while built and built[-1][0] > node.depth:
                children.append(built.pop()[1])
            tree = Tree(node.label, children, head=node.head)
        built.append((node.depth, tree))
    [(_, root)], top = built, nodes[0].stored
    leaves = (node.stored for node in nodes if node.is_leaf)
    spans = [(each.start_char - top.start_char, each.end_char - top.start_char) for each in leaves]
    space_as_in(root, top.text, spans)
    return root


def _stored(group: Sequence[Span], number: int) -> Span:
    try:
        return group[number]
    except IndexError:  # it reaches past the last token
        raise InputError(_STALE) from None


def _is(node: Node, span: Span) -> bool:
    stored = node.stored
    return span.label == stored.label and span.id in (stored.id, stored.kb_id or stored.id)


def _first_at(doc: Doc, character: int) -> int:
    group = doc.spans.get(NODES, ())
    return bisect_left(range(len(group)), character, key=lambda i: _stored(group, i).start_char)


def _depth(span: Span) -> int:
    return int(_place(span)[0])


def _place(span: Span) -> list[str]:
    if not (place := span.id_ or span.kb_id_):
        raise InputError("this Doc was saved without the shape of its trees; parse it again")
    return place.split()
