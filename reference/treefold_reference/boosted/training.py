"""Listing 1 for all labels together: the penalty decays, and development F1 picks its value."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, takewhile
from pathlib import Path
from typing import Any

from treefold_reference.boosted.candidates import CandidateFinder, Spans
from treefold_reference.boosted.decision_trees import Ensemble
from treefold_reference.boosted.examples import Examples, FeatureMatrix, collect_examples
from treefold_reference.boosted.learner import Learner
from treefold_reference.boosted.model import BoostedModel
from treefold_reference.boosted.paths import Paths
from treefold_reference.boosted.preprocessing import (
    commonest_top_label,
    find_conventions,
    preprocess,
)
from treefold_reference.boosted.states import Logic
from treefold_reference.checkpoint import checkpoint_path, load_checkpoint, save_checkpoint
from treefold_trees.heads import HeadRules
from treefold_trees.model.progress import Progress, silent
from treefold_trees.settings.boosted import Group, Settings
from treefold_trees.tree import Tree

# With a higher penalty than this, a model is too poor to be worth parsing with.
FIRST_CHECKED = 4.0
# One state's worth of gradient: above it, a small treebank's accuracy has not begun to rise.
_FIRST_STOP = 0.5
# F1 creeps up long after it has levelled off, so only a rise of more points than this is clear.
_LEAST_RISE = 0.2
# Decay never reaches 0, so a chosen penalty below this one follows it at once.
_LAST_DECAYED = 2.0**-20
# Neighbouring sentences resemble each other, so they are held out in runs.
_HELD_OUT_RUN, _HELD_OUT_EVERY, _FEWEST_HELD_OUT = 25, 16, 100
_UNKNOWN_PHRASE = "X"  # the Penn Treebank's label for one

# `map`, or one that works in parallel and keeps the order
Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


@dataclass(frozen=True)
class Stage:
    """The model at the end of one value of the penalty."""

    number: int
    penalty: float
    model: BoostedModel


@dataclass(frozen=True)
class StageRecord:
    penalty: float
    active_features: int
    dev_f1: float | None


def hold_out(trees: Sequence[Tree]) -> tuple[list[Tree], list[Tree]]:
    """Training and development trees. A treebank too small to spare enough gives none."""
    train: list[Tree] = []
    dev: list[Tree] = []
    for number, tree in enumerate(trees):
        is_held = number // _HELD_OUT_RUN % _HELD_OUT_EVERY == _HELD_OUT_EVERY - 1
        (dev if is_held else train).append(tree)
    return (train, dev) if len(dev) >= _FEWEST_HELD_OUT else (list(trees), [])


def prepare(
    trees: Sequence[Tree],
    head_rules: HeadRules,
    settings: Settings,
    groups: Sequence[Group],
    seed: int,
) -> tuple[BoostedModel, Examples]:
    """A model with no decision trees yet, and its training set I."""
    conventions = find_conventions(trees)
    trees = [preprocess(tree, conventions) for tree in trees]
    glue = commonest_top_label(trees) or _UNKNOWN_PHRASE
    labels = sorted({glue, *(node.label for tree in trees for node in tree.phrases())})
    logic = Logic(settings.strategy, settings.max_children, labels, glue, head_rules)
    paths = Paths.walk(trees, logic, seed)
    finder = CandidateFinder(paths, logic, Spans.of(paths, logic))
    examples = collect_examples(finder, groups, conventions.classes)
    ensembles = [Ensemble.join([])] * len(labels)
    return BoostedModel(settings, conventions, logic, groups, examples.atoms, ensembles), examples


def penalties(examples: Examples, decay: float, last: float | None) -> Iterable[float]:
    """Steps 3 and 7: λ from about the largest possible gain, down to `last` or without end."""
    heaviest = max(float(own.bias.sum()) for own in examples.labels)
    first = 2.0 ** math.floor(math.log2(heaviest / 8))
    decaying = (first * decay**stage for stage in count())
    if last is None:
        return decaying
    return [*takewhile(lambda penalty: penalty > max(last, _LAST_DECAYED), decaying), last]


def boost(
    untrained: BoostedModel,
    examples: Examples,
    seed: int,
    last_penalty: float | None,
    checkpoints: Path | None = None,
    progress: Progress = silent,
    map_labels: Map = map,
) -> Iterator[Stage]:
    """Train every label at each penalty in turn, for as long as the caller takes stages."""
    settings, labels = untrained.settings, untrained.logic.labels
    learners = [Learner(own, settings, (seed, i)) for i, own in enumerate(examples.labels)]
    ensembles = list(untrained.ensembles)
    schedule = penalties(examples, settings.decay, last_penalty)
    steps = len(schedule) * len(labels) if isinstance(schedule, list) else None
    for stage, penalty in enumerate(schedule):
        tasks = [
            (learner, checkpoint_path(checkpoints, f"boosted-{stage}-{label}"))
            for label, learner in enumerate(learners)
        ]
        results = map_labels(partial(_advance, examples.matrix, stage, penalty), tasks)
        for label, (learner, trees) in enumerate(results):
            learners[label], ensembles[label] = learner, Ensemble.join([ensembles[label], trees])
            remark = f"penalty {penalty:.3g}, {labels[label]}: {len(ensembles[label])} trees"
            progress("boosting", stage * len(labels) + label + 1, steps, remark)
        yield Stage(stage, penalty, replace(untrained, ensembles=ensembles).until(stage))


def choose_stage(
    stages: Iterable[Stage], accuracy: Callable[[BoostedModel], float] | None, patience: int
) -> tuple[Stage, list[StageRecord]]:
    """Step 4: go on while accuracy rises. Gives the most accurate stage, and a record of all.

    Accuracy has reached its plateau when `patience` stages have passed since its last clear rise.
    With no way to measure it, the last stage is the best.
    """
    history = []
    best, highest = None, -math.inf
    risen_at, risen_to = 0, -math.inf
    for stage in stages:
        f1 = accuracy(stage.model) if accuracy and stage.penalty <= FIRST_CHECKED else None
        history.append(StageRecord(stage.penalty, stage.model.active_features, f1))
        if f1 is None:
            best = stage
            continue
        if f1 > highest:
            best, highest = stage, f1
        if f1 > risen_to + _LEAST_RISE:
            risen_at, risen_to = stage.number, f1
        elif stage.penalty <= _FIRST_STOP and stage.number - risen_at >= patience:
            break
    assert best is not None
    return best, history


def _advance(
    matrix: FeatureMatrix, stage: int, penalty: float, task: tuple[Learner, Path | None]
) -> tuple[Learner, Ensemble]:
    learner, checkpoint = task
    if saved := load_checkpoint(checkpoint):
        trees = Ensemble(**saved)
        learner.replay(matrix, stage, trees)
    else:
        trees = learner.boost(matrix, stage, penalty)
        save_checkpoint(checkpoint, vars(trees))
    return learner, trees
