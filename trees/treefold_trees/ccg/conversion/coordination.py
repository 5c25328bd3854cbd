"""Finding the conjuncts among the children of a phrase, and joining them from the right."""

from treefold_trees.ccg.categories import COMMA, CONJ, SEMICOLON
from treefold_trees.ccg.conversion.attach import adapted, attach
from treefold_trees.ccg.conversion.nodes import Node
from treefold_trees.ccg.conversion.roles import NOUNS, VERB_FEATURES, is_aside, is_subject
from treefold_trees.ccg.conversion.steps import (
    LEFT,
    RIGHT,
    Adjunct,
    Complement,
    Conjunct,
    ConversionError,
    Coordination,
    Punctuated,
    Step,
    TypeChange,
)

_KINDS = {
    **dict.fromkeys(NOUNS, "NN"),
    **dict.fromkeys(VERB_FEATURES, "VB"),
    **dict.fromkeys(("S", "SINV", "SQ", "SBARQ"), "S"),
    **dict.fromkeys(("JJ", "JJR", "JJS", "ADJP"), "ADJP"),
}
# How far from a conjunction its conjuncts are looked for, in children.
_REACH = 8


def coordinate(parent: Node) -> list[Node]:
    """The children, with each coordination among them as one node."""
    children = list(parent.children)
    place = len(children) - 2
    while place > 0:
        conjuncts = _conjuncts(parent, children, place)
        if conjuncts:
            first, last = conjuncts
            children[first : last + 1] = [_join(children[first : last + 1], place - first)]
            place = first
        place -= 1
    return children


def _kind(node: Node) -> tuple[str, bool, bool, bool]:
    return _KINDS.get(node.label, node.label), node.is_adverbial, node.fronted, is_subject(node)


def _conjuncts(parent: Node, children: list[Node], place: int) -> tuple[int, int] | None:
    """Where the conjuncts are, if the child at `place` coordinates."""
    link = children[place]
    is_word = link.label in ("CC", "CONJP")
    if not is_word and link.mark not in (COMMA, SEMICOLON):
        return None
    before = [p for p in range(place - 1, max(place - _REACH, -1), -1) if not children[p].mark]
    end = min(place + _REACH, len(children))
    after = [p for p in range(place + 1, end) if not children[p].mark]
    if not before or not after:
        return None
    if not is_word:
        return _listed(parent, children, before[0], after)
    alike = [(p, q) for p in before for q in after if _kind(children[p]) == _kind(children[q])]
    # A conjunct of the parent's own kind is likelier than an adverb that happens to be nearer.
    own = [(p, q) for p, q in alike if _kind(children[p])[:2] == (_kind(parent)[0], False)]
    if (before[0], after[0]) in alike:
        return before[0], after[0]
    if own or (alike and alike[0][0] == before[0]):
        return (own or alike)[0]
    if is_aside(children[before[0]]) and parent.label not in ("UCP", "QP"):
        return None
    return before[0], next((p for p in after if not is_aside(children[p])), after[0])


def _listed(
    parent: Node, children: list[Node], first: int, after: list[int]
) -> tuple[int, int] | None:
    """A comma coordinates in a list, in apposition and between clauses of one kind."""
    last = next((p for p in after if not is_aside(children[p])), after[0])
    left, right = children[first], children[last]
    if parent.label == "UCP":
        return first, last
    if _kind(left) != _kind(right) or (left.category is not right.category and left.label != "VP"):
        return None
    in_own_kind = _kind(left)[:2] == (_kind(parent)[0], False) and not left.word
    return (first, last) if in_own_kind or (right.coordinated and last == after[0]) else None


def _join(nodes: list[Node], place: int) -> Node:
    first, link, last = nodes[0], nodes[place], nodes[-1]
    if last.label == "VP" and not last.verbal and any(child.gapped for child in last.children):
        raise ConversionError("gapping")
    if _kind(last)[0] == "S" and not last.verbal and any(child.gapped for child in last.children):
        raise ConversionError("gapping")
    marks = place
    while nodes[marks - 1].mark:
        marks -= 1
    left, right = attach(nodes[:marks], 0), attach(nodes[place + 1 :], len(nodes) - place - 2)
    if first.category is last.category or not _keeps_own_category(first, last):
        if last.verbal and not first.verbal:
            right = TypeChange(right, last.category)
        rest: Step = Conjunct(link.step, link.mark or CONJ, right)
        for node in reversed(nodes[marks:place]):
            assert node.word and node.mark
            rest = Punctuated(rest, node.word, node.mark, LEFT)
        if first.verbal and not last.verbal:
            left = adapted(first) if marks == 1 else TypeChange(left, first.category)
        step: Step = Coordination(left, rest)
    else:
        # Unlike clauses keep their own categories, and the conjunction links them.
        linked = Complement(link.step, right, RIGHT, last.category)
        step = Adjunct(attach(nodes[:place], 0), linked, RIGHT)
    group = first.over(nodes)
    group.step, group.category, group.coordinated = step, first.category, True
    group.verbal = first.verbal and (last.verbal or isinstance(step, Adjunct))
    group.subject_trace = first.subject_trace
    return group


def _keeps_own_category(first: Node, last: Node) -> bool:
    """Whether the conjuncts differ by more than a verb form or the kind of a predicate."""
    if first.label == last.label == "VP" or first.step.gap or last.step.gap:
        return False
    return _kind(first)[0] in ("S", "FRAG") or _kind(last)[0] in ("S", "FRAG")
