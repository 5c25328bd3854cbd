"""The nodes of a binarised tree, and how each hands categories down to its children.

A step is told the category that it would have if nothing were extracted from it. With a gap, it
derives that category looking for the gap, by composition and type raising; without one it uses
application wherever it can, which is what makes the derivations normal-form.
"""

from collections.abc import Generator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from treefold_trees.ccg import rules
from treefold_trees.ccg.categories import (
    BACKWARD,
    FORWARD,
    NP,
    Category,
    N,
    S,
    atom,
    conjunct,
    functor,
    without_features,
)
from treefold_trees.ccg.derivation import Derivation
from treefold_trees.errors import InputError

LEFT, RIGHT = BACKWARD, FORWARD  # the side of a dependent, as the slash that looks for it

_VP = functor(S, BACKWARD, NP)
# Each level of modifiers of modifiers doubles a category's length.
_LONGEST_CATEGORY = 200

Deriving = Generator[tuple["Step", Category], Derivation, Derivation]


class ConversionError(InputError):
    """A Penn tree that has no derivation. `reason` is one of a few fixed phrases."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason

    def __str__(self) -> str:
        return f"cannot convert to CCG: {self.reason}"


class Gap(NamedTuple):
    """A complement that stands elsewhere, with the index of its filler."""

    filler: str
    category: Category


class Step:
    gap: Gap | None = None

    def derive(self, category: Category) -> Deriving:
        """Yield each child with its category, receive its derivation, and return this one's."""
        raise NotImplementedError


@dataclass
class Word(Step):
    word: str
    tag: str
    position: int

    def derive(self, category: Category) -> Deriving:
        yield from ()
        return Derivation(category, word=self.word, tag=self.tag, position=self.position)


@dataclass
class Complement(Step):
    """A head, and a dependent of category `takes` that the head's category asks for."""

    head: Step
    dependent: Step
    side: str
    takes: Category

    def __post_init__(self) -> None:
        self.gap = _one_gap(self.head.gap, self.dependent.gap)

    def derive(self, category: Category) -> Deriving:
        head = yield self.head, functor(category, self.side, self.takes)
        dependent = yield self.dependent, self.takes
        pair = (dependent, head) if self.side == LEFT else (head, dependent)
        return _join(*pair, category, self.gap)


@dataclass
class Adjunct(Step):
    """A head, and a dependent that leaves its category as it is."""

    head: Step
    dependent: Step
    side: str

    def __post_init__(self) -> None:
        self.gap = _one_gap(self.head.gap, self.dependent.gap)

    def derive(self, category: Category) -> Deriving:
        head = yield self.head, category
        dependent = yield self.dependent, _modifier(category, self.side)
        pair = (dependent, head) if self.side == LEFT else (head, dependent)
        return _join(*pair, category, self.gap)


@dataclass
class Punctuated(Step):
    head: Step
    mark: Word
    mark_category: Category
    side: str

    def __post_init__(self) -> None:
        self.gap = self.head.gap

    def derive(self, category: Category) -> Deriving:
        head = yield self.head, category
        mark = yield self.mark, self.mark_category
        pair = (mark, head) if self.side == LEFT else (head, mark)
        return _node(head.category, *pair)


@dataclass
class Conjunct(Step):
    """A conjunction and its right conjunct."""

    conjunction: Step
    conjunction_category: Category
    body: Step

    def __post_init__(self) -> None:
        self.gap = self.body.gap

    def derive(self, category: Category) -> Deriving:
        conjunction = yield self.conjunction, self.conjunction_category
        body = yield self.body, category
        return _node(conjunct(body.category), conjunction, body)


@dataclass
class Coordination(Step):
    first: Step
    rest: Step

    def __post_init__(self) -> None:
        self.gap = self.first.gap
        if (self.gap and self.gap.category) is not (self.rest.gap and self.rest.gap.category):
            raise ConversionError("extraction from only one conjunct")

    def derive(self, category: Category) -> Deriving:
        first = yield self.first, category
        rest = yield self.rest, category
        return _node(first.category, first, rest)


@dataclass
class Trace(Step):
    """A head that goes on looking for an extracted complement."""

    head: Step
    extracted: Gap

    def __post_init__(self) -> None:
        self.gap = _one_gap(self.head.gap, self.extracted)

    def derive(self, category: Category) -> Deriving:
        return (yield self.head, functor(category, FORWARD, self.extracted.category))


@dataclass
class Bound(Step):
    """Where a gap ends: from here up, it is an ordinary argument of the category."""

    body: Step

    def derive(self, category: Category) -> Deriving:
        if category.result is None:
            raise ConversionError("no rule joins a phrase with a gap")
        return (yield self.body, category.result)


@dataclass
class Nominal(Step):
    """A noun without a determiner: N => NP, where an NP is wanted."""

    body: Step

    def __post_init__(self) -> None:
        self.gap = self.body.gap

    def derive(self, category: Category) -> Deriving:
        if category is not NP or self.gap:
            return (yield self.body, category)
        return _node(NP, (yield self.body, N))


@dataclass
class TypeChange(Step):
    """A phrase that keeps its `own` category inside when it serves as a modifier or an NP.

    With a `comma` on `side` of it, the comma licenses the change.
    """

    body: Step
    own: Category
    comma: Word | None = None
    side: str = LEFT

    def __post_init__(self) -> None:
        self.gap = self.body.gap

    def derive(self, category: Category) -> Deriving:
        changes = category.is_modifier or (category is NP and self.own is not NP)
        if changes and self.gap:
            raise ConversionError("extraction from an adjunct or subject")
        body = yield self.body, self.own if changes else category
        if self.comma is None:
            return _node(category, body) if changes else body
        comma = yield self.comma, atom(",")
        pair = (comma, body) if self.side == LEFT else (body, comma)
        return _node(category if changes else body.category, *pair)


def derive(root: Step, category: Category) -> Derivation:
    """Run the steps from an explicit stack, so that depth costs no recursion."""
    stack = [root.derive(category)]
    finished: Derivation | None = None
    while True:
        try:
            step, category = next(stack[-1]) if finished is None else stack[-1].send(finished)
        except StopIteration as stop:
            stack.pop()
            if not stack:
                return stop.value
            finished = stop.value
        else:
            if len(str(category)) > _LONGEST_CATEGORY:
                raise ConversionError("modifiers nested too deeply")
            stack.append(step.derive(category))
            finished = None


def _one_gap(first: Gap | None, second: Gap | None) -> Gap | None:
    if first and second:
        raise ConversionError("two gaps in one phrase")
    return first or second


@lru_cache(maxsize=4096)
def _modifier(head: Category, side: str) -> Category:
    """The category of an adjunct. That of a verb or clause is the same whatever the verb's form.

    On the right it also ignores the complements still to come, and composes with the verb.
    """
    modified = head
    while side == RIGHT and modified.slash == FORWARD and modified.result:
        modified = modified.result
    bare = without_features(modified)
    if bare in (S, _VP) and modified is not bare and head.arity - modified.arity <= 3:
        modified = modified if modified.target.feature == "adj" and bare is _VP else bare
    else:
        modified = head
    return functor(modified, FORWARD if side == LEFT else BACKWARD, modified)


def _node(category: Category, left: Derivation, right: Derivation | None = None) -> Derivation:
    if right is None:
        return Derivation(category, (left,))
    head = rules.identify(left.category, right.category, category).head
    return Derivation(category, (left, right), head=head)


def _join(left: Derivation, right: Derivation, category: Category, gap: Gap | None) -> Derivation:
    """Combine two derivations, raising the left one if a gap on the right leaves no other way."""
    result = functor(category, FORWARD, gap.category) if gap else category
    if _combines(left.category, right.category, result):
        return _node(result, left, right)
    goal = S if category.base == "S" else category
    raised = functor(goal, FORWARD, functor(goal, BACKWARD, left.category))
    if gap and _combines(raised, right.category, result):
        return _node(result, _node(raised, left), right)
    raise ConversionError("no rule joins a phrase with a gap")


def _combines(left: Category, right: Category, result: Category) -> bool:
    return rules.identify(left, right, result).primary is not None
