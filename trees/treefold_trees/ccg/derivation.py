"""A CCG derivation. Nothing here recurses, so depth is limited by memory alone."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from treefold_trees.ccg.categories import TOP, Category, category
from treefold_trees.tree import ROOT, Span, Tree, fold

UNKNOWN_TAG = "XX"

_Row = tuple[Category, int, int, str | None, str, int]


class Derivation:
    """A word with its lexical category and POS tag, or a rule applied to one or two children.

    A sentence without a spanning analysis is a node of category TOP over any number of fragments.
    Treat it as immutable.
    """

    __slots__ = ("category", "children", "head", "span", "tag", "word")

    def __init__(
        self,
        category: Category,
        children: Sequence["Derivation"] = (),
        *,
        head: int = 0,
        word: str | None = None,
        tag: str = "",
        position: int = 0,
    ) -> None:
        self.category = category
        self.children = tuple(children)
        self.head = head
        self.word = word
        self.tag = tag
        if children:
            self.span: Span = (children[0].span[0], children[-1].span[1])
        else:
            self.span = (position, position + (word is not None))

    @property
    def is_leaf(self) -> bool:
        return self.word is not None

    @property
    def words(self) -> list[str]:
        return [node.word for node in self.walk() if node.word is not None]

    @property
    def tags(self) -> list[str]:
        return [leaf.tag for leaf in self.leaves()]

    @property
    def categories(self) -> list[Category]:
        """The lexical category of each word."""
        return [leaf.category for leaf in self.leaves()]

    @property
    def is_spanning(self) -> bool:
        return self.category is not TOP or self.is_leaf

    @property
    def fragments(self) -> tuple["Derivation", ...]:
        return (self,) if self.is_spanning else self.children

    def walk(self) -> Iterator["Derivation"]:
        """This node and all below it, in pre-order."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children))

    def bottom_up(self) -> list["Derivation"]:
        """This node and all below it, in post-order."""
        order, stack = [], [self]
        while stack:
            node = stack.pop()
            order.append(node)
            stack.extend(node.children)
        return order[::-1]

    def leaves(self) -> list["Derivation"]:
        return [node for node in self.walk() if node.word is not None]

    def to_tree(self) -> Tree:
        """The same nodes under TOP, labelled by their categories. POS tags are left behind."""
        built: list[Tree] = []
        for fragment in self.fragments:
            for node in fragment.bottom_up():
                first = len(built) - len(node.children)
                label, start = str(node.category), node.span[0]
                built[first:] = [
                    Tree(label, built[first:], word=node.word, position=start, head=node.head)
                ]
        return Tree(ROOT, built)

    @staticmethod
    def from_tree(tree: Tree, tags: Sequence[str] | None = None) -> "Derivation":
        """The inverse of `to_tree`, given the POS tag of each word."""
        start = tree.span[0]

        def combine(node: Tree, children: list[Derivation]) -> Derivation:
            label, position = category(node.label), node.span[0]
            if node.word is not None:
                tag = UNKNOWN_TAG if tags is None else tags[position - start]
                return Derivation(label, word=node.word, tag=tag, position=position)
            if label is TOP and len(children) == 1:
                return children[0]
            return Derivation(label, children, head=node.head)

        return fold(tree, combine)

    def __repr__(self) -> str:
        return f"<Derivation {self.category}: {' '.join(self.words)}>"

    def __eq__(self, other: object) -> bool:
        """Derivations are equal when their categories, heads, words, tags and shape are."""
        return self._rows() == other._rows() if isinstance(other, Derivation) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self._rows()))

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickle recurses over nested objects, so it gets a flat list.
        return _from_rows, (self._rows(),)

    def _rows(self) -> list[_Row]:
        return [
            (node.category, len(node.children), node.head, node.word, node.tag, node.span[0])
            for node in self.bottom_up()
        ]


def _from_rows(rows: list[_Row]) -> Derivation:
    built: list[Derivation] = []
    for label, arity, head, word, tag, position in rows:
        first = len(built) - arity
        built[first:] = [
            Derivation(label, built[first:], head=head, word=word, tag=tag, position=position)
        ]
    return built[0]


class Sentence(NamedTuple):
    """What a CCG corpus says of one sentence. Supertag files give no tags and no derivation."""

    words: list[str]
    tags: list[str] | None
    categories: list[Category]
    derivation: Derivation | None

    @staticmethod
    def of(derivation: Derivation) -> "Sentence":
        return Sentence(derivation.words, derivation.tags, derivation.categories, derivation)
