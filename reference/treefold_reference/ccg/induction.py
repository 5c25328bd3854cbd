"""Reads the grammar off the training data, including sentences that have only gold categories."""

from collections.abc import Sequence
from typing import NamedTuple

from treefold_trees.ccg.categories import Category
from treefold_trees.ccg.derivation import Sentence
from treefold_trees.ccg.grammar import Grammar
from treefold_trees.ccg.rules import TYPE_CHANGE, TYPE_RAISING, Origin, Rule

_LONGEST_SEARCHED = 40
_ENTRIES_PER_CELL = 40


class _Analysis(NamedTuple):
    unseen: frozenset[Rule]
    complexity: int  # compositions and unary rules


_Cell = dict[tuple[Category, int], _Analysis]


def induce(
    sentences: Sequence[Sentence], unary_cutoff: int, binary_cutoff: int
) -> tuple[set[Rule], set[Category]]:
    """The rule instances seen as often as the cutoffs ask, and the root categories.

    A sentence without a derivation adds the fewest instances of the combinators that let its
    categories span it. Unary rules come from derivations alone.
    """
    derivations = [each.derivation for each in sentences if each.derivation is not None]
    grammar = Grammar.from_derivations(derivations, seen_only=False)
    rules = {rule for rule, count in grammar.binary_rules.items() if count >= binary_cutoff}
    rules |= {rule for rule, count in grammar.unary_rules.items() if count >= unary_cutoff}
    roots = set(grammar.roots)
    for sentence in sorted(sentences, key=lambda each: len(each.words)):
        if sentence.derivation is None and len(sentence.words) <= _LONGEST_SEARCHED:
            analyses = [
                (len(analysis.unseen) + (root not in roots), analysis.complexity, root, analysis)
                for (root, _), analysis in _top_cell(sentence.categories, grammar, rules).items()
                if root in roots or not root.arity
            ]
            if analyses:
                *_, root, analysis = min(analyses, key=lambda each: each[:2])
                rules |= analysis.unseen
                roots.add(root)
    return rules, roots


def _top_cell(categories: Sequence[Category], grammar: Grammar, seen: set[Rule]) -> _Cell:
    """CKY without the filter of seen instances, keeping the least novel analysis of each entry."""
    cells: dict[tuple[int, int], _Cell] = {}
    for span in range(1, len(categories) + 1):
        for start in range(len(categories) - span + 1):
            end = start + span
            cell: _Cell = {}
            if span == 1:
                cell[categories[start], Origin.PLAIN] = _Analysis(frozenset(), 0)
            for split in range(start + 1, end):
                for (left, left_origin), on_left in cells[start, split].items():
                    for (right, right_origin), on_right in cells[split, end].items():
                        for rule in grammar.binary(left, right):
                            if rule.allows(left_origin, right_origin):
                                _offer(cell, rule, seen, on_left, on_right)
            for layer in (TYPE_CHANGE, TYPE_RAISING):
                for (child, _), below in list(cell.items()):
                    for rule in grammar.unary(child):
                        if rule.name == layer:
                            _offer(cell, rule, seen, below)
            kept = sorted(cell, key=lambda state: _cost(cell[state]))[:_ENTRIES_PER_CELL]
            cells[start, end] = {state: cell[state] for state in kept}
    return cells[0, len(categories)]


def _offer(cell: _Cell, rule: Rule, seen: set[Rule], *children: _Analysis) -> None:
    unseen = frozenset(() if rule in seen else [rule]).union(*(each.unseen for each in children))
    is_complex = rule.right is None or rule.origin != Origin.PLAIN
    analysis = _Analysis(unseen, is_complex + sum(each.complexity for each in children))
    state = rule.result, rule.origin
    if state not in cell or _cost(analysis) < _cost(cell[state]):
        cell[state] = analysis


def _cost(analysis: _Analysis) -> tuple[int, int]:
    return len(analysis.unseen), analysis.complexity
