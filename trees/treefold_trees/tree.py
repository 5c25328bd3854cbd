"""The syntax tree. Nothing here recurses, so depth is limited by memory alone."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeVar

from treefold_trees.binarising import Branching, binarised, unbinarised
from treefold_trees.display.pretty import pretty
from treefold_trees.display.svg import to_svg
from treefold_trees.labels import EMPTY_TAG, function_tags, is_a
from treefold_trees.words.escaping import escape

if TYPE_CHECKING:
    from treefold_trees.query.pattern import Pattern

ROOT = "TOP"

Span = tuple[int, int]
Folded = TypeVar("Folded")


class Tree:
    """A phrase, or a leaf that holds one word under its tag. Treat it as immutable.

    `span` is the half-open range of tokens: a leaf's comes from `position`, a phrase's from its
    children. `head` is the index of the head child. `offsets` is the half-open range of
    characters in the source text, and `probability` that of the phrase, where they are known.
    """

    __slots__ = ("_space", "children", "head", "label", "offsets", "probability", "span", "word")

    def __init__(
        self,
        label: str,
        children: Sequence["Tree"] = (),
        *,
        word: str | None = None,
        position: int = 0,
        head: int = 0,
        offsets: Span | None = None,
        probability: float | None = None,
    ) -> None:
        self.label = label
        self.children = tuple(children)
        self.word = word
        self.head = head
        self.probability = probability
        self._space = " "  # what follows a leaf's word in the source text
        if children:
            first, last = children[0], children[-1]
            self.span: Span = (first.span[0], last.span[1])
            if offsets is None and first.offsets and last.offsets:
                offsets = (first.offsets[0], last.offsets[1])
        else:
            self.span = (position, position + (word is not None))
        self.offsets: Span | None = offsets

    @property
    def is_leaf(self) -> bool:
        return self.word is not None

    @property
    def functions(self) -> tuple[str, ...]:
        """The function tags in the label: `("SBJ",)` for `NP-SBJ-1`."""
        return function_tags(self.label)

    @property
    def words(self) -> list[str]:
        return [node.word for node in self.walk() if node.word is not None]

    @property
    def text(self) -> str:
        """The words as they stood in the parsed text, or else with a space between each two."""
        spoken = [leaf for leaf in self.leaves() if leaf.label != EMPTY_TAG]
        return "".join([part for leaf in spoken for part in (leaf.word or "", leaf._space)][:-1])

    @property
    def tags(self) -> list[str]:
        return [leaf.label for leaf in self.leaves()]

    @property
    def head_child(self) -> "Tree | None":
        return self.children[self.head] if self.children else None

    @property
    def head_leaf(self) -> "Tree":
        node = self
        while node.children:
            node = node.children[node.head]
        return node

    @property
    def head_word(self) -> str | None:
        return self.head_leaf.word

    def walk(self) -> Iterator["Tree"]:
        """This node and all below it, in pre-order."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children))

    def leaves(self) -> list["Tree"]:
        return [node for node in self.walk() if node.word is not None]

    def phrases(self, *labels: str) -> list["Tree"]:
        """The nodes that have children, this one included, in pre-order.

        Given labels, only those that have one of them. `NP` finds `NP-SBJ-1` too, and `NP-SBJ`
        finds every `NP` with that function tag.
        """
        phrases = [node for node in self.walk() if node.children]
        if not labels:
            return phrases
        return [node for node in phrases if any(is_a(node.label, label) for label in labels)]

    def search(self, pattern: "str | Pattern", name: str | None = None) -> list["Tree"]:
        """The nodes that match a Tregex pattern, or that it calls `name`: each once, in order."""
        # Imported here only to spare the start-up time of programs that never search.
        from treefold_trees.query.pattern import compiled

        return compiled(pattern).search(self, name)

    def binarise(self, branching: Branching = "right") -> "Tree":
        """A copy in which no phrase has over two children. The nodes added to an NP are `@NP`.

        They branch to the left, to the right, or outwards from the head, which takes the children
        on its right first. Every phrase keeps its head word.
        """
        return binarised(self, branching, Tree)

    def unbinarise(self) -> "Tree":
        """A copy without the nodes that `binarise`, or NLTK's `chomsky_normal_form`, added."""
        return unbinarised(self, Tree)

    def pretty(self, width: int = 80) -> str:
        """The bracketed tree, indented over as many lines as `width` calls for."""
        return pretty(self, width)

    def to_svg(self, highlight: Iterable["Tree"] = ()) -> str:
        """A picture of the tree as an SVG document, with the nodes of `highlight` shaded."""
        return to_svg(self, highlight)

    def _bare_word(self) -> "Tree":
        if self.word is None:
            return self
        return Word(self.word, word=self.word, position=self.span[0], offsets=self.offsets)

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def __str__(self) -> str:
        parts = []
        stack: list[Tree | None] = [self]
        while stack:
            node = stack.pop()
            if node is None:
                parts.append(")")
            elif node.word is not None:
                parts.append(f" ({escape(node.label)} {escape(node.word)})")
            else:
                parts.append(f" ({escape(node.label)}")
                stack.append(None)
                stack.extend(reversed(node.children))
        return "".join(parts)[1:]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"

    def __eq__(self, other: object) -> bool:
        """Trees are equal when their labels, words and shape are."""
        return self._shape() == other._shape() if isinstance(other, Tree) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._shape())

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickle recurses over nested objects, so it gets a flat list.
        rows = [
            (
                n.label,
                len(n.children),
                n.word,
                n.span[0],
                n.head,
                n.offsets,
                n.probability,
                n._space,
            )
            for n in self.walk()
        ]
        return _from_rows, (rows,)

    def _shape(self) -> tuple[tuple[str, str | None, int], ...]:
        return tuple((node.label, node.word, len(node.children)) for node in self.walk())


class Word(Tree):
    """A word without its tag, which a search can match. The word is its label too."""

    __slots__ = ()

    def _bare_word(self) -> Tree:
        return self

    def __str__(self) -> str:
        return escape(self.label)

    def __reduce__(self) -> tuple[Any, ...]:
        leaf = Tree(self.label, word=self.word, position=self.span[0], offsets=self.offsets)
        return Tree._bare_word, (leaf,)


def space_as_in(tree: Tree, text: str, spans: Sequence[Span]) -> None:
    """Give a new tree the spacing of the text in which its words stand at `spans`."""
    for leaf, ((_, end), (start, _)) in zip(tree.leaves(), pairwise(spans), strict=False):
        leaf._space = text[end:start]


def head_positions(tree: Tree) -> dict[int, int]:
    """The position of each node's head word, by the node's `id`, in time linear in the tree."""
    positions: dict[int, int] = {}
    for node in reversed(list(tree.walk())):
        head = node.head_child
        positions[id(node)] = node.span[0] if head is None else positions[id(head)]
    return positions


def fold(tree: Tree, combine: Callable[[Tree, list[Folded]], Folded]) -> Folded:
    """Call `combine(node, its children's results)` bottom-up, left to right."""
    order, stack = [], [tree]
    while stack:
        node = stack.pop()
        order.append(node)
        stack.extend(node.children)
    results: list[Folded] = []
    for node in reversed(order):
        first = len(results) - len(node.children)
        results[first:] = [combine(node, results[first:])]
    return results[0]


def _from_rows(rows: list[tuple[Any, ...]]) -> Tree:
    built: list[Tree] = []
    for label, arity, word, position, head, offsets, probability, *space in reversed(rows):
        children = [built.pop() for _ in range(arity)]
        built.append(
            Tree(
                label,
                children,
                word=word,
                position=position,
                head=head,
                offsets=offsets,
                probability=probability,
            )
        )
        if space:  # pickles from version 0.1.0 have none
            built[-1]._space = space[0]
    return built[0]
