"""The syntax tree. Nothing here recurses, so depth is limited by memory alone.

Methods import the code for reading, searching and drawing when they are called: a program that only
parses then starts sooner, and the reader and the head rules can build on `Tree`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeVar

from treefold_trees.binarising import Branching, binarised, unbinarised
from treefold_trees.errors import InputError
from treefold_trees.labels import EMPTY_TAG, function_tags, is_a
from treefold_trees.words.escaping import escape

if TYPE_CHECKING:
    from treefold_trees.query.pattern import Pattern

ROOT = "TOP"

Span = tuple[int, int]
Folded = TypeVar("Folded")
# A node's label, number of children, word, position, head, offsets, probability and space.
_Row = tuple[Any, ...]


class Tree:
    """A phrase, or a leaf that holds one word under its tag. Treat it as immutable.

    `span` is the half-open range of tokens: a leaf's comes from `position`, a phrase's from its
    children. Trees are equal when their labels, words and shape are.

    Args:
        label: A phrase's label, or a leaf's tag. To read brackets, use `Tree.from_string`.
        children: A phrase's trees.
        word: A leaf's word.
        position: The index of a leaf's word in its sentence.
        head: The index of a phrase's head child.
        offsets: The half-open range of characters in the source text, if it is known.
        probability: That of the phrase, if it is known.

    Example:
        >>> print(treefold.Tree("NP", [treefold.Tree("NNS", word="owls")]))
        (NP (NNS owls))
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
            try:
                self.span: Span = (first.span[0], last.span[1])
            except AttributeError:
                raise InputError("children must be trees; a leaf is Tree(tag, word=...)") from None
            if offsets is None and first.offsets and last.offsets:
                offsets = (first.offsets[0], last.offsets[1])
        elif word is not None:
            self.span = (position, position + 1)
        elif not isinstance(label, str) or label.lstrip().startswith("("):
            raise InputError(
                "Tree takes a label and its children; to read brackets use Tree.from_string, and "
                "for an NLTK tree use treefold.integrations.nltk.from_nltk"
            )
        else:
            self.span = (position, position)
        self.offsets: Span | None = offsets

    @staticmethod
    def from_string(text: str) -> "Tree":
        """Read one tree in brackets, as `str` writes it. Heads follow the English rules.

        Args:
            text: The tree, on any number of lines. A root without a label becomes `TOP`.

        Example:
            >>> treefold.Tree.from_string("(NP (DT an) (NN owl))").head_word
            'owl'
        """
        from treefold_trees.formats.penn import parse_as_written
        from treefold_trees.heads import HeadRules

        if not isinstance(text, str):
            raise InputError(f"from_string takes a string, not {type(text).__name__}")
        tree = parse_as_written(text)
        return HeadRules.english().mark(tree if tree.label else Tree(ROOT, tree.children))

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> "Tree":
        """The tree that `to_dict` wrote.

        Args:
            data: Nested dicts. A node needs only `label`, and either `word` or `children`.

        Example:
            >>> leaf = {"label": "NNS", "word": "owls"}
            >>> print(treefold.Tree.from_dict({"label": "NP", "children": [leaf]}))
            (NP (NNS owls))
        """
        from treefold_trees.dicts import checked_nodes

        rows: list[_Row] = []
        position = 0
        for node in checked_nodes(data):
            if node.span is not None:
                position = node.span[0]
            shape = node.label, len(node.children or ()), node.word, position, node.head
            rows.append((*shape, node.offsets, node.probability, node.space))
            if node.word is not None:
                position += 1
        return _from_rows(rows)

    def to_dict(self) -> dict[str, Any]:
        """The tree as nested dicts and lists, ready for JSON.

        Every node has `label`, `span` and `offsets`. A phrase also has `probability`, `head` and
        `children`, and a leaf has `word` and the `space` that follows it.

        Example:
            >>> treefold.Tree.from_string("(NNS owls)").to_dict()
            {'label': 'NNS', 'span': [0, 1], 'offsets': None, 'word': 'owls', 'space': ' '}
        """
        return fold(self, _as_dict)

    @property
    def is_leaf(self) -> bool:
        """Whether this node is a word under its tag."""
        return self.word is not None

    @property
    def functions(self) -> tuple[str, ...]:
        """The function tags in the label: `("SBJ",)` for `NP-SBJ-1`."""
        return function_tags(self.label)

    @property
    def words(self) -> list[str]:
        """The words of the leaves, in order."""
        return [node.word for node in self.walk() if node.word is not None]

    @property
    def text(self) -> str:
        """The words as they stood in the parsed text, or else with a space between each two."""
        parts: list[str] = []
        for node in self.walk():
            if node.word is not None and node.label != EMPTY_TAG:
                parts += node.word, node._space
        return "".join(parts[:-1])

    @property
    def tags(self) -> list[str]:
        """The tags of the leaves, in order."""
        return [leaf.label for leaf in self.leaves()]

    @property
    def height(self) -> int:
        """The levels from this node down to its deepest word, as NLTK counts: a leaf has two."""
        height, level = 0, [self]
        while level:
            height += 1
            lowest, level = level, [child for node in level for child in node.children]
        return height + 1 if lowest[0].is_leaf else height

    @property
    def head_child(self) -> "Tree | None":
        """The child that holds the head word; None for a leaf."""
        return self.children[self.head] if self.children else None

    @property
    def head_leaf(self) -> "Tree":
        """The leaf of `head_word`."""
        node = self
        while node.children:
            node = node.children[node.head]
        return node

    @property
    def head_word(self) -> str | None:
        """The word that the heads lead down to: "has" in "has left"."""
        return self.head_leaf.word

    @property
    def content_leaf(self) -> "Tree":
        """The leaf of `content_word`."""
        from treefold_trees.heads import content_leaf

        return content_leaf(self)

    @property
    def content_word(self) -> str | None:
        """The main verb or noun, for Penn labels: "left" in "has left", "John" in "John's"."""
        return self.content_leaf.word

    def parent_of(self, node: "Tree") -> "Tree | None":
        """The phrase just above a node of this tree, or None for this tree's root.

        Args:
            node: One that `phrases`, `leaves`, `walk` or `search` found in this very tree.

        Example:
            >>> tree = treefold.Tree.from_string("(S (NP (NNS Owls)) (VP (VBP hunt)))")
            >>> tree.parent_of(tree.leaves()[1]).label
            'VP'
        """
        if node is self:
            return None
        is_bare_word = isinstance(node, Word)  # a search makes these, below their leaves
        for above in self.walk():
            if is_bare_word and (above.span, above.word) == (node.span, node.word):
                return above
            if any(child is node for child in above.children):
                return above
        raise InputError("that node is not in this tree; call parent_of on the tree it came from")

    def walk(self) -> Iterator["Tree"]:
        """This node and all below it, in pre-order."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children))

    def leaves(self) -> list["Tree"]:
        """The nodes that hold a word, in order."""
        return [node for node in self.walk() if node.word is not None]

    def phrases(self, *labels: str) -> list["Tree"]:
        """The nodes that have children, this one included, in pre-order.

        Args:
            *labels: Keep only the phrases that have one of these. `NP` finds `NP-SBJ-1` too, and
                `NP-SBJ` finds every `NP` with that function tag.

        Example:
            >>> tree = treefold.Tree.from_string("(S (NP-SBJ (NNS Owls)) (VP (VBP hunt)))")
            >>> [phrase.text for phrase in tree.phrases("NP")]
            ['Owls']
        """
        phrases = [node for node in self.walk() if node.children]
        if not labels:
            return phrases
        return [node for node in phrases if any(is_a(node.label, label) for label in labels)]

    def search(self, pattern: "str | Pattern", name: str | None = None) -> list["Tree"]:
        """The nodes that match a Tregex pattern: each once, in order.

        Args:
            pattern: A string, or a `treefold.Pattern`.
            name: Return the nodes that the pattern calls this instead.

        Example:
            >>> tree = treefold.Tree.from_string("(NP (JJ old) (NNS owls))")
            >>> tree.search("NP < JJ=adjective", "adjective")
            [<Tree (JJ old)>]
        """
        from treefold_trees.query.pattern import compiled

        return compiled(pattern).search(self, name)

    def binarise(self, branching: Branching = "right") -> "Tree":
        """A copy in which no phrase has over two children. The nodes added to an NP are `@NP`.

        Args:
            branching: "left", "right", or "head": outwards from the head, which takes the
                children on its right first. Every phrase keeps its head word.

        Example:
            >>> print(treefold.Tree.from_string("(NP (DT an) (JJ old) (NN owl))").binarise())
            (NP (DT an) (@NP (JJ old) (NN owl)))
        """
        return binarised(self, branching, Tree)

    def unbinarise(self) -> "Tree":
        """A copy without the nodes that `binarise`, or NLTK's `chomsky_normal_form`, added."""
        return unbinarised(self, Tree)

    def pretty(self, width: int = 80) -> str:
        """The bracketed tree, indented.

        Args:
            width: A phrase that is longer than this many characters goes over several lines.

        Example:
            >>> print(treefold.Tree.from_string("(NP (DT an) (NN owl))").pretty(width=12))
            (NP
              (DT an)
              (NN owl))
        """
        from treefold_trees.display.pretty import pretty

        return pretty(self, width)

    def to_svg(self, highlight: Iterable["Tree"] = ()) -> str:
        """A picture of the tree as an SVG document.

        Args:
            highlight: Nodes of this tree to shade.

        Example:
            >>> tree = treefold.Tree.from_string("(NP (DT an) (NN owl))")
            >>> picture = tree.to_svg(highlight=tree.search("NN"))
        """
        from treefold_trees.display.svg import to_svg

        return to_svg(self, highlight)

    def to_latex(self, highlight: Iterable["Tree"] = ()) -> str:
        """The tree for LaTeX's `forest` package.

        Args:
            highlight: Nodes of this tree to shade.

        Example:
            >>> figure = treefold.Tree.from_string("(NP (DT an) (NN owl))").to_latex()
        """
        from treefold_trees.display.latex import to_latex

        return to_latex(self, highlight)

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
        return _from_rows, (list(map(_as_row, self.walk())),)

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


def _as_dict(node: Tree, children: list[dict[str, Any]]) -> dict[str, Any]:
    offsets = None if node.offsets is None else list(node.offsets)
    common = {"label": node.label, "span": list(node.span), "offsets": offsets}
    if node.is_leaf:
        return common | {"word": node.word, "space": node._space}
    return common | {"probability": node.probability, "head": node.head, "children": children}


def _as_row(node: Tree) -> _Row:
    shape = node.label, len(node.children), node.word, node.span[0], node.head
    return *shape, node.offsets, node.probability, node._space


def _from_rows(rows: list[_Row]) -> Tree:
    """The tree whose nodes these are, in pre-order. Pickles name this function."""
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
        if space:  # the oldest pickles have none
            built[-1]._space = space[0]
    return built[0]
