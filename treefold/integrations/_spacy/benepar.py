"""A Doc's trees as benepar shows them: a unary chain is one constituent, with several labels."""

from collections.abc import Iterator
from itertools import takewhile

from spacy.tokens import Span

from treefold.integrations._spacy.nodes import (
    NODES,
    Node,
    around,
    as_trees,
    last_node,
    nodes_before,
    subtree,
)
from treefold_trees.errors import InputError

# Round brackets are spelled out in every bracketed tree; benepar does the same with these.
_BRACKET_NAMES = str.maketrans({"{": "-LCB-", "}": "-RCB-", "[": "-LSB-", "]": "-RSB-"})


class NonConstituentException(InputError):
    """One of benepar's attributes was read on a span that is not a constituent."""


def is_followed(span: Span) -> bool:
    """Whether the component that parsed the span's Doc had the `benepar` setting."""
    node = last_node(span.doc)
    return node is not None and node.like_benepar


def labels(span: Span) -> tuple[str, ...]:
    nodes = _without_root(_constituent(span))
    chain = takewhile(lambda node: _extent(node) == _extent(nodes[0]), nodes)
    return tuple(node.label for node in chain if not node.is_leaf)


def parse_string(span: Span) -> str:
    trees = as_trees(_without_root(_constituent(span)))
    return str(trees[0]).translate(_BRACKET_NAMES) if trees else ""


def constituents(span: Span) -> Iterator[Span]:
    chains = {_extent(node): node for node in reversed(_constituent(span))}
    return map(_plain_span, sorted(chains.values(), key=lambda node: node.number))


def children(span: Span) -> Iterator[Span]:
    nodes = _constituent(span)
    below = [node for node in nodes if _extent(node) != _extent(nodes[0])]
    return (_plain_span(node) for node in below if node.depth == below[0].depth)


def parent(span: Span) -> Span | None:
    nodes = _constituent(span)
    if not nodes:
        above = around(span)
    elif nodes[0].depth:
        earlier = nodes_before(span.doc, nodes[0].number)
        above = next(node for node in earlier if node.depth < nodes[0].depth)
    else:
        above = None
    return None if above is None else _plain_span(above)


def _constituent(span: Span) -> list[Node]:
    """Its nodes. Whitespace has none, but is no error, so that every token can be asked."""
    if NODES not in span.doc.spans:
        raise InputError('this Doc has no trees; add the component with nlp.add_pipe("treefold")')
    nodes = subtree(span, topmost=is_followed(span))
    if not nodes and not span.text.isspace():
        raise NonConstituentException(f"{span.text!r} is not a constituent")
    return nodes


def _without_root(nodes: list[Node]) -> list[Node]:
    """benepar has no `TOP`. It stays only where it holds several phrases together."""
    is_spare = nodes and nodes[0].depth == 0 and _extent(nodes[0]) == _extent(nodes[1])
    return nodes[1:] if is_spare else nodes


def _extent(node: Node) -> tuple[int, int]:
    return node.start, node.end


def _plain_span(node: Node) -> Span:
    """With no label, so that it equals a slice of the Doc, or the sentence with its whitespace."""
    doc = node.stored.doc
    start, end = node.start, node.end
    while start and doc[start - 1].text.isspace() and not doc[start].is_sent_start:
        start -= 1
    while end < len(doc) and doc[end].text.isspace() and not doc[end].is_sent_start:
        end += 1
    starts_sentence = start == 0 or doc[start].is_sent_start
    ends_sentence = end == len(doc) or doc[end].is_sent_start
    return doc[start:end] if starts_sentence and ends_sentence else doc[node.start : node.end]
