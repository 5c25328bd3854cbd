"""A tree as Tregex sees it, where a word is a node below its tag."""

from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from typing import Generic, TypeVar

from treefold_trees.node import Node
from treefold_trees.query.descriptions import ROOT_NAMES
from treefold_trees.words.escaping import restore_brackets

N = TypeVar("N", bound=Node)


class FlatTree(Generic[N]):
    """Nodes are numbered in pre-order, so those below node i are the range (i, ends[i])."""

    def __init__(self, tree: N) -> None:
        nodes: list[N] = []  # a leaf stands here twice: for its tag, and then for its word
        labels: list[str] = []
        parents: list[int] = []  # the root's is -1
        ends: list[int] = []
        self.nodes, self.labels, self.parents, self.ends = nodes, labels, parents, ends
        unread: Iterator[N] = iter((tree,))
        waiting = []
        parent, count = -1, 0
        while True:
            for node in unread:
                word = node.word
                nodes.append(node)
                labels.append(node.label)
                parents.append(parent)
                if word is None:
                    ends.append(0)
                    waiting.append(unread)
                    unread, parent = iter(node.children), count
                    count += 1
                    break
                nodes.append(node)
                labels.append(restore_brackets(word) if "RB-" in word else word)
                parents.append(count)
                count += 2
                ends += count, count
            else:
                if not waiting:
                    return
                ends[parent] = count
                unread, parent = waiting.pop(), parents[parent]

    @cached_property
    def root_bracket(self) -> int | None:
        """The root, if it is ROOT, TOP or unlabelled. Of one wrapped in another, the inner."""
        root = None
        for index, label in enumerate(self.labels):
            covers_all = self.ends[index] == self.ends[0]
            if not covers_all or label not in ("", *ROOT_NAMES) or self.nodes[index].word:
                break
            root = index
        return root

    @cached_property
    def left_sisters(self) -> dict[int, int]:
        """The sister just before each node that has one."""
        ends, parents = self.ends, self.parents
        return {
            ends[node]: node for node in range(1, len(ends)) if ends[node] < ends[parents[node]]
        }

    @cached_property
    def leaves(self) -> list[int]:
        return [index for index, end in enumerate(self.ends) if end == index + 1]

    @cached_property
    def leaves_before(self) -> list[int]:
        return [0, *accumulate(end == index + 1 for index, end in enumerate(self.ends))]

    def children(self, index: int) -> list[int]:
        ends, found = self.ends, []
        child, end = index + 1, ends[index]
        while child < end:
            found.append(child)
            child = ends[child]
        return found

    def node(self, index: int) -> N:
        node = self.nodes[index]
        is_word = index > 0 and self.nodes[index - 1] is node
        return node._bare_word() if is_word else node
