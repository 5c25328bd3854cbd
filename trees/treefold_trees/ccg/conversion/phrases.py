"""Noun, prepositional, adjective and other phrases that are not clauses."""

from treefold_trees.ccg.categories import NP, Category, N
from treefold_trees.ccg.conversion.attach import attach
from treefold_trees.ccg.conversion.clauses import take_body
from treefold_trees.ccg.conversion.nodes import Node
from treefold_trees.ccg.conversion.roles import (
    DETERMINERS,
    PRONOUNS,
    WH_PHRASES,
    find_head,
    is_adjective_complement,
    is_possessive,
    own_category,
)
from treefold_trees.ccg.conversion.steps import Nominal


def build_noun_phrase(node: Node) -> None:
    children = node.children
    head = find_head(node.label, children)
    if children[head].label != "POS" or head == 0:
        _build_nominal(node, head)
        return
    owner = Node("NP", children[:head])
    _build_nominal(owner, find_head("NP", owner.children))
    node.children = [owner, *children[head:]]
    node.step = attach(node.children, 1, {owner: NP})


def _build_nominal(node: Node, head: int) -> None:
    """A determiner takes the N that follows it; without one, the N becomes an NP."""
    children, noun = node.children, node.children[head]
    if noun.label == "NP" or noun.label in PRONOUNS or noun.mark:
        node.step = attach(children, head)
        return
    determiners = [place for place in range(head) if _is_determiner(children[place])]
    start = determiners[-1] + 1 if determiners else 0
    complements = {
        child: child.category for child in children[head + 1 :] if _is_noun_complement(child)
    }
    body = attach(children[start:], head - start, complements)
    if determiners:
        nominal = Node("NML", step=body)
        node.step = attach([*children[:start], nominal], start - 1, {nominal: N})
    else:
        node.step = Nominal(body)


def _is_determiner(node: Node) -> bool:
    return node.label in DETERMINERS or (bool(node.children) and is_possessive(node))


def _is_noun_complement(node: Node) -> bool:
    """As in "the fact that it rained" and "a chance to win"."""
    if node.is_adverbial or node.null_wh is not None:
        return False
    return node.label == "S" or (node.label == "SBAR" and node.category.feature in ("em", "dcl"))


def build_wh_phrase(node: Node) -> None:
    """The wh-word is the head, and takes the rest of its phrase."""
    head = find_head(node.label, node.children)
    children = node.children
    rest = Node("NML" if node.label == "WHNP" else "ADJP", children[head + 1 :])
    if all(child.mark for child in rest.children):
        node.step = attach(children, head)
        return
    inner = find_head(rest.label, rest.children)
    rest.step = attach(rest.children, inner)
    takes = rest.children[inner].category
    is_noun = takes is NP and rest.children[inner].label not in WH_PHRASES
    node.step = attach([*children[: head + 1], rest], head, {rest: N if is_noun else takes})


def build_prepositional_phrase(node: Node) -> None:
    head = find_head(node.label, node.children)
    complements: dict[Node, Category] = {}
    is_preposition = node.children[head].label != "PP" and not node.trace
    if is_preposition and any(not child.mark for child in node.children[head + 1 :]):
        place = take_body(node, head)
        complements[node.children[place]] = node.children[place].category
    node.step = attach(node.children, head, complements, node.trace)


def build_adjective_phrase(node: Node) -> None:
    """ADJP and ADVP."""
    head = find_head(node.label, node.children)
    inner = node.children[head]
    if inner.label == node.label and not (inner.enclosed or inner.coordinated or inner.trace):
        # In "more eager to go", "more" then modifies the whole, and has its usual category.
        node.children[head : head + 1] = inner.children
        head += find_head(inner.label, inner.children)
    complements = {
        child: child.category
        for place, child in enumerate(node.children)
        if place != head
        and is_adjective_complement(child)
        and (place > head or child.label == "NP")
    }
    node.step = attach(node.children, head, complements, node.trace)


def build_other(node: Node) -> None:
    """A head with adjuncts. A label that says nothing of the category leaves it to the head."""
    head = find_head(node.label, node.children)
    node.step = attach(node.children, head)
    if own_category(node.label) is NP:
        child = node.children[head]
        node.category, node.verbal = child.mark or child.category, child.verbal
