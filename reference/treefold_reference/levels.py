"""A tree as levels of chunks, and back (Tsuruoka et al. 2009, section 2 and Figures 1 to 4)."""

from collections.abc import Sequence
from typing import NamedTuple

from treefold_trees.heads import HeadRules
from treefold_trees.tree import ROOT, Tree, fold


class Node(Tree):
    """A symbol in a level's sequence: a tagged word, or a phrase with its percolated head."""

    __slots__ = ("head_token", "level")

    head_token: Tree  # the leaf of the head word
    level: int  # the level that made this node; the tagger is level 0


class Chunk(NamedTuple):
    """The symbols from `start` up to `end` of a sequence become one phrase."""

    start: int
    end: int
    label: str
    probability: float | None = None


class Level(NamedTuple):
    sequence: list[Node]
    chunks: list[Chunk]


def tagged_sequence(words: Sequence[str], tags: Sequence[str]) -> list[Node]:
    """The input of level 1."""
    nodes = []
    for position, (word, tag) in enumerate(zip(words, tags, strict=True)):
        node = Node(tag, word=word, position=position)
        node.head_token, node.level = Tree(tag, word=word, position=position), 0
        nodes.append(node)
    return nodes


def apply_chunks(
    sequence: Sequence[Node], chunks: Sequence[Chunk], level: int, rules: HeadRules
) -> list[Node]:
    """UpdateSequence of Figure 6: replace each chunk, given left to right, by its phrase."""
    result: list[Node] = []
    done = 0
    for chunk in chunks:
        children = sequence[chunk.start : chunk.end]
        head = rules.head(chunk.label, [child.label for child in children])
        node = Node(chunk.label, children, head=head, probability=chunk.probability)
        node.head_token, node.level = children[head].head_token, level
        result += [*sequence[done : chunk.start], node]
        done = chunk.end
    return [*result, *sequence[done:]]


def tree_to_levels(tree: Tree, rules: HeadRules) -> list[Level]:
    """Chunk every phrase at its height. The last level is one symbol with nothing to chunk.

    The root counts as a phrase only if it has several children.
    """
    by_height: dict[int, list[Tree]] = {}

    def height(node: Tree, below: list[int]) -> int:
        own = max(below, default=-1) + 1
        if own and (node is not tree or len(below) > 1):
            by_height.setdefault(own, []).append(node)
        return own

    fold(tree, height)
    sequence = tagged_sequence(tree.words, tree.tags)
    levels = []
    for level in range(1, len(by_height) + 1):
        index = {node.span[0]: i for i, node in enumerate(sequence)}
        chunks = [
            Chunk(index[phrase.span[0]], index[phrase.span[0]] + len(phrase.children), phrase.label)
            for phrase in by_height[level]
        ]
        levels.append(Level(sequence, chunks))
        sequence = apply_chunks(sequence, chunks, level, rules)
    return [*levels, Level(sequence, [])]


def chunked_phrases(tree: Tree) -> list[Tree]:
    """The root counts as a phrase only if it has several children, as in `tree_to_levels`."""
    return tree.phrases()[1:] if len(tree.children) == 1 else tree.phrases()


def sequence_to_tree(sequence: Sequence[Node], rules: HeadRules) -> Tree:
    """Put the symbols under the root. A chunk labelled as the root gives way to its children."""

    def rebuild(node: Tree, below: list[list[Tree]]) -> list[Tree]:
        assert isinstance(node, Node)
        if node.is_leaf:
            return [node.head_token]
        children = [child for each in below for child in each]
        if node.label == ROOT and node is not root:
            return children
        head = sum(child.span[1] <= node.head_token.span[0] for child in children)
        return [Tree(node.label, children, head=head, probability=node.probability)]

    [root] = apply_chunks(sequence, [Chunk(0, len(sequence), ROOT)], 0, rules)
    return fold(root, rebuild)[0]
