"""Binarisation: a head takes its dependents one at a time, nearest first."""

from collections.abc import Mapping, Sequence

from treefold_trees.ccg.categories import COMMA, NP, SEMICOLON, Category, atom
from treefold_trees.ccg.conversion.nodes import ADJECTIVAL, Node
from treefold_trees.ccg.conversion.roles import NOUN_PHRASES, NOUNS
from treefold_trees.ccg.conversion.steps import (
    LEFT,
    RIGHT,
    Adjunct,
    Bound,
    Complement,
    Gap,
    Punctuated,
    Step,
    Trace,
    TypeChange,
)

_COLON, _STOP, _BRACKET = atom(":"), atom("."), atom("LRB")


def adapted(node: Node) -> Step:
    """The node's step, ready to serve as a modifier or a noun phrase."""
    return TypeChange(node.step, node.category) if node.verbal else node.step


def attach(
    children: Sequence[Node],
    head: int,
    complements: Mapping[Node, Category] | None = None,
    trace: Gap | None = None,
) -> Step:
    """Join the children, of which all but the head and its `complements` are adjuncts or marks.

    Complements come first, those on the right before those on the left, along with whatever
    stands between them and the head. An extracted complement comes last of those on the right.
    """
    complements = complements or {}
    left, right = list(reversed(children[:head])), list(children[head + 1 :])
    near_left, near_right = (
        max((place + 1 for place, node in enumerate(side) if node in complements), default=0)
        for side in (left, right)
    )
    of_noun = children[head].label in NOUNS or children[head].label in NOUN_PHRASES
    step = _attach_side(children[head].step, right[:near_right], RIGHT, complements, of_noun)
    if trace:
        step = Trace(step, trace)
    step = _attach_side(step, left[:near_left], LEFT, complements, of_noun)
    step = _attach_side(step, right[near_right:], RIGHT, complements, of_noun)
    return _attach_side(step, left[near_left:], LEFT, complements, of_noun)


def _attach_side(
    step: Step,
    outwards: Sequence[Node],
    side: str,
    complements: Mapping[Node, Category],
    of_noun: bool,
) -> Step:
    link = None  # a mark that makes the next dependent a modifier
    for place, node in enumerate(outwards):
        following = outwards[place + 1] if place + 1 < len(outwards) else None
        if node.mark and node.word:
            is_adjunct = following and following not in complements and not _fills(following, step)
            if following and is_adjunct and _links(node, following):
                link = node
            else:
                step = Punctuated(step, node.word, node.mark, side)
        elif node in complements:
            step = Complement(step, adapted(node), side, complements[node])
        elif side == RIGHT and step.gap and _fills(node, step):
            # Right node raising: the phrase that all the conjuncts lack.
            step = Complement(Bound(step), node.step, RIGHT, step.gap.category)
        else:
            step = Adjunct(step, _as_modifier(node, link, side, of_noun), side)
            link = None
    return step


def _fills(node: Node, step: Step) -> bool:
    return step.gap is not None and step.gap.filler == node.index


def _stands_alone(node: Node) -> bool:
    """Whether the node is a whole clause or noun phrase, which does not modify of itself."""
    if node.verbal:
        return not node.category.slash
    is_phrase = node.label in ("NP", "PRN", "FRAG", "S", "EDITED")
    return is_phrase and node.category is NP and node.functions <= {"VOC", "TPC", "TTL", "UNF"}


def _links(mark: Node, dependent: Node) -> bool:
    if mark.mark is COMMA and "VOC" in dependent.functions and len(dependent.children) == 1:
        return False
    is_link = mark.mark in (COMMA, SEMICOLON, _COLON, _STOP) and mark.label != "HYPH"
    return is_link and _stands_alone(dependent) and not dependent.step.gap


def _as_modifier(node: Node, link: Node | None, side: str, of_noun: bool) -> Step:
    if link and link.mark is COMMA:
        return TypeChange(node.step, node.category, link.word, LEFT if side == RIGHT else RIGHT)
    if link:
        return Complement(link.step, node.step, side, node.category)
    if node.enclosed and node.children[0].mark is _BRACKET and _stands_alone(node):
        inside = attach(node.children[1:], 0)
        return Complement(node.children[0].step, inside, RIGHT, node.category)
    if of_noun and side == RIGHT and node.category is ADJECTIVAL and len(node.children) > 1:
        return node.step if node.label == "ADVP" else TypeChange(node.step, ADJECTIVAL)
    return adapted(node)
