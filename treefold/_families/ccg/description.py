"""What `treefold info` shows of a CCG model."""

import numpy as np

from treefold._models.families import Table
from treefold_trees.ccg.rule_table import KINDS, RuleRow, RuleTable
from treefold_trees.errors import InputError
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import Layout

_NETWORK_FOLDERS = {"neural": "supertagger/", "network": "network/"}
_NOT_WEIGHTS = ("lexicon", "shifts", "scales")


def describe(model: ModelFile, label: str | None) -> list[Table]:
    """The sizes of the grammar and the scorers; for a category, the rules that make it."""
    table = RuleTable.load(model)
    if label is not None:
        return [_rules_giving(label, table)]
    unary = int((table.rules[:, 1] < 0).sum())
    grammar = {
        "lexical categories": table.lexical_count,
        "all categories": len(table.categories),
        "root categories": len(table.roots),
        "unary rules": unary,
        "binary rules": len(table.rules) - unary,
    }
    layout = Layout.of(model)
    members = {
        name: [f"{name}/weights{i}" for i in range(len(templates))]
        for name, templates in layout.templates.items()
    }
    if folder := _NETWORK_FOLDERS.get(layout.settings.supertagger):
        names = [
            name for name in model.names() if name.startswith(folder) and name.endswith(".npy")
        ]
        arrays = (name.removesuffix(".npy") for name in names)
        members["network"] = [name for name in arrays if not name.endswith(_NOT_WEIGHTS)]
    weights = [
        (name, sum(int(np.count_nonzero(model.array(array))) for array in arrays))
        for name, arrays in members.items()
    ]
    return [
        Table("Grammar", ["part", "count"], list(grammar.items())),
        Table("Scorers", ["scorer", "non-zero weights"], weights),
    ]


def _rules_giving(label: str, table: RuleTable) -> Table:
    names = table.categories
    if label not in names:
        raise InputError(f"the model has no category {label!r}; one that it has is {names[0]}")
    rows = [
        (names[row.left], names[row.right] if row.right >= 0 else "", ("left", "right")[row.head])
        for row in map(RuleRow._make, table.rules.tolist())
        if names[row.result // KINDS] == label
    ]
    return Table(f"Rules that give {label}", ["left", "right", "head"], rows)
