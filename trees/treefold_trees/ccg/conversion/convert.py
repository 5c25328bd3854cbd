"""From a Penn tree to a normal-form CCG derivation, by Hockenmaier and Steedman's method.

`nodes` reads the traces; `roles` tells heads, complements and adjuncts apart; `coordination`,
`clauses` and `phrases` binarise with `attach`; and `steps` assigns categories from the root down.
"""

from collections.abc import Callable

from treefold_trees.ccg.conversion import clauses, phrases
from treefold_trees.ccg.conversion.attach import attach
from treefold_trees.ccg.conversion.coordination import coordinate
from treefold_trees.ccg.conversion.nodes import Node, prepare
from treefold_trees.ccg.conversion.roles import NOUN_PHRASES, find_head, own_category
from treefold_trees.ccg.conversion.steps import RIGHT, ConversionError, Punctuated, derive
from treefold_trees.ccg.derivation import Derivation
from treefold_trees.ccg.grammar import violation
from treefold_trees.tree import Tree

__all__ = ["ConversionError", "convert"]

_BUILDERS: dict[str, Callable[[Node], None]] = {
    **dict.fromkeys(NOUN_PHRASES, phrases.build_noun_phrase),
    **dict.fromkeys(("WHNP", "WHADJP", "WHADVP"), phrases.build_wh_phrase),
    **dict.fromkeys(("PP", "WHPP"), phrases.build_prepositional_phrase),
    **dict.fromkeys(("ADJP", "ADVP"), phrases.build_adjective_phrase),
    **dict.fromkeys(("S", "SQ", "SINV"), clauses.build_sentence),
    **dict.fromkeys(("SBAR", "SBARQ"), clauses.build_subordinate),
    "VP": clauses.build_verb_phrase,
}


def convert(tree: Tree) -> Derivation:
    """The derivation of a tree that has its function tags and traces, with all its words.

    Raises `ConversionError` rather than return a derivation that is not valid.
    """
    root = prepare(tree)
    final = []
    while len(root.children) > 1 and root.children[-1].mark:
        final.append(root.children.pop())
    order, stack = [], [root]
    while stack:
        node = stack.pop()
        node.children = _without_compound_brackets(node)
        order.append(node)
        stack.extend(node.children)
    for node in reversed(order):
        _binarise(node)
    step = root.step
    if step.gap:
        raise ConversionError("a trace whose filler is out of reach")
    for node in reversed(final):
        assert node.word and node.mark
        step = Punctuated(step, node.word, node.mark, RIGHT)
    derivation = derive(step, root.category)
    if violation(derivation):
        raise ConversionError("no normal-form derivation")
    return derivation


def _without_compound_brackets(node: Node) -> list[Node]:
    """As in CCGbank, a compound noun branches to the right whatever its inner structure."""
    if node.label not in NOUN_PHRASES or node.enclosed or _coordinates(node):
        return node.children
    flat, stack = [], node.children[::-1]
    while stack:
        child = stack.pop()
        is_compound = child.label == "NML" and not child.enclosed and not _coordinates(child)
        if is_compound and all(part.word or part.label == "NML" for part in child.children):
            stack.extend(reversed(child.children))
        else:
            flat.append(child)
    return flat


def _coordinates(node: Node) -> bool:
    return any(child.label in ("CC", "CONJP", ",") for child in node.children)


def _binarise(node: Node) -> None:
    """Give the node its step and category; its children have theirs."""
    node.category = own_category(node.label)
    if node.word:
        node.step = node.word
    elif node.enclosed:
        head = find_head("", node.children)
        inside = node.children[head]
        node.step = attach(node.children, head)
        node.category, node.verbal = inside.category, inside.verbal
        node.subject_trace = inside.subject_trace
    else:
        node.children = coordinate(node)
        _BUILDERS.get(node.label, phrases.build_other)(node)
