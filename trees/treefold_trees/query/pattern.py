"""A compiled pattern."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, Generic, NamedTuple, Protocol, TypeVar, cast

from treefold_trees.errors import InputError
from treefold_trees.query.conditions import Bindings, Names, Search
from treefold_trees.query.flat import FlatTree, N
from treefold_trees.query.syntax import PatternReader

N_co = TypeVar("N_co", covariant=True)

_UNBOUND = Bindings({}, {})


class TreeOf(Protocol[N_co]):
    """A tree by the type of its nodes. Those of a `Parse` are plain `Tree`s."""

    def _bare_word(self) -> N_co: ...


class Match(NamedTuple, Generic[N]):
    """One way in which a pattern matches: its first node, its named nodes and its variables."""

    node: N
    names: Mapping[str, N]
    variables: Mapping[str, str]


class Pattern:
    """A Tregex pattern, read once. It can be pickled, and shared between threads.

    Args:
        text: The pattern. `NP < JJ` is a noun phrase with an adjective as a child, and `JJ=a`
            gives the adjective the name `a`. A bad pattern raises `InputError`.

    >>> tree = treefold.Tree.from_string("(S (NP (JJ Old) (NNS owls)) (VP (VBP hoot)))")
    >>> [node.text for node in treefold.Pattern("NP < JJ").search(tree)]
    ['Old owls']
    """

    def __init__(self, text: str) -> None:
        if not isinstance(text, str):
            raise InputError(f"a pattern must be a string, not {type(text).__name__}")
        reader = PatternReader(text)
        self.text = text
        self._condition = reader.read()
        self._uses_heads = reader.uses_heads
        self._descriptions = reader.descriptions

    @property
    def names(self) -> frozenset[str]:
        """The names that the pattern gives to nodes."""
        return self._condition.names

    def search(self, tree: TreeOf[N], name: str | None = None) -> list[N]:
        """The nodes that match: each once, in the order of their opening brackets.

        Args:
            tree: A `Parse` or any other `Tree`.
            name: Give the nodes that the pattern calls this, in place of its first node.

        >>> tree = treefold.Tree.from_string("(NP (JJ old) (JJ grey) (NNS owls))")
        >>> [node.text for node in treefold.Pattern("NP < JJ=quality").search(tree, "quality")]
        ['old', 'grey']
        """
        flat = FlatTree(_checked(tree))
        return [flat.node(node) for node in self._found(flat, name)]

    def matches(self, tree: TreeOf[N]) -> Iterator[Match[N]]:
        """Every way of matching, each with its `node`, its `names` and its `variables`.

        A node comes again for each other choice of named nodes and variables.

        Args:
            tree: A `Parse` or any other `Tree`.

        >>> tree = treefold.Tree.from_string("(NP (JJ old) (JJ grey) (NNS owls))")
        >>> for match in treefold.Pattern("NP < JJ=quality").matches(tree):
        ...     print(match.node.label, match.names["quality"].text)
        NP old
        NP grey
        """
        flat = FlatTree(_checked(tree))
        return (_match(flat, node, way) for node, way in self._ways(flat, self._condition.sets))

    def _found(self, tree: FlatTree[N], name: str | None) -> list[int]:
        """The nodes of `search`, by their numbers."""
        self._check_name(name)
        if not self._condition.is_exact:
            return sorted(self._first_ways(tree, name))
        search = Search(tree)
        nodes = search.possible(self._condition)
        return sorted(nodes if name is None else self._condition.named(search, nodes, name))

    def _first_matches(self, tree: FlatTree[N], name: str | None) -> list[Match[N]]:
        """The nodes of `search`, each with the first names and variables that it is found with."""
        ways = self._first_ways(tree, name)
        return [_match(tree, node, ways[node]) for node in sorted(ways)]

    def _first_ways(self, tree: FlatTree[N], name: str | None) -> dict[int, Bindings]:
        if name is None:
            return dict(self._ways(tree, Names()))
        found: dict[int, Bindings] = {}
        for _, way in self._ways(tree, Names([name])):
            if name in way.names:
                found.setdefault(way.names[name], way)
        return found

    def _ways(self, tree: FlatTree[N], needed: Names) -> Iterator[tuple[int, Bindings]]:
        search = Search(tree)
        for node in sorted(search.possible(self._condition)):
            for way in search.bind(self._condition, node, _UNBOUND, needed):
                yield node, way

    def _check_name(self, name: str | None) -> None:
        if name is None or name in self.names:
            return
        if self.names:
            hint = f"its names are {', '.join(sorted(self.names))}"
        else:
            hint = f"give one that name by writing ={name} after its label"
        raise InputError(f"the pattern has no node named {name}; {hint}")

    def __reduce__(self) -> tuple[Any, ...]:
        return Pattern, (self.text,)

    def __repr__(self) -> str:
        return f"Pattern({self.text!r})"


def compiled(pattern: str | Pattern) -> Pattern:
    if isinstance(pattern, Pattern):
        return pattern
    return _remembered(pattern) if isinstance(pattern, str) else Pattern(pattern)


@lru_cache(maxsize=128)
def _remembered(text: str) -> Pattern:
    return Pattern(text)


def _checked(tree: TreeOf[N]) -> N:
    if hasattr(tree, "_bare_word"):
        return cast(N, tree)
    kind = type(tree).__name__
    if isinstance(tree, str):
        hint = "parse it first, or read its brackets with treefold.Tree.from_string"
    elif hasattr(tree, "pformat"):
        kind, hint = "an NLTK tree", "convert it with treefold.Tree.from_string(str(tree))"
    else:
        hint = "search one tree or parse at a time"
    raise InputError(f"a pattern searches a treefold.Tree, not {kind}; {hint}")


def _match(tree: FlatTree[N], node: int, way: Bindings) -> Match[N]:
    names = {name: tree.node(named) for name, named in way.names.items()}
    return Match(tree.node(node), names, dict(way.variables))
