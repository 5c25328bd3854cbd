"""The parts of a pattern, and how each is matched.

Matching has two stages. `narrow` and `named` work on sets of nodes, and are the whole answer unless
the pattern refers back to a name or has variables. `bind` then tries one node at a time.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, count, islice
from typing import Any, NamedTuple

from treefold_trees.query.descriptions import Alternative, Description
from treefold_trees.query.flat import FlatTree
from treefold_trees.query.relations import Nodes, Relation

Names = frozenset[str]


class Bindings(NamedTuple):
    names: Mapping[str, int]
    variables: Mapping[str, str]

    def values_of(self, needed: Names) -> Hashable:
        return frozenset((name, self.names.get(name), self.variables.get(name)) for name in needed)


@dataclass
class Search:
    """One tree being searched, with the nodes that each part of the pattern might match."""

    tree: FlatTree[Any]
    _possible: dict[int, Nodes] = field(default_factory=dict)

    def possible(self, condition: "Condition") -> Nodes:
        if id(condition) not in self._possible:
            self._possible[id(condition)] = condition.narrow(self, None)
        return self._possible[id(condition)]

    def among(self, nodes: Nodes | None) -> Nodes:
        return set(range(len(self.tree.labels))) if nodes is None else nodes

    def bind(
        self, condition: "Condition", node: int, bound: Bindings, needed: Names
    ) -> Iterator[Bindings]:
        """The ways in which the node meets the condition.

        Of those that agree on the `needed` names and variables, only the first is given. Without
        that, every name in a pattern would multiply the work.
        """
        if node not in self.possible(condition):
            return iter(())
        if condition.is_exact and not condition.names:
            return iter((bound,))
        ways = condition.bind(self, node, bound, needed)
        if needed.isdisjoint(condition.sets):
            return islice(ways, 1)
        return _distinct(ways, needed)


class Condition:
    """Something that is true or false of a node."""

    def __init__(self, *parts: "Condition") -> None:
        self.parts = parts
        self.names: Names = Names().union(*(part.names for part in parts))
        # The names and variables that it gives values to, and those whose values it looks at.
        self.sets: Names = Names().union(*(part.sets for part in parts))
        self.reads: Names = Names().union(*(part.reads for part in parts))

    @property
    def is_exact(self) -> bool:
        """Whether `narrow` leaves only nodes that do meet the condition."""
        return not self.reads

    def narrow(self, search: Search, nodes: Nodes | None) -> Nodes:
        """Those of `nodes`, or of all the tree's, that might meet the condition."""
        return search.among(nodes)

    def named(self, search: Search, nodes: Nodes, name: str) -> Nodes:
        """The nodes that get `name` when any of `nodes`, which all meet it, are matched."""
        found: Nodes = set()
        for part in self.parts:
            if name in part.names:
                found |= part.named(search, nodes & search.possible(part), name)
        return found

    def bind(self, search: Search, node: int, bound: Bindings, needed: Names) -> Iterator[Bindings]:
        """As `Search.bind`, for a node that `narrow` kept."""
        raise NotImplementedError


class Labelled(Condition):
    def __init__(self, description: Description) -> None:
        super().__init__()
        self._description = description

    def narrow(self, search: Search, nodes: Nodes | None) -> Nodes:
        matches, labels = self._description, search.tree.labels
        if nodes is None:
            found = set(compress(count(), map(matches.__getitem__, labels)))
        else:
            found = {node for node in nodes if matches[labels[node]]}
        if self._description.names_root:
            root = search.tree.root_bracket
            if root is not None and (nodes is None or root in nodes):
                found.add(root)
        return found


class IsRoot(Condition):
    def narrow(self, search: Search, nodes: Nodes | None) -> Nodes:
        return {0} if nodes is None else nodes & {0}


class Named(Condition):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self.names = self.sets = Names([name])

    def named(self, search: Search, nodes: Nodes, name: str) -> Nodes:
        return nodes

    def bind(self, search: Search, node: int, bound: Bindings, needed: Names) -> Iterator[Bindings]:
        yield Bindings({**bound.names, self._name: node}, bound.variables)


class RefersTo(Condition):
    """The node is alike in some way to one that has a name."""

    def __init__(self, name: str, alike: Callable[[FlatTree[Any], int, int], bool]) -> None:
        super().__init__()
        self._name, self._alike = name, alike
        self.reads = Names([name])

    def bind(self, search: Search, node: int, bound: Bindings, needed: Names) -> Iterator[Bindings]:
        if self._name in bound.names and self._alike(search.tree, node, bound.names[self._name]):
            yield bound


class Captures(Condition):
    """A group of the node's regular expression sets a variable, or agrees with its value."""

    def __init__(self, expression: Alternative, group: int, variable: str) -> None:
        super().__init__()
        self._expression, self._group, self._variable = expression, group, variable
        self.sets = self.reads = Names([variable])

    def bind(self, search: Search, node: int, bound: Bindings, needed: Names) -> Iterator[Bindings]:
        found = self._expression.search(search.tree.labels[node])
        value = found[self._group] if found else None
        if self._variable in bound.variables:
            if value == bound.variables[self._variable]:
                yield bound
        elif value is None:  # the group took no part in the match
            yield bound
        else:
            yield Bindings(bound.names, {**bound.variables, self._variable: value})


class Related(Condition):
    def __init__(self, relation: Relation, other: Condition) -> None:
        super().__init__(other)
        self._relation, self._other = relation, other

    def narrow(self, search: Search, nodes: Nodes | None) -> Nodes:
        others = search.possible(self._other)
        found = self._relation.backward(search.tree, others) if others else others
        return found if nodes is None else found & nodes

    def named(self, search: Search, nodes: Nodes, name: str) -> Nodes:
        return super().named(search, self._relation.forward(search.tree, nodes), name)

    def bind(self, search: Search, node: int, bound: Bindings, needed: Names) -> Iterator[Bindings]:
        others = self._relation.forward(search.tree, {node}) & search.possible(self._other)
        for other in sorted(others):
            yield from search.bind(self._other, other, bound, needed)


class All(Condition):
    def __init__(self, *parts: Condition) -> None:
        super().__init__(*parts)
        self._read_after = [Names()] * len(parts)
        for index in reversed(range(len(parts) - 1)):
            self._read_after[index] = self._read_after[index + 1] | parts[index + 1].reads

    def narrow(self, search: Search, nodes: Nodes | None) -> Nodes:
        for part in self.parts:
            nodes = part.narrow(search, nodes)
            if not nodes:
                break
        return search.among(nodes)

    def bind(self, search: Search, node: int, bound: Bindings, needed: Names) -> Iterator[Bindings]:
        # ways[k] has the ways still untried of meeting the first k + 1 parts.
        ways = [search.bind(self.parts[0], node, bound, needed | self._read_after[0])]
        tried = set()
        while ways:
            last = len(ways) - 1
            so_far = next(ways[last], None)
            if so_far is None:
                ways.pop()
            elif len(ways) == len(self.parts):
                yield so_far
            elif (state := (last, so_far.values_of(needed | self._read_after[last]))) not in tried:
                tried.add(state)
                still_needed = needed | self._read_after[last + 1]
                ways.append(search.bind(self.parts[last + 1], node, so_far, still_needed))


class Either(Condition):
    def narrow(self, search: Search, nodes: Nodes | None) -> Nodes:
        return Nodes().union(*(part.narrow(search, nodes) for part in self.parts))

    def bind(self, search: Search, node: int, bound: Bindings, needed: Names) -> Iterator[Bindings]:
        for part in self.parts:
            yield from search.bind(part, node, bound, needed)


class Not(Condition):
    def narrow(self, search: Search, nodes: Nodes | None) -> Nodes:
        excluded = self.parts[0].narrow(search, nodes) if self.is_exact else set()
        return search.among(nodes) - excluded

    def bind(self, search: Search, node: int, bound: Bindings, needed: Names) -> Iterator[Bindings]:
        if next(search.bind(self.parts[0], node, bound, Names()), None) is None:
            yield bound


class Optional(Condition):
    def bind(self, search: Search, node: int, bound: Bindings, needed: Names) -> Iterator[Bindings]:
        ways = search.bind(self.parts[0], node, bound, needed)
        yield next(ways, bound)
        yield from ways


def all_of(parts: Sequence[Condition]) -> Condition:
    return parts[0] if len(parts) == 1 else All(*parts)


def any_of(parts: Sequence[Condition]) -> Condition:
    return parts[0] if len(parts) == 1 else Either(*parts)


def _distinct(ways: Iterator[Bindings], needed: Names) -> Iterator[Bindings]:
    seen = set()
    for way in ways:
        values = way.values_of(needed)
        if values not in seen:
            seen.add(values)
            yield way
