"""The training set of a `tuned` model, and its gates. Boosting itself is the paper's."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from treefold_reference.boosted.decision_trees import Ensemble
from treefold_reference.boosted.examples import Examples, collect_examples
from treefold_reference.boosted.paths import Paths
from treefold_reference.boosted.preprocessing import (
    commonest_top_label,
    find_conventions,
    preprocess,
)
from treefold_reference.boosted.training import Stage
from treefold_reference.boosted.tuned.model import TunedModel
from treefold_reference.boosted.tuned.parts import PartLogic, part_of, split_wide_phrases
from treefold_reference.boosted.tuned.preset import TunedSettings
from treefold_reference.boosted.tuned.rules import RuleFinder, RuleLogic
from treefold_trees.heads import HeadRules
from treefold_trees.settings.boosted import Group
from treefold_trees.tree import ROOT, Tree


def prepare_tuned(
    trees: Sequence[Tree],
    head_rules: HeadRules,
    settings: TunedSettings,
    groups: Sequence[Group],
    seed: int,
) -> tuple[TunedModel, Examples]:
    """As the paper's `prepare`. Punctuation and particles stay as they are, but quotes still go."""
    conventions = replace(find_conventions(trees), raised=(), outermost=(), particle=None)
    trees = [preprocess(tree, conventions) for tree in trees]
    parts: dict[str, str] = {}
    glue = commonest_top_label(trees) or part_of(ROOT, parts)
    trees = [split_wide_phrases(tree, settings, parts) for tree in trees]
    labels = sorted({glue, *(node.label for tree in trees for node in tree.phrases())})
    free = PartLogic(settings.strategy, settings.max_children, labels, glue, head_rules, parts)
    assert settings.least_rule_precision is not None
    finder = RuleFinder(Paths.walk(trees, free, seed), free, settings.least_rule_precision)
    examples = collect_examples(finder, groups, conventions.classes)
    logic = RuleLogic(**vars(free), rules=finder.rules)
    ensembles = [Ensemble.join([])] * len(labels)
    return TunedModel(settings, conventions, logic, groups, examples.atoms, ensembles), examples


def with_gates(stages: Iterable[Stage], settings: TunedSettings) -> Iterator[Stage]:
    """Give each model a gate after every earlier stage whose penalty the settings name."""
    gates: list[tuple[int, float]] = []
    for stage in stages:
        assert isinstance(stage.model, TunedModel)
        yield replace(stage, model=replace(stage.model, gates=tuple(gates)))
        gates += [(stage.number, s) for at, s in settings.gates if math.isclose(at, stage.penalty)]
