"""A trained `tuned` parser: the paper's model with parts, rules and gates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from treefold_reference.boosted.decision_trees import Ensemble
from treefold_reference.boosted.model import BoostedModel
from treefold_reference.boosted.tuned.parts import PartLogic
from treefold_reference.boosted.tuned.preset import TunedSettings
from treefold_reference.boosted.tuned.rules import RuleLogic, rules_from_array, rules_to_array
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.boosted import Labels


class Tier(NamedTuple):
    """The decision trees between two gates."""

    least: float  # the score that an inference needs from the earlier tiers to enter this one
    ensembles: Sequence[Ensemble]


@dataclass(frozen=True)
class TunedModel(BoostedModel):
    settings: TunedSettings
    logic: PartLogic
    # (stage, score): an inference that the decision trees up to that stage score lower is hopeless,
    # and keeps its score instead of passing through the later ones.
    gates: Sequence[tuple[int, float]] = ()

    @cached_property
    def tiers(self) -> list[Tier]:
        stages = [-1, *(stage for stage, _ in self.gates), math.inf]
        least = [-math.inf, *(score for _, score in self.gates)]
        return [
            Tier(score, [e.part(*e.stages.searchsorted(ends, "right")) for e in self.ensembles])
            for score, ends in zip(least, pairwise(stages), strict=True)
        ]

    def score(self, label: int, features: np.ndarray) -> np.ndarray:
        scores, rows = np.zeros(len(features)), np.arange(len(features))
        for least, ensembles in self.tiers:
            rows = rows[scores[rows] >= least]
            if len(rows):
                scores[rows] += ensembles[label].score(features[rows])
        return scores

    def until(self, stage: int) -> Self:
        return replace(super().until(stage), gates=[g for g in self.gates if g[0] < stage])

    def write(self, file: ModelFile) -> None:
        super().write(file)
        logic = self.logic
        file.add_settings("labels", Labels(tuple(logic.labels), logic.glue, dict(logic.parts)))
        file.add_settings("gates", self.gates)
        if isinstance(logic, RuleLogic):
            rows = rules_to_array(logic.rules, self.symbols, logic.max_children)
            file.add_array("boosted/rules", rows)

    def _blocks(self) -> Sequence[Sequence[Ensemble]]:
        return list(zip(*(tier.ensembles for tier in self.tiers), strict=True))

    @classmethod
    def read(cls, file: ModelFile) -> "TunedModel":
        plain, settings = BoostedModel.read(file), file.settings(TunedSettings, "settings")
        logic = PartLogic(**vars(plain.logic), parts=file.settings(Labels, "labels").parts)
        if settings.least_rule_precision is not None:
            rules = rules_from_array(file.array("boosted/rules"), plain.symbols)
            logic = RuleLogic(**vars(logic), rules=rules)
        gates = file.settings(tuple[tuple[int, float], ...], "gates")
        return cls(
            settings, plain.conventions, logic, plain.groups, plain.atoms, plain.ensembles, gates
        )


def read_model(file: ModelFile) -> BoostedModel:
    """A model of either preset. Every tuned one has parts or rules."""
    is_tuned = file.settings(Labels, "labels").parts or "boosted/rules.npy" in file.names()
    return (TunedModel if is_tuned else BoostedModel).read(file)
