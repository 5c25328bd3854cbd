"""A grammar as data read off derivations, and the checks that a derivation is valid."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from treefold_trees.ccg.categories import NP, Category, category
from treefold_trees.ccg.derivation import Derivation
from treefold_trees.ccg.rules import (
    BINARY_TYPE_CHANGE,
    COMBINATORS,
    TYPE_CHANGE,
    TYPE_RAISING,
    Origin,
    Rule,
    identify,
)

# English needs these so rarely, and they fit so many pairs, that they never apply freely.
_ONLY_WHERE_SEEN = frozenset({"forward_crossed_composition", "generalised_backward_composition"})


class Grammar:
    """Rule instances and root categories, each with its count in the training derivations.

    With `seen_only`, two categories combine only as they did in training. Without it the
    combinators also apply freely, which a small treebank needs.
    """

    def __init__(
        self, rules: Mapping[Rule, int], roots: Mapping[Category, int], *, seen_only: bool = True
    ) -> None:
        ordered = sorted(rules, key=str)
        self.binary_rules = {rule: rules[rule] for rule in ordered if rule.right is not None}
        self.unary_rules = {rule: rules[rule] for rule in ordered if rule.right is None}
        self.roots = {root: roots[root] for root in sorted(roots, key=str)}
        self.seen_only = seen_only
        self._seen: dict[tuple[Category, Category | None], tuple[Rule, ...]] = {}
        for rule in ordered:
            self._seen[rule.left, rule.right] = (*self._seen.get((rule.left, rule.right), ()), rule)
        self._open: dict[tuple[Category, Category], tuple[Rule, ...]] = {}

    @classmethod
    def from_derivations(
        cls, derivations: Iterable[Derivation], *, min_count: int = 1, seen_only: bool = True
    ) -> "Grammar":
        """Keep the instances seen `min_count` times, each with the head it has most often."""
        heads: defaultdict[Rule, list[int]] = defaultdict(lambda: [0, 0])
        roots: Counter[Category] = Counter()
        for derivation in derivations:
            if derivation.is_spanning:
                roots[derivation.category] += 1
            for fragment in derivation.fragments:
                for node in fragment.walk():
                    if node.children:
                        heads[rule_at(node)][node.head] += 1
        rules = {
            rule._replace(head=rule.head if left == right else int(right > left)): left + right
            for rule, (left, right) in heads.items()
            if left + right >= min_count
        }
        return cls(rules, roots, seen_only=seen_only)

    def unary(self, child: Category) -> tuple[Rule, ...]:
        return self._seen.get((child, None), ())

    def binary(self, left: Category, right: Category) -> tuple[Rule, ...]:
        """The ways to combine two categories, each with a different result."""
        if self.seen_only:
            return self._seen.get((left, right), ())
        if (left, right) not in self._open:
            rules = {rule.result: rule for rule in self._seen.get((left, right), ())}
            for name, combinator in COMBINATORS.items():
                result = combinator(left, right)
                if result is not None and _applies_freely(name, left):
                    rules.setdefault(result, identify(left, right, result))
            self._open[left, right] = tuple(rules.values())
        return self._open[left, right]

    def rule_of(self, node: Derivation) -> Rule | None:
        """The rule of this grammar that makes an inner node from its children."""
        below = [child.category for child in node.children]
        rules = self.unary(*below) if len(below) == 1 else self.binary(*below)
        return next((rule for rule in rules if rule.result is node.category), None)

    def problem(self, derivation: Derivation, *, normal_form: bool = True) -> str | None:
        """Why this grammar cannot build the derivation, or None if it can."""
        return _first_problem(derivation, self.rule_of, normal_form)

    def accepts(self, derivation: Derivation) -> bool:
        return self.problem(derivation) is None

    def to_json(self) -> dict[str, Any]:
        return {
            "seen_only": self.seen_only,
            "binary": [
                [rule.name, str(rule.left), str(rule.right), str(rule.result), rule.head, count]
                for rule, count in self.binary_rules.items()
            ],
            "unary": [
                [rule.name, str(rule.left), str(rule.result), count]
                for rule, count in self.unary_rules.items()
            ],
            "roots": [[str(root), count] for root, count in self.roots.items()],
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Grammar":
        rules = {
            Rule(name, category(left), category(right), category(result), head): count
            for name, left, right, result, head, count in data["binary"]
        }
        for name, child, result, count in data["unary"]:
            rules[Rule(name, category(child), None, category(result), 0)] = count
        roots = {category(root): count for root, count in data["roots"]}
        return cls(rules, roots, seen_only=data["seen_only"])


def _applies_freely(name: str, left: Category) -> bool:
    if name.endswith("backward_crossed_composition"):
        # Over nouns it would scramble the words of a noun phrase.
        return left.target.base == "S"
    return name not in _ONLY_WHERE_SEEN


def rule_at(node: Derivation) -> Rule:
    """The rule instance at an inner node, with its default head."""
    right = node.children[1].category if len(node.children) == 2 else None
    return identify(node.children[0].category, right, node.category)


def violation(derivation: Derivation, *, normal_form: bool = True) -> str | None:
    """Why the derivation is not valid, whatever the training data, or None if it is.

    Each step must be a combinator, type raising, or a type change. A type change is unary or
    takes a punctuation mark, and gives a noun phrase or a modifier.
    """
    return _first_problem(derivation, _well_formed_rule, normal_form)


def _well_formed_rule(node: Derivation) -> Rule | None:
    rule = rule_at(node)
    if rule.name not in (TYPE_CHANGE, BINARY_TYPE_CHANGE):
        return rule
    if rule.right is not None and not (rule.left.is_punctuation or rule.right.is_punctuation):
        return None
    return rule if rule.result is NP or rule.result.is_modifier else None


def _first_problem(
    derivation: Derivation, rule_of: Callable[[Derivation], Rule | None], normal_form: bool
) -> str | None:
    if not derivation.is_spanning:
        return "no spanning analysis"
    made_by: list[Rule | None] = []  # None for a word
    for node in derivation.bottom_up():
        if node.is_leaf:
            made_by.append(None)
            continue
        if len(node.children) not in (1, 2):
            return f"{node.category} has {len(node.children)} children"
        rule = rule_of(node)
        if rule is None:
            return f"no rule {rule_at(node)}"
        first = len(made_by) - len(node.children)
        if normal_form and not _in_normal_form(rule, made_by[first:]):
            return f"not in normal form at {rule}"
        made_by[first:] = [rule]
    return None


def _in_normal_form(rule: Rule, below: list[Rule | None]) -> bool:
    if rule.right is not None:
        return rule.allows(*(Origin.PLAIN if child is None else child.origin for child in below))
    # The only chain of unary rules is a type change and then type raising.
    child = below[0]
    if child is None or child.right is not None:
        return True
    return (child.name, rule.name) == (TYPE_CHANGE, TYPE_RAISING)
