"""What `treefold search` finds in one tree."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from treefold._cli.unmatchable import Annotation, annotation_of_tree
from treefold._parse import Parse
from treefold_trees.formats.penn import Located
from treefold_trees.head_audit import HeadAudit
from treefold_trees.heads import HeadRules
from treefold_trees.query.flat import FlatTree
from treefold_trees.query.pattern import Match, Pattern
from treefold_trees.tree import Tree

Form = Literal["tree", "words", "json", "table", "count"]

_PROBABILITY_PLACES = 6  # the seventh can differ between processors


class Findings(NamedTuple):
    """Plain values, which cost little to send back from a worker."""

    results: list[Sequence[Any]]  # for each pattern, its matches in the form that was asked for
    annotation: set[Annotation]


class InContext(NamedTuple):
    """A match in its sentence, with the lowest probability of any phrase in it."""

    left: str
    match: str
    right: str
    probability: float | None


class Finder:
    """Call it on a tree, in any process."""

    def __init__(
        self,
        patterns: Sequence[Pattern],
        form: Form,
        *,
        name: str | None,
        whole: bool,
        head_rules: HeadRules | None,
        notes_annotation: bool,
    ) -> None:
        for pattern in patterns:
            pattern._check_name(name)
        self.patterns, self._form, self._name, self._whole = patterns, form, name, whole
        self.notes_annotation = notes_annotation
        self._uses_heads = any(pattern._uses_heads for pattern in patterns)
        self._replaces_heads = head_rules is not None
        self._head_rules = head_rules or HeadRules.english()
        self.head_audit = HeadAudit(self._head_rules)

    def __call__(self, located: Located) -> Findings | None:
        """None for a tree with no words, such as an empty record's."""
        tree = located.tree
        if not (tree.children or tree.is_leaf):
            return None
        if self._uses_heads and (self._replaces_heads or not located.has_heads):
            if not isinstance(tree, Parse):  # what a worker added would never come back
                self.head_audit.add(tree)
            tree = self._head_rules.mark(tree)
        flat = FlatTree(tree)
        annotation = annotation_of_tree(flat) if self.notes_annotation else set()
        return Findings([self._results(pattern, flat) for pattern in self.patterns], annotation)

    def _results(self, pattern: Pattern, tree: FlatTree[Tree]) -> Sequence[Any]:
        if self._form == "json":
            matches = pattern._first_matches(tree, self._name)
            if self._whole:
                matches = [match._replace(node=tree.node(0)) for match in matches[:1]]
            return [_as_json(match) for match in matches]
        found = pattern._found(tree, self._name)
        if self._whole and found:
            found = [0]
        if self._form == "count" or not found:
            return found
        nodes = map(tree.node, found)
        if self._form == "table":
            leaves = tree.node(0).leaves()
            return [_in_context(node, leaves) for node in nodes]
        return [_on_one_line(node) if self._form == "words" else str(node) for node in nodes]


def _on_one_line(node: Tree) -> str:
    return " ".join(node.text.split())


def _in_context(node: Tree, leaves: Sequence[Tree]) -> InContext:
    start, end = node.span
    known = [phrase.probability for phrase in node.phrases() if phrase.probability is not None]
    return InContext(
        left=_on_one_line(Tree("", leaves[:start])),
        match=_on_one_line(node),
        right=_on_one_line(Tree("", leaves[end:])),
        probability=round(min(known), _PROBABILITY_PLACES) if known else None,
    )


def _as_json(match: Match[Tree]) -> dict[str, Any]:
    members = _described(match.node)
    if match.names:
        members["names"] = {name: _described(node) for name, node in match.names.items()}
    if match.variables:
        members["variables"] = match.variables
    return members


def _described(node: Tree) -> dict[str, Any]:
    return {
        "label": node.label,
        "start": node.span[0],
        "end": node.span[1],
        "offsets": node.offsets,
        "text": node.text,
        "tree": str(node),
    }
