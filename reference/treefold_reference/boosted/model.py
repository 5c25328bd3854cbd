"""A trained parser, and its members in the model file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from treefold_reference.boosted.decision_trees import LEAF, Ensemble
from treefold_reference.boosted.features import Atom
from treefold_reference.boosted.states import Logic
from treefold_reference.boosted.storage import read_trees, write_trees
from treefold_trees.model.file import ModelFile
from treefold_trees.model.manifest import head_rules_of
from treefold_trees.settings.boosted import Conventions, Group, Labels, Settings


@dataclass(frozen=True)
class BoostedModel:
    settings: Settings
    conventions: Conventions
    logic: Logic
    groups: Sequence[Group]
    atoms: Sequence[Atom]
    ensembles: Sequence[Ensemble]  # one for each of the logic's labels

    @property
    def active_features(self) -> int:
        return sum(ensemble.active_features for ensemble in self.ensembles)

    @property
    def symbols(self) -> list[str]:
        """The labels, then the tags."""
        return list(dict.fromkeys([*self.logic.labels, *self.conventions.classes]))

    def score(self, label: int, features: np.ndarray) -> np.ndarray:
        """h(i) for each row of X."""
        return self.ensembles[label].score(features)

    def until(self, stage: int) -> Self:
        """The model as it was at the end of a stage, with only the atoms that it then used."""
        ensembles = [ensemble.until(stage) for ensemble in self.ensembles]
        used = np.setdiff1d(np.concatenate([ensemble.atoms for ensemble in ensembles]), [LEAF])
        ensembles = [
            replace(each, atoms=np.where(each.atoms == LEAF, LEAF, used.searchsorted(each.atoms)))
            for each in ensembles
        ]
        return replace(self, atoms=[self.atoms[atom] for atom in used], ensembles=ensembles)

    def write(self, file: ModelFile) -> None:
        file.add_settings("settings", self.settings)
        file.add_settings("defaults", {"budget": self.settings.budget})
        file.add_settings("conventions", self.conventions)
        file.add_settings("labels", Labels(tuple(self.logic.labels), self.logic.glue))
        file.add_settings("groups", self.groups)
        tests = {test: i for i, test in enumerate(sorted({test for _, test in self.atoms}))}
        atoms = [(group, tests[test]) for group, test in self.atoms]
        file.add_strings("boosted/symbols", self.symbols)
        file.add_strings("boosted/tests", list(tests))
        file.add_array("boosted/atoms", np.array(atoms, dtype=np.int32).reshape(-1, 2))
        write_trees(file, self._blocks())

    def _blocks(self) -> Sequence[Sequence[Ensemble]]:
        return [[ensemble] for ensemble in self.ensembles]

    @classmethod
    def read(cls, file: ModelFile) -> "BoostedModel":
        settings, labels = file.settings(Settings, "settings"), file.settings(Labels, "labels")
        head_rules = head_rules_of(file)
        tests = file.strings("boosted/tests")
        return BoostedModel(
            settings,
            file.settings(Conventions, "conventions"),
            Logic(settings.strategy, settings.max_children, labels.all, labels.glue, head_rules),
            file.settings(tuple[Group, ...], "groups"),
            [(group, tests[test]) for group, test in file.array("boosted/atoms").tolist()],
            read_trees(file),
        )
