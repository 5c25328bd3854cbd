"""The grammar as a model stores it: numbered categories and rule instances."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from treefold_trees.ccg.categories import Category
from treefold_trees.ccg.rules import TYPE_CHANGE, Origin, Rule
from treefold_trees.model.file import ModelFile

# A chart entry's state is category * KINDS + kind. The kinds are the origins of the normal form,
# and one more for the result of a type change, which may be raised but not changed again.
RAISED = int(Origin.RAISED)
CHANGED = len(Origin)
KINDS = CHANGED + 1


class RuleRow(NamedTuple):
    left: int
    right: int  # -1 in a unary rule
    result: int  # a state
    head: int
    allowed: int  # bit (left kind * KINDS + right kind) is set if the rule takes such children


@dataclass(frozen=True)
class RuleTable:
    """The lexical categories come first. A rule's number is its row in `rules`."""

    categories: Sequence[str]
    lexical_count: int
    rules: np.ndarray  # (rules, 5): the columns of RuleRow
    roots: np.ndarray  # the categories that a whole sentence may have

    @classmethod
    def build(
        cls, lexical: Sequence[Category], rules: Iterable[Rule], roots: Iterable[Category]
    ) -> "RuleTable":
        ids = {each: i for i, each in enumerate(lexical)}

        def number(each: Category | None) -> int:
            return -1 if each is None else ids.setdefault(each, len(ids))

        rows = [
            RuleRow(
                number(rule.left),
                number(rule.right),
                number(rule.result) * KINDS + _kind(rule),
                rule.head,
                _allowed(rule),
            )
            for rule in sorted(rules, key=str)
        ]
        root_ids = np.array([number(root) for root in sorted(roots, key=str)], dtype=np.int32)
        table = np.array(rows, dtype=np.int32).reshape(-1, len(RuleRow._fields))
        return cls(list(map(str, ids)), len(lexical), table, root_ids)

    @classmethod
    def load(cls, model: ModelFile) -> "RuleTable":
        return cls(
            model.strings("grammar/categories"),
            model.settings(int, "lexical_categories"),
            model.array("grammar/rules"),
            model.array("grammar/roots"),
        )

    def save(self, model: ModelFile) -> None:
        model.manifest["lexical_categories"] = self.lexical_count
        model.add_strings("grammar/categories", self.categories)
        model.add_array("grammar/rules", self.rules)
        model.add_array("grammar/roots", self.roots)


def _kind(rule: Rule) -> int:
    return CHANGED if rule.name == TYPE_CHANGE else int(rule.origin)


def _allowed(rule: Rule) -> int:
    if rule.right is None:
        kinds = [kind for kind in range(KINDS) if kind not in (RAISED, _kind(rule))]
        return sum(1 << (kind * KINDS) for kind in kinds)
    origins = list(enumerate([*Origin, Origin.PLAIN]))
    return sum(
        1 << (left_kind * KINDS + right_kind)
        for left_kind, left in origins
        for right_kind, right in origins
        if rule.allows(left, right)
    )
