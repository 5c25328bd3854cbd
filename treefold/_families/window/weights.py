"""What `treefold info` shows of a window model."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from treefold._models.families import Table
from treefold_reference.window.features import SPAN
from treefold_reference.window.linear import LinearModel
from treefold_reference.window.rules import RuleDictionary
from treefold_trees.errors import InputError
from treefold_trees.model.file import ModelFile

_STRONGEST = 20


def describe(model: ModelFile, label: str | None) -> Sequence[Table]:
    """The size of each label's part of the model, or one classifier's strongest features."""
    classifier = LinearModel.load(model, "classifier")
    if label is not None:
        return [_strongest(classifier, label)]
    rules = Counter(each for row in RuleDictionary.load(model).labels_of.values() for each in row)
    filters, classifiers = (
        np.bincount(linear.features[:, 0], minlength=len(linear.labels)).tolist()
        for linear in (LinearModel.load(model, "filter"), classifier)
    )
    rows = [(x, rules[x], filters[n], classifiers[n]) for n, x in enumerate(classifier.labels)]
    rows.append(("all", rules.total(), sum(filters), sum(classifiers)))
    return [Table("Labels", ("label", "rules", "filter weights", "classifier weights"), rows)]


def _strongest(classifier: LinearModel, label: str) -> Table:
    if label not in classifier.labels:
        known = ", ".join(classifier.labels)
        raise InputError(f"the model has no label {label!r}; choose from {known}")
    own = np.flatnonzero(classifier.features[:, 0] == classifier.labels.index(label))
    rows = []
    for feature in own[np.argsort(-np.abs(classifier.weights[own]), kind="stable")[:_STRONGEST]]:
        _, template, *numbers = classifier.features[feature].tolist()
        atoms = []
        for (name, anchor, offset), n in zip(classifier.templates[template], numbers, strict=False):
            place = "" if anchor == SPAN else f"[{anchor}{offset:+}]".replace("+0", "")
            atoms.append(f"{name}{place}={classifier.values[n - 1]!r}")
        rows.append((" ".join(atoms), float(classifier.weights[feature])))
    return Table(f"Strongest features of {label}", ("feature", "weight"), rows)
