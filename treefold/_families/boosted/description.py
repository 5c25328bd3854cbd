"""What `treefold info` shows of a boosted model."""

from collections import defaultdict
from collections.abc import Sequence

from treefold._families.boosted.training import Boosting
from treefold._models.families import Table
from treefold_reference.boosted.features import EMPTY
from treefold_reference.boosted.model import BoostedModel
from treefold_trees.errors import InputError
from treefold_trees.model.file import ModelFile

_FEATURES_SHOWN = 20
_NEGATIONS_SHOWN = 3
_PREDICATE_NAMES = {"label": "label", "word": "head word", "tag": "head tag", "class": "tag class"}


def describe(model: ModelFile, label: str | None) -> Sequence[Table]:
    trained = BoostedModel.read(model)
    labels = trained.logic.labels
    if label is None:
        sizes = [
            (name, len(ensemble), ensemble.active_features)
            for name, ensemble in zip(labels, trained.ensembles, strict=True)
        ]
        stages = [
            (f"{stage.penalty:.3g}", stage.active_features, stage.dev_f1)
            for stage in model.settings(Boosting, "boosting").stages
            if stage.dev_f1 is not None
        ]
        tables = [Table("Ensembles", ("label", "trees", "active features"), sizes)]
        if stages:
            columns = ("penalty", "active features", "F1")
            tables.append(Table("Greedy F1 on the development set", columns, stages))
        return tables
    if label not in labels:
        raise InputError(f"the model has no label {label!r}; choose from {', '.join(labels)}")
    return [_strongest(trained, labels.index(label))]


def _strongest(trained: BoostedModel, label: int) -> Table:
    """A feature's strength is how much it lowered the objective, in all the trees that have it."""
    ensemble = trained.ensembles[label]
    totals: dict[tuple[tuple[int, bool], ...], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for leaf, path in ensemble.compound_features().items():
        totals[tuple(path)][0] += float(ensemble.gains[leaf])
        totals[tuple(path)][1] += float(ensemble.values[leaf])
    best = sorted(totals, key=lambda path: -totals[path][0])[:_FEATURES_SHOWN]
    return Table(
        f"Strongest compound features of {trained.logic.labels[label]}",
        ("strength", "confidence", "feature"),
        [(totals[path][0], totals[path][1], _in_words(trained, path)) for path in best],
    )


def _in_words(trained: BoostedModel, path: Sequence[tuple[int, bool]]) -> str:
    present = [_atom_in_words(trained, atom) for atom, has in path if has]
    absent = [f"not [{_atom_in_words(trained, atom)}]" for atom, has in path if not has]
    if (hidden := len(absent) - _NEGATIONS_SHOWN) > 1:
        absent[_NEGATIONS_SHOWN:] = [f"none of {hidden} more"]
    return " and ".join([f"[{each}]" for each in present] + absent) or "always"


def _atom_in_words(trained: BoostedModel, atom: int) -> str:
    group, test = trained.atoms[atom]
    name = trained.groups[group].name
    predicate, _, value = test.partition("=")
    if predicate in _PREDICATE_NAMES:
        return f"{name}: {_PREDICATE_NAMES[predicate]} {value}"
    return f"{name}: {'none' if test == EMPTY else f'size {test[4]} {test[5:]}'}"
