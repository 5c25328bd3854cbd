"""A spaCy component that gives constituents as spans: `nlp.add_pipe("treefold")`.

All that it adds to a Doc is span groups, which spaCy itself saves, merges and sends between
processes. The extension attributes only read them.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import takewhile
from typing import Any

import treefold
from treefold_trees.tree import Tree

try:
    from spacy.language import Language
    from spacy.pipeline import Sentencizer
    from spacy.tokens import Doc, Span, Token
    from spacy.util import minibatch
except ModuleNotFoundError as error:
    error.add_note("Install it with: pip install 'treefold[spacy]'")
    raise

__all__ = ["Component", "make_component", "register_extensions"]

_PHRASES = "constituents"
# Every node, roots and leaves too, in pre-order. A span's id is "depth head-child".
_NODES = "treefold_nodes"


class Component:
    """Parses each sentence of a Doc over spaCy's own tokens, whitespace left out."""

    def __init__(self, parser: "treefold.Parser", use_tags: bool = False) -> None:
        self.parser = parser
        self.use_tags = use_tags
        self._sentencizer = Sentencizer()
        register_extensions()

    def __call__(self, doc: Doc) -> Doc:
        return next(self.pipe([doc]))

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = 256) -> Iterator[Doc]:
        for batch in minibatch(docs, size=batch_size):
            by_doc = [self._sentences(doc) for doc in batch]
            sentences = [sentence for each in by_doc for sentence in each]
            words = [[token.text for token in sentence] for sentence in sentences]
            tags = [_tags(sentence) for sentence in sentences] if self.use_tags else None
            parses = self.parser.pipe(words, tags=tags)
            for doc, own in zip(batch, by_doc, strict=True):
                nodes = [node for tokens in own for node in _spans(next(parses), tokens)]
                doc.spans[_NODES] = [span for span, _ in nodes]
                doc.spans[_PHRASES] = [span for span, is_phrase in nodes if is_phrase]
                yield doc

    def __reduce__(self) -> tuple[Any, ...]:
        return Component, (self.parser, self.use_tags)

    def _sentences(self, doc: Doc) -> list[list[Token]]:
        if not doc.has_annotation("SENT_START"):
            doc = self._sentencizer(doc)
        sentences = ([token for token in sent if not token.is_space] for sent in doc.sents)
        return [sentence for sentence in sentences if sentence]


@Language.factory(
    "treefold",
    default_config={"model": "cascade", "options": {}, "use_tags": False},
    assigns=["doc.spans"],
)
def make_component(
    nlp: Language, name: str, model: str, options: dict[str, Any], use_tags: bool
) -> Component:
    """`model` and `options` go to `treefold.load`. `use_tags` takes spaCy's `Token.tag_`."""
    return Component(treefold.load(model, **options), use_tags)


def register_extensions() -> None:
    """Define the attributes under `doc._` and `span._`, to read saved Docs with no component.

    Importing does not do it: spaCy imports every installed component, wanted or not, and other
    parsers use the same names.
    """
    Doc.set_extension("trees", getter=_trees, force=True)
    for getter in (_tree, _constituents, _children, _parent, _head_token):
        Span.set_extension(getter.__name__.lstrip("_"), getter=getter, force=True)


def _tags(sentence: list[Token]) -> list[str]:
    tags = [token.tag_ for token in sentence]
    if not all(tags):
        raise treefold.InputError("use_tags needs a tagger before treefold in the pipeline")
    return tags


def _spans(tree: Tree, tokens: list[Token]) -> Iterator[tuple[Span, bool]]:
    """Each node as a span, and whether it is a phrase below the root."""
    stack = [(tree, 0)]
    while stack:
        node, depth = stack.pop()
        first, last = tokens[node.span[0]], tokens[node.span[1] - 1]
        span = Span(first.doc, first.i, last.i + 1, node.label, span_id=f"{depth} {node.head}")
        yield span, depth > 0 and not node.is_leaf
        stack.extend((child, depth + 1) for child in reversed(node.children))


def _depth(node: Span) -> int:
    return int(node.id_.partition(" ")[0])


def _find(span: Span) -> int | None:
    """Where a span is among the nodes. One that did not come from them means the topmost."""
    words = [token.i for token in span if not token.is_space]
    if not words:
        return None
    nodes = span.doc.spans.get(_NODES, ())
    matches = []
    for index in range(bisect_left(nodes, words[0], key=lambda node: node.start), len(nodes)):
        node = nodes[index]
        if node.start != words[0]:
            break
        if node.end == words[-1] + 1:
            matches.append(index)
    same = (i for i in matches if (nodes[i].id, nodes[i].label) == (span.id, span.label))
    return next(same, matches[0] if matches else None)


def _subtree(span: Span) -> list[Span]:
    """The span's node and all below it, or nothing if it is no constituent."""
    if (index := _find(span)) is None:
        return []
    nodes = span.doc.spans[_NODES]
    depth = _depth(nodes[index])
    after = (nodes[i] for i in range(index + 1, len(nodes)))
    return [nodes[index], *takewhile(lambda node: _depth(node) > depth, after)]


def _has_children(nodes: list[Span]) -> list[bool]:
    depths = [*map(_depth, nodes), 0]
    return [depths[i + 1] > depths[i] for i in range(len(nodes))]


def _trees(doc: Doc) -> list[Tree | None]:
    return [_tree(node) for node in doc.spans.get(_NODES, ()) if _depth(node) == 0]


def _tree(span: Span) -> Tree | None:
    nodes = _subtree(span)
    are_phrases = _has_children(nodes)
    position = are_phrases.count(False)
    built: list[tuple[int, Tree]] = []
    for node, is_phrase in zip(nodes[::-1], are_phrases[::-1], strict=True):
        depth, head = map(int, node.id_.split())
        if is_phrase:
            children = []
            while built and built[-1][0] > depth:
                children.append(built.pop()[1])
            tree = Tree(node.label_, children, head=head)
        else:
            position -= 1
            offsets = node.start_char, node.end_char
            tree = Tree(node.label_, word=node.text, position=position, offsets=offsets)
        built.append((depth, tree))
    return built[0][1] if built else None


def _constituents(span: Span) -> list[Span]:
    nodes = _subtree(span)
    pairs = zip(nodes, _has_children(nodes), strict=True)
    return [node for node, is_phrase in pairs if is_phrase and _depth(node) > 0]


def _children(span: Span) -> list[Span]:
    nodes = _subtree(span)
    return [node for node in nodes if _depth(node) == _depth(nodes[0]) + 1]


def _parent(span: Span) -> Span | None:
    nodes, index = span.doc.spans.get(_NODES), _find(span)
    if index is None or (depth := _depth(nodes[index])) == 0:
        return None
    return next(nodes[i] for i in reversed(range(index)) if _depth(nodes[i]) < depth)


def _head_token(span: Span) -> Token | None:
    tree = _tree(span)
    words = [token for token in span if not token.is_space]
    return None if tree is None else words[tree.head_leaf.span[0]]
