"""Training: the reference learns, and the runtime parses the development set as it goes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from treefold._families.tagging import add_tagger
from treefold._models.families import TrainingJob
from treefold._parallel.workers import ordered_map
from treefold_export.boosted.tuned.scorer import export_scorer
from treefold_reference.boosted.examples import Examples
from treefold_reference.boosted.groups import baseline, kitchen_sink
from treefold_reference.boosted.model import BoostedModel
from treefold_reference.boosted.preprocessing import retag
from treefold_reference.boosted.preset import PAPER
from treefold_reference.boosted.training import StageRecord, boost, choose_stage, hold_out, prepare
from treefold_reference.boosted.tuned.groups import positional
from treefold_reference.boosted.tuned.preset import TUNED, TunedSettings
from treefold_reference.boosted.tuned.training import prepare_tuned, with_gates
from treefold_runtime.boosted.parser import BoostedParser
from treefold_runtime.tagging.tagger import Tagger
from treefold_trees.errors import InputError
from treefold_trees.heads import HeadRules
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.scoring.brackets import score
from treefold_trees.settings.boosted import Settings
from treefold_trees.tree import Tree
from treefold_trees.tree_batch import TreeBatch

PRESETS = {"paper": PAPER, "tuned": TUNED}
FEATURE_SETS = {"baseline": baseline, "kitchen-sink": kitchen_sink, "positional": positional}

_TAGGED_AT_ONCE = 1000  # sentences


@dataclass(frozen=True)
class Boosting:
    """The manifest's record of the run."""

    sentences: int
    examples: int
    atomic_features: int
    stage: int  # the one that was chosen
    stages: tuple[StageRecord, ...]


def train(job: TrainingJob, model: ModelFile) -> None:
    settings = replace(PRESETS[job.preset], **job.options)
    if job.preset == "paper":
        model.manifest["respell"] = False
    trees, dev = _short(job.train, settings.max_length, "training"), []
    # A penalty that the user gives is not the development set's to choose.
    if "penalty" not in job.options:
        if job.dev:
            dev = _short(job.dev, settings.max_length, "development")
        elif settings.holds_out:
            trees, dev = hold_out(trees)
    add_tagger(job, model, job.train)
    if settings.retags:
        trees, dev = _retagged(model, trees), _retagged(model, dev)
    job.progress("collecting examples", 0, None, f"{len(trees)} sentences")
    untrained, examples = prepared(trees, job.head_rules, settings, job.seed)
    last_penalty = None if dev else settings.penalty
    map_labels = partial(ordered_map, jobs=job.jobs)
    stages = boost(
        untrained, examples, job.seed, last_penalty, job.checkpoints, job.progress, map_labels
    )
    if isinstance(settings, TunedSettings):
        stages = with_gates(stages, settings)
    chosen, history = choose_stage(
        stages, partial(_dev_f1, dev) if dev else None, settings.patience
    )
    replace(chosen.model, settings=replace(settings, penalty=chosen.penalty)).write(model)
    counts = len(trees), examples.count, len(examples.atoms)
    model.add_settings("boosting", Boosting(*counts, chosen.number, tuple(history)))
    export_scorer(model)


def prepared(
    trees: Sequence[Tree], head_rules: HeadRules, settings: Settings, seed: int
) -> tuple[BoostedModel, Examples]:
    """An untrained model of either preset, and its training set."""
    groups = FEATURE_SETS[settings.features]()
    if isinstance(settings, TunedSettings):
        return prepare_tuned(trees, head_rules, settings, groups, seed)
    return prepare(trees, head_rules, settings, groups, seed)


def tagger_tags(model: ModelFile, sentences: Sequence[Sequence[str]]) -> list[list[str]]:
    tagger, tagged = Tagger(model), []
    for first in range(0, len(sentences), _TAGGED_AT_ONCE):
        some = sentences[first : first + _TAGGED_AT_ONCE]
        tags = iter(tagger.tag(some).tolist())
        tagged += [[tagger.tagset[next(tags)] for _ in words] for words in some]
    return tagged


def exported(trained: BoostedModel) -> ModelFile:
    """The model with its graph, but with no tagger."""
    model = ModelFile({"head_rules": trained.logic.head_rules.to_json()})
    trained.write(model)
    export_scorer(model)
    return model


def parse_trees(parser: BoostedParser, batch: Batch, budget: int) -> tuple[list[Tree], TreeBatch]:
    """The trees, and the batch that holds their scores and details."""
    parsed = parser.parse(batch, {"budget": budget})
    return [parsed.tree(i, words) for i, words in enumerate(batch.tokens)], parsed


def _retagged(model: ModelFile, trees: Sequence[Tree]) -> list[Tree]:
    return list(map(retag, trees, tagger_tags(model, [tree.words for tree in trees])))


def _dev_f1(dev: Sequence[Tree], trained: BoostedModel) -> float:
    """Greedy, so that the choice is quick, and from tags of the kind that it learns from."""
    batch = Batch([tree.words for tree in dev], [tree.tags for tree in dev])
    return round(score(dev, parse_trees(BoostedParser(exported(trained)), batch, 0)[0]).f1, 2)


def _short(trees: Sequence[Tree], most: int, kind: str) -> list[Tree]:
    short = [tree for tree in trees if tree.span[1] <= most]
    if not short:
        raise InputError(f"no {kind} sentence has at most {most} tokens; raise --max-length")
    return short
