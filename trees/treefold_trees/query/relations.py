"""Tregex's relations, each built from a few steps between neighbouring nodes.

A relation maps a whole set of nodes to the set of those related to them, in either direction. So
a search takes time linear in the size of the tree, however deep it is.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from treefold_trees.query.flat import FlatTree

Nodes = set[int]
Step = Callable[[FlatTree[Any], Nodes], Nodes]


class Relation(NamedTuple):
    """For `A rel B`, `forward` takes some As to their Bs, and `backward` some Bs to their As."""

    forward: Step
    backward: Step

    def inverse(self) -> "Relation":
        return Relation(self.backward, self.forward)

    def then(self, other: "Relation") -> "Relation":
        return Relation(
            lambda tree, nodes: other.forward(tree, self.forward(tree, nodes)),
            lambda tree, nodes: self.backward(tree, other.backward(tree, nodes)),
        )

    def or_else(self, other: "Relation") -> "Relation":
        return Relation(
            lambda tree, nodes: self.forward(tree, nodes) | other.forward(tree, nodes),
            lambda tree, nodes: self.backward(tree, nodes) | other.backward(tree, nodes),
        )

    def repeated(self) -> "Relation":
        """Once or more."""
        return Relation(_closure(self.forward), _closure(self.backward))

    def any_times(self) -> "Relation":
        return _SAME.or_else(self.repeated())


def nth_child(number: int) -> Relation:
    """Counting from 1 at the left, or from -1 at the right."""
    index = number - 1 if number > 0 else number
    return _to_child(
        lambda tree, node, children: [children[index]] if abs(number) <= len(children) else []
    )


def nth_leaf(number: int) -> Relation:
    def leaf_of(tree: FlatTree[Any], node: int) -> int | None:
        first, end = tree.leaves_before[node + 1], tree.leaves_before[tree.ends[node]]
        rank = first + number - 1 if number > 0 else end + number
        return tree.leaves[rank] if first <= rank < end else None

    return Relation(
        lambda tree, nodes: {leaf for n in nodes if (leaf := leaf_of(tree, n)) is not None},
        lambda tree, nodes: {
            n for n in _ANCESTOR.forward(tree, nodes) if leaf_of(tree, n) in nodes
        },
    )


def through(symbol: str, accepts: Callable[[str], bool]) -> Relation:
    """A chain of one relation, whose inner nodes all have labels that `accepts`."""
    step = _TREGEX_FOLLOWS if symbol == "," else RELATIONS[symbol]
    inner = _only(lambda tree, node: accepts(tree.labels[node]))
    return step.then(inner.then(step).any_times())


def with_children(count: int) -> Relation:
    return _only(lambda tree, node: len(tree.children(node)) == count)


def _closure(step: Step) -> Step:
    def reach(tree: FlatTree[Any], nodes: Nodes) -> Nodes:
        reached: Nodes = set()
        while nodes := step(tree, nodes) - reached:
            reached |= nodes
        return reached

    return reach


def _only(test: Callable[[FlatTree[Any], int], bool]) -> Relation:
    def keep(tree: FlatTree[Any], nodes: Nodes) -> Nodes:
        return {node for node in nodes if test(tree, node)}

    return Relation(keep, keep)


def _to_child(choose: Callable[[FlatTree[Any], int, list[int]], list[int]]) -> Relation:
    def down(tree: FlatTree[Any], nodes: Nodes) -> Nodes:
        return {child for node in nodes for child in choose(tree, node, tree.children(node))}

    def up(tree: FlatTree[Any], nodes: Nodes) -> Nodes:
        parents = _parents(tree, nodes)
        return {p for p in parents if not nodes.isdisjoint(choose(tree, p, tree.children(p)))}

    return Relation(down, up)


def _parents(tree: FlatTree[Any], nodes: Nodes) -> Nodes:
    parents = tree.parents
    return {parents[node] for node in nodes if node}


def _ancestors(tree: FlatTree[Any], nodes: Nodes) -> Nodes:
    parents, found = tree.parents, set()
    for node in nodes:
        parent = parents[node]
        while parent >= 0 and parent not in found:
            found.add(parent)
            parent = parents[parent]
    return found


def _descendants(tree: FlatTree[Any], nodes: Nodes) -> Nodes:
    found: Nodes = set()
    for node in sorted(nodes):
        if node not in found:
            found.update(range(node + 1, tree.ends[node]))
    return found


def _right_sisters(tree: FlatTree[Any], nodes: Nodes) -> Nodes:
    ends, parents = tree.ends, tree.parents
    return {ends[node] for node in nodes if node and ends[node] < ends[parents[node]]}


def _left_sisters(tree: FlatTree[Any], nodes: Nodes) -> Nodes:
    sisters = tree.left_sisters
    return {sisters[node] for node in nodes if node in sisters}


def _after(tree: FlatTree[Any], nodes: Nodes) -> Nodes:
    ends = tree.ends
    first = min((ends[node] for node in nodes), default=len(ends))
    return set(range(first, len(ends)))


def _before(tree: FlatTree[Any], nodes: Nodes) -> Nodes:
    last = max(nodes, default=0)
    return {node for node, end in enumerate(tree.ends) if end <= last}


def _everything(tree: FlatTree[Any], nodes: Nodes) -> Nodes:
    return set(range(len(tree.labels))) if nodes else set()


_SAME = Relation(lambda _, nodes: nodes, lambda _, nodes: nodes)
_CHILD = Relation(lambda tree, nodes: {c for n in nodes for c in tree.children(n)}, _parents)
_ANCESTOR = Relation(_ancestors, _descendants)
_FIRST = Relation(
    lambda tree, nodes: {n + 1 for n in nodes if tree.ends[n] > n + 1},
    lambda tree, nodes: {n - 1 for n in nodes if n and tree.parents[n] == n - 1},
)
_LAST = Relation(
    nth_child(-1).forward,
    lambda tree, nodes: {
        tree.parents[n] for n in nodes if n and tree.ends[n] == tree.ends[tree.parents[n]]
    },
)
_ONLY = _to_child(lambda tree, node, children: children if len(children) == 1 else [])
_HEAD = _to_child(
    lambda tree, node, children: [children[tree.nodes[node].head]] if children else []
)
_IS_WORD = _only(lambda tree, node: tree.ends[node] == node + 1)
_NEXT = Relation(_right_sisters, _left_sisters)
_LATER = _NEXT.repeated()
# In `,+(C)`, Tregex goes down the left edge of what comes before, where `,` goes down its right
# edge. Its documentation says otherwise, but counts are to agree with the program's.
_TREGEX_FOLLOWS = _FIRST.inverse().any_times().then(_NEXT.inverse()).then(_FIRST.any_times())

# Each relation under its spellings, and then those of its inverse.
_PAIRS = (
    (_CHILD, "<", ">"),
    (_ANCESTOR.inverse(), "<<", ">>"),
    (_ANCESTOR.inverse().then(_IS_WORD), "<<<", ""),
    (_FIRST, "<,", ">,"),
    (_LAST, "<- <`", ">- >`"),
    (_ONLY, "<:", ">:"),
    (_HEAD, "<#", ">#"),
    (_FIRST.repeated(), "<<,", ">>,"),
    (_LAST.repeated(), "<<- <<`", ">>- >>`"),
    (_ONLY.repeated(), "<<:", ">>:"),
    (_HEAD.repeated(), "<<#", ">>#"),
    (_NEXT, "$+ $.", "$- $,"),
    (_LATER, "$++ $..", "$-- $,,"),
    (_LATER.or_else(_LATER.inverse()), "$", ""),
    (Relation(_after, _before), "..", ",,"),
    (_LAST.inverse().any_times().then(_NEXT).then(_FIRST.any_times()), ".", ","),
    (_SAME, "==", ""),
    (_SAME.or_else(_CHILD), "<=", ""),
    (Relation(_everything, _everything), ":", ""),
)
RELATIONS = {
    symbol: relation
    for forward, symbols, inverse_symbols in _PAIRS
    for relation, spellings in ((forward, symbols), (forward.inverse(), inverse_symbols))
    for symbol in spellings.split()
}
