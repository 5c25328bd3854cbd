"""The combinatory rules, and Eisner's normal-form constraints.

Each combinator takes two adjacent categories and gives their result, or None.
"""

from collections.abc import Callable
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from treefold_trees.ccg.categories import (
    BACKWARD,
    COMMA,
    CONJ,
    FORWARD,
    SEMICOLON,
    Category,
    conjunct,
    functor,
    substitute,
    unify,
    without_conj,
    without_features,
)

TYPE_RAISING, TYPE_CHANGE = "type_raising", "type_change"
BINARY_TYPE_CHANGE = "binary_type_change"


def forward_application(left: Category, right: Category) -> Category | None:
    """X/Y  Y  =>  X"""
    return _combine(left, FORWARD, right, degree=0)


def backward_application(left: Category, right: Category) -> Category | None:
    """Y  X\\Y  =>  X"""
    return _combine(right, BACKWARD, left, degree=0)


def forward_composition(left: Category, right: Category) -> Category | None:
    """X/Y  Y/Z  =>  X/Z"""
    return _combine(left, FORWARD, right, degree=1, inner=FORWARD)


def backward_composition(left: Category, right: Category) -> Category | None:
    """Y\\Z  X\\Y  =>  X\\Z"""
    return _combine(right, BACKWARD, left, degree=1, inner=BACKWARD)


def backward_crossed_composition(left: Category, right: Category) -> Category | None:
    """Y/Z  X\\Y  =>  X/Z"""
    return _combine(right, BACKWARD, left, degree=1, inner=FORWARD)


def forward_crossed_composition(left: Category, right: Category) -> Category | None:
    """X/Y  Y\\Z  =>  X\\Z"""
    return _combine(left, FORWARD, right, degree=1, inner=BACKWARD)


def generalised_forward_composition(left: Category, right: Category) -> Category | None:
    """X/Y  (Y/Z)|W  =>  (X/Z)|W, with one or two arguments W"""
    return _generalised(left, FORWARD, right, FORWARD)


def generalised_backward_composition(left: Category, right: Category) -> Category | None:
    """(Y\\Z)|W  X\\Y  =>  (X\\Z)|W, with one or two arguments W"""
    return _generalised(right, BACKWARD, left, BACKWARD)


def generalised_backward_crossed_composition(left: Category, right: Category) -> Category | None:
    """(Y/Z)|W  X\\Y  =>  (X/Z)|W, with one or two arguments W"""
    return _generalised(right, BACKWARD, left, FORWARD)


def conjunction(left: Category, right: Category) -> Category | None:
    """conj  X  =>  X[conj]. Commas and semicolons coordinate too."""
    if left not in (CONJ, COMMA, SEMICOLON) or right.conj or right.is_punctuation:
        return None
    return conjunct(right)


def coordination(left: Category, right: Category) -> Category | None:
    """X  X[conj]  =>  X"""
    bound = unify(left, without_conj(right)) if right.conj else None
    return None if bound is None else substitute(left, bound[0])


def left_punctuation(left: Category, right: Category) -> Category | None:
    """,  X  =>  X"""
    return right if left.is_punctuation else None


def right_punctuation(left: Category, right: Category) -> Category | None:
    """X  ,  =>  X"""
    return left if right.is_punctuation else None


def _generalised(primary: Category, slash: str, secondary: Category, inner: str) -> Category | None:
    return _combine(primary, slash, secondary, 2, inner) or _combine(
        primary, slash, secondary, 3, inner
    )


def _combine(
    primary: Category, slash: str, secondary: Category, degree: int, inner: str = ""
) -> Category | None:
    """Give `primary` what is left of `secondary` without its outer `degree` arguments."""
    if primary.slash != slash or primary.conj or secondary.conj:
        return None
    passed_on: list[tuple[str, Category]] = []
    for _ in range(degree):
        if secondary.result is None or secondary.argument is None:
            return None
        passed_on.append((secondary.slash, secondary.argument))
        secondary = secondary.result
    if passed_on and passed_on[-1][0] != inner:
        return None
    assert primary.result and primary.argument
    bound = unify(primary.argument, secondary)
    if bound is None:
        return None
    result = substitute(primary.result, bound[0])
    for direction, argument in reversed(passed_on):
        result = functor(result, direction, substitute(argument, bound[1]))
    return result


# Where two combinators give the same result, the first one names the rule.
COMBINATORS: dict[str, Callable[[Category, Category], Category | None]] = {
    combinator.__name__: combinator
    for combinator in (
        forward_application,
        backward_application,
        forward_composition,
        backward_composition,
        backward_crossed_composition,
        generalised_forward_composition,
        generalised_backward_crossed_composition,
        forward_crossed_composition,
        generalised_backward_composition,
        coordination,
        conjunction,
        right_punctuation,
        left_punctuation,
    )
}


class Origin(IntEnum):
    """How a constituent was made, as far as the normal-form constraints care."""

    PLAIN = 0
    FORWARD_COMPOSED = 1
    BACKWARD_COMPOSED = 2
    RAISED = 3


_FORWARD_RULES = frozenset(name for name in COMBINATORS if "forward" in name)
_BACKWARD_RULES = frozenset(name for name in COMBINATORS if "backward" in name)
_ORIGINS = {
    name: Origin.FORWARD_COMPOSED if name in _FORWARD_RULES else Origin.BACKWARD_COMPOSED
    for name in COMBINATORS
    if name.endswith("composition")
} | {TYPE_RAISING: Origin.RAISED}


class Rule(NamedTuple):
    """One instance of a rule. `right` is None in a unary one; `head` is 0 for left, 1 for right."""

    name: str
    left: Category
    right: Category | None
    result: Category
    head: int

    @property
    def origin(self) -> Origin:
        return _ORIGINS.get(self.name, Origin.PLAIN)

    @property
    def primary(self) -> int | None:
        """Which child is the functor of an application or composition."""
        if self.name in _FORWARD_RULES:
            return 0
        return 1 if self.name in _BACKWARD_RULES else None

    def allows(self, left: int, right: int = Origin.PLAIN) -> bool:
        """Whether children with these origins keep the derivation in normal form.

        What was composed in one direction may not be the functor of a rule in that direction, and
        what was raised may not be applied: plain application would give the same reading.
        """
        if self.primary is None:
            return True
        origin = (left, right)[self.primary]
        if origin == Origin.RAISED:
            return self.origin != Origin.PLAIN
        return origin != (Origin.FORWARD_COMPOSED, Origin.BACKWARD_COMPOSED)[self.primary]

    def __str__(self) -> str:
        children = self.left if self.right is None else f"{self.left} {self.right}"
        return f"{children} => {self.result}"


@lru_cache(maxsize=65536)
def identify(left: Category, right: Category | None, result: Category) -> Rule:
    """The rule that makes `result` from these children, with its default head.

    Treebanks keep or drop features such as [nb] and [expl] freely, so only those of S must agree.
    """
    if right is None:
        raises = result.is_raised and result.argument and result.argument.argument
        name = TYPE_RAISING if raises and unify(raises, left) and not result.conj else TYPE_CHANGE
        return Rule(name, left, None, result, 0)
    wanted = without_features(result, keep="S")
    for name, combinator in COMBINATORS.items():
        made = combinator(left, right)
        if made is not None and without_features(made, keep="S") is wanted:
            return Rule(name, left, right, result, _default_head(name, left, right))
    return Rule(BINARY_TYPE_CHANGE, left, right, result, int(left.is_punctuation or left is CONJ))


def _default_head(name: str, left: Category, right: Category) -> int:
    """The functor is the head, unless it is a modifier, a determiner or a raised argument."""
    if name in _FORWARD_RULES:
        return int(left.is_modifier or left.is_raised or is_determiner(left))
    if name in _BACKWARD_RULES:
        return int(not (right.is_modifier or right.is_raised))
    return int(name in ("conjunction", "left_punctuation"))


def is_determiner(part: Category) -> bool:
    """NP/N, with any features."""
    if part.result is None or part.argument is None:
        return False
    return part.slash == FORWARD and part.result.base == "NP" and part.argument.target.base == "N"
