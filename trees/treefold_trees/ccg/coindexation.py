"""Head variables on categories, shared by general rules instead of a list of marked-up categories.

Every part of a category has a variable for its head words. Parts that share a variable have the
same heads, which is how a subject reaches a verb through an auxiliary or a relative pronoun.
"""

from typing import NamedTuple

from treefold_trees.ccg.categories import BACKWARD, FORWARD, Category, without_features
from treefold_trees.ccg.rules import is_determiner

_NOMINAL = ("NP", "N")
# Verbs with an object whose subject is still the one who acts: "promised her to go".
_SUBJECT_CONTROL = frozenset({"promise", "promises", "promised", "promising"})


class Variable:
    """A set of head words, given as positions and as the variables of conjuncts."""

    __slots__ = ("_members", "_merged_into")

    def __init__(self, *members: "int | Variable") -> None:
        self._members = list(members)
        self._merged_into: Variable | None = None

    @property
    def root(self) -> "Variable":
        root = self
        while root._merged_into is not None:
            root = root._merged_into
        if root is not self:
            self._merged_into = root
        return root

    def merge(self, other: "Variable") -> None:
        keep, drop = self.root, other.root
        if keep is drop:
            return
        if len(keep._members) < len(drop._members):
            keep, drop = drop, keep
        keep._members += drop._members
        drop._merged_into = keep

    def positions(self) -> set[int]:
        found, seen, stack = set(), set(), [self]
        while stack:
            variable = stack.pop().root
            if variable not in seen:
                seen.add(variable)
                for member in variable._members:
                    if isinstance(member, int):
                        found.add(member)
                    else:
                        stack.append(member)
        return found


class Marked(NamedTuple):
    """The variables of a category, in its shape."""

    head: Variable
    result: "Marked | None" = None
    argument: "Marked | None" = None

    def merge(self, other: "Marked") -> None:
        self.head.merge(other.head)
        if self.result and self.argument and other.result and other.argument:
            self.result.merge(other.result)
            self.argument.merge(other.argument)


class Slot(NamedTuple):
    """An argument of a lexical category. As in CCGbank, the innermost has number 1."""

    number: int
    slash: str
    category: Category
    marked: Marked


def mark(category: Category, head: Variable) -> Marked:
    """Fresh variables for a category headed by `head`. A modifier's result is its argument."""
    result, argument = category.result, category.argument
    if result is None or argument is None:
        return Marked(head)
    if is_raised_or_topic(category):
        assert argument.argument
        return mark_raised(category, mark(argument.argument, head))
    taken = mark(argument, Variable())
    if category.is_modifier:
        return Marked(head, taken, taken)
    if is_determiner(category):
        return Marked(head, Marked(taken.head), taken)
    if _is_infinitival_to(category):
        return Marked(taken.head, taken, taken)
    return Marked(head, mark(result, head), taken)


def mark_raised(category: Category, child: Marked) -> Marked:
    """T|(T|X), around the variables of X."""
    assert category.result
    goal = mark(category.result, Variable())
    return Marked(child.head, goal, Marked(goal.head, goal, child))


def is_raised_or_topic(category: Category) -> bool:
    """T/(T\\X), T\\(T/X), or the S/(S/X) of a fronted phrase."""
    if category.is_raised:
        return True
    result, inner = category.result, category.argument
    if result is None or inner is None or category.slash != FORWARD:
        return False
    return inner.result is result and result.base == "S"


def _is_infinitival_to(category: Category) -> bool:
    result, argument = category.result, category.argument
    if result is None or argument is None or result.arity != 1 or argument.arity != 1:
        return False
    return (result.target.feature, argument.target.feature) == ("to", "b")


def mark_word(category: Category, word: str, position: int) -> tuple[Marked, list[Slot]]:
    """A word's variables, and the arguments on which it has dependencies."""
    head = Variable(position)
    marked = mark(category, head)
    slots: list[Slot] = []  # outermost first
    part, variables = category, marked
    while part.result and part.argument and not is_raised_or_topic(part):
        assert variables.result and variables.argument
        slots.append(Slot(part.arity, part.slash, part.argument, variables.argument))
        if variables.result is variables.argument:
            break
        part, variables = part.result, variables.result
    for place, slot in enumerate(slots):
        if slot.category.slash and slot.marked is not variables.result:
            _share_arguments(slots, place, part, head, word)
    return marked, slots


def _share_arguments(
    slots: list[Slot], place: int, core: Category, head: Variable, word: str
) -> None:
    """Say what a clausal argument lacks. `core` is the atom or modifier that the word makes."""
    clause = slots[place]
    lacks, lacking = clause.category.argument, clause.marked.argument
    if not (lacks and lacking) or clause.category.target.base != "S" or clause.category.is_modifier:
        return
    is_gap = clause.category.slash == FORWARD
    if core.is_modifier and core.target.base == "S":
        # "Left without paying": both verb phrases have one subject.
        subject = slots[-1].marked.argument
        if subject and not is_gap:
            lacking.merge(subject)
    elif core.target.base in _NOMINAL or core.feature in ("wq", "qem"):
        if is_gap or clause.category.target.feature == "dcl":
            lacking.head.merge(_filler(slots, place, core, head))
    elif lacks.base == "NP" and (controller := _controller(slots, place, word)):
        lacking.merge(controller.marked)


def _filler(slots: list[Slot], place: int, core: Category, head: Variable) -> Variable:
    """What a wh-word stands for: its own complement, else the noun it modifies, else itself."""
    lacks = slots[place].category.argument
    assert lacks
    for slot in slots[:place]:
        if slot.category.base == "N" or without_features(slot.category) is without_features(lacks):
            return slot.marked.head
    return slots[-1].marked.head if core.is_modifier else head


def _controller(slots: list[Slot], place: int, word: str) -> Slot | None:
    """The object before the clause, else the nearest noun phrase, which is usually the subject."""
    nearest_first = [*reversed(slots[:place]), *slots[place + 1 :]]
    candidates = [slot for slot in nearest_first if slot.category.base == "NP"]
    if word.lower() in _SUBJECT_CONTROL:
        candidates.sort(key=lambda slot: slot.slash != BACKWARD)
    return candidates[0] if candidates and candidates[0].category.feature != "expl" else None
