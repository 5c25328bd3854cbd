"""Trains a window model: the parser, the first parsers whose mistakes it learns from, a tagger."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from treefold._families.tagging import add_tagger
from treefold._models.families import TrainingJob
from treefold_export.window.members import export_window
from treefold_reference.window.preset import PAPER, PAPER_OPTIONS
from treefold_reference.window.training import Trainer
from treefold_reference.window.tuned.preset import TUNED, TUNED_OPTIONS, TunedSettings
from treefold_reference.window.tuned.training import TunedTrainer, first_settings
from treefold_runtime.window.parser import WindowParser
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.window import Options
from treefold_trees.tree import Tree
from treefold_trees.tree_batch import TreeBatch
from treefold_trees.words.spelling import Spelling, plain_sentences

_BATCH = 1000


def train_window(job: TrainingJob, model: ModelFile) -> None:
    if job.preset == "paper":
        model.manifest["respell"] = False
        trainer = Trainer(job.train, job.head_rules, replace(PAPER, **job.options))
    else:
        settings = replace(TUNED, **job.options)
        trainer = TunedTrainer(job.train, job.head_rules, settings, _attempts(job, settings))
    trainer.train(model, job.checkpoints, job.progress)
    model.add_settings("defaults", PAPER_OPTIONS if job.preset == "paper" else TUNED_OPTIONS)
    export_window(model)
    add_tagger(job, model, job.train)


def parse_in_batches(
    parser: WindowParser,
    trees: Sequence[Tree],
    options: Options,
    spell: Spelling,
    *,
    keep_tags: bool,
) -> list[tuple[TreeBatch, Batch]]:
    parts = [trees[first : first + _BATCH] for first in range(0, len(trees), _BATCH)]
    batches = [
        Batch(
            spell(tree.words for tree in part),
            [tree.tags for tree in part] if keep_tags else None,
        )
        for part in parts
    ]
    return [(parser.parse(batch, asdict(options)), batch) for batch in batches]


def trees_of(parsed: Sequence[tuple[TreeBatch, Batch]]) -> list[Tree]:
    return [
        each.tree(index, words)
        for each, batch in parsed
        for index, words in enumerate(batch.tokens)
    ]


def _attempts(job: TrainingJob, settings: TunedSettings) -> list[Tree]:
    """Each sentence as parsed by a quick parser trained on the other half of the treebank."""
    if settings.first_parser is None or len(job.train) < 2:
        return []
    quick = first_settings(settings, settings.first_parser)
    options = replace(
        TUNED_OPTIONS, mode="deterministic", threshold=settings.first_parser.threshold
    )
    middle = len(job.train) // 2
    halves = job.train[:middle], job.train[middle:]
    attempts = []
    for number, (parsed, learned) in enumerate([halves, halves[::-1]]):
        model = ModelFile({"head_rules": job.head_rules.to_json()})
        folder = job.checkpoints and job.checkpoints / f"first-{number}"
        TunedTrainer(learned, job.head_rules, quick).train(model, folder, job.progress)
        export_window(model)
        parser = WindowParser(model)
        attempts += trees_of(
            parse_in_batches(parser, parsed, options, plain_sentences, keep_tags=True)
        )
    return attempts
