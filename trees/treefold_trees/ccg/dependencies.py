"""Predicate-argument dependencies in the style of CCGbank, by unifying head variables."""

from typing import NamedTuple

from treefold_trees.ccg.categories import Category, without_conj, without_features
from treefold_trees.ccg.coindexation import (
    Marked,
    Slot,
    Variable,
    is_raised_or_topic,
    mark,
    mark_raised,
    mark_word,
)
from treefold_trees.ccg.derivation import Derivation
from treefold_trees.ccg.grammar import rule_at
from treefold_trees.words.escaping import escape


class Dependency(NamedTuple):
    """The word at `argument` fills this slot of the category of the word at `head`."""

    head: int
    category: Category
    slot: int
    argument: int


def dependencies(derivation: Derivation) -> list[Dependency]:
    """The dependencies of a derivation or of its fragments, by head, slot and argument."""
    slots: list[tuple[Derivation, Slot]] = []
    for fragment in derivation.fragments:
        built: list[Marked] = []
        for node in fragment.bottom_up():
            if node.word is not None:
                marked, own = mark_word(node.category, node.word, node.span[0])
                slots += [(node, slot) for slot in reversed(own)]
                built.append(marked)
            else:
                first = len(built) - len(node.children)
                built[first:] = [_apply_rule(node, built[first:])]
    return [
        Dependency(leaf.span[0], leaf.category, slot.number, argument)
        for leaf, slot in slots
        for argument in sorted(slot.marked.head.positions())
        if argument != leaf.span[0]
    ]


def format_dependencies(derivation: Derivation) -> str:
    """A line `head_i category slot argument_j` for each, with words numbered from 1."""
    names = {
        leaf.span[0]: f"{escape(leaf.word or '').rstrip()}_{leaf.span[0] + 1}"
        for leaf in derivation.leaves()
    }
    return "\n".join(
        f"{names[head]} {category} {slot} {names[argument]}"
        for head, category, slot, argument in dependencies(derivation)
    )


def format_parg(derivation: Derivation, identifier: str | int) -> str:
    """CCGbank's PARG layout, with words numbered from 0 and no final line feed.

    The opening tag is followed by the last word's number. A line has the argument's number, the
    head's, its category, the slot, and the two words.
    """
    words = [escape(word).rstrip() for word in derivation.words]
    first = derivation.span[0]
    rows = sorted(
        (argument - first, head - first, slot, str(category))
        for head, category, slot, argument in dependencies(derivation)
    )
    lines = [f"{i}\t{j}\t{label}\t{slot}\t{words[i]} {words[j]}" for i, j, slot, label in rows]
    return "\n".join([f'<s id="{identifier}"> {len(words) - 1}', *lines, "<\\s>"])


def _apply_rule(node: Derivation, below: list[Marked]) -> Marked:
    rule = rule_at(node)
    if rule.primary is not None:
        primary, secondary = node.children[rule.primary], node.children[1 - rule.primary]
        assert primary.category.argument
        degree = secondary.category.arity - primary.category.argument.arity
        return _compose(below[rule.primary], below[1 - rule.primary], degree)
    if rule.name == "coordination":
        return _coordinate(*below)
    # Whatever heads a treebank marks, the content is not in a conjunction or a punctuation mark.
    sides = [c.category.is_punctuation or c.category.base == "conj" for c in node.children]
    source = sides.index(False) if sides.count(False) == 1 else node.head
    return _change_type(node.children[source].category, below[source], node.category)


def _compose(primary: Marked, secondary: Marked, degree: int) -> Marked:
    """Application is composition of degree 0."""
    passed_on = []
    for _ in range(degree):
        assert secondary.result
        passed_on.append(secondary.argument)
        secondary = secondary.result
    assert primary.result and primary.argument
    primary.argument.merge(secondary)
    result = primary.result
    for argument in reversed(passed_on):
        result = Marked(result.head, result, argument)
    return result


def _coordinate(left: Marked, right: Marked) -> Marked:
    """The conjuncts share their arguments, and the whole has the heads of both."""
    own, both = left.head.root, Variable(left.head, right.head)

    def join(first: Marked, second: Marked) -> Marked:
        if first.head.root is not own:
            first.merge(second)
            return first
        if not (first.result and first.argument and second.result and second.argument):
            return Marked(both)
        result = join(first.result, second.result)
        first.argument.merge(second.argument)
        return Marked(both, result, first.argument)

    return join(left, right)


def _change_type(source: Category, child: Marked, result: Category) -> Marked:
    source, result = without_conj(source), without_conj(result)
    if without_features(source) is without_features(result):
        return child
    raised = result.argument and result.argument.argument
    if (
        raised
        and is_raised_or_topic(result)
        and without_features(raised) is without_features(source)
    ):
        return mark_raised(result, child)
    marked = mark(result, child.head)
    if result.is_modifier and marked.argument and child.argument and not source.is_modifier:
        # The noun that a clause modifies is what the clause lacks; a verb phrase lends its subject.
        if result.target.base in ("NP", "N") and result.arity == 1:
            child.argument.head.merge(marked.argument.head)
        elif result.target.base == "S" and result.arity == 2 and source.slash == "\\":
            assert marked.argument.argument
            child.argument.head.merge(marked.argument.argument.head)
    return marked
