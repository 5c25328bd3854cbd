"""The paper's Figures 5 and 6 and its Tables 2, 4, 5 and 6."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, get_args

from treefold._families.window.training import parse_in_batches, trees_of
from treefold._models.families import ReportJob, Table
from treefold_reference.window.rules import Side, normaliser_of
from treefold_reference.window.training import rules_of
from treefold_runtime.window.parser import WindowParser
from treefold_trees.scoring.brackets import score
from treefold_trees.settings.window import FilterLosses, Learned, Mode, Options, Settings

_CHECKPOINTS = 8
_THRESHOLDS = (0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1)
_MARGINS = (0.0, 0.1, 0.2, 0.3, 0.4)
_NODE_LIMITS = (5, 10, 20, 50, 100, 200)
_NODES_MARGIN = 0.3  # as in Figure 6
_MEASURES = ("recall", "precision", "F1", "partial %", "CPU seconds")


class _Run(NamedTuple):
    heading: Sequence[str | float]
    options: Options
    gold_tags: bool = True


def rules(job: ReportJob) -> Sequence[Table]:
    """Figure 5 on the training trees, with the share of gold phrases whose rule is still unseen."""
    normalise = normaliser_of(job.model.settings(Settings, "settings"))
    trees = job.train or job.gold
    wanted = rules_of(job.gold)
    wanted_normal = [(label, normalise(side)) for label, side in wanted]
    original: set[tuple[str, Side]] = set()
    rows, done = [], 0
    for end in sorted({-(-len(trees) * n // _CHECKPOINTS) for n in range(1, _CHECKPOINTS + 1)}):
        original.update(rules_of(trees[done:end]))
        normal = {(label, normalise(side)) for label, side in original}
        unseen = [
            100 * sum(rule not in known for rule in needed) / max(len(needed), 1)
            for needed, known in ((wanted, original), (wanted_normal, normal))
        ]
        rows.append((end, len(original), len(normal), *unseen))
        done = end
    columns = ("sentences", "rules", "normalised", "unseen %", "unseen normalised %")
    return [Table("Growth of the rule dictionary", columns, rows)]


def filter_losses(job: ReportJob) -> Sequence[Table]:
    """Table 2. Like the paper's, it is about the training data; training records it."""
    losses = job.model.settings(Learned, "window").filter_losses
    total = FilterLosses(*(sum(counts[n] for counts in losses.values()) for n in range(4)))
    ranked = sorted(losses.items(), key=lambda pair: -pair[1].positives)
    rows = [(label, *counts) for label, counts in (*ranked, ("all", total))]
    columns = ("label", "candidates", "remaining", "positives", "false negatives")
    return [Table("Naive Bayes filtering in training", columns, rows)]


def threshold(job: ReportJob) -> Sequence[Table]:
    """Table 4."""
    options = replace(_defaults(job), mode="deterministic")
    runs = [_Run([each], replace(options, threshold=each)) for each in _THRESHOLDS]
    return [_sweep(job, "Deterministic parsing from gold tags", ["threshold"], runs)]


def margin(job: ReportJob) -> Sequence[Table]:
    """Table 5."""
    options = replace(_defaults(job), mode="search")
    runs = [_Run([each], replace(options, margin=each)) for each in _MARGINS]
    return [_sweep(job, "Search from gold tags", ["margin"], runs)]


def nodes(job: ReportJob) -> Sequence[Table]:
    """The chunk parser's curve in Figure 6: time against F1, as the search may visit more nodes."""
    options = replace(_defaults(job), mode="search", margin=_NODES_MARGIN)
    runs = [_Run([each], replace(options, node_limit=each)) for each in _NODE_LIMITS]
    title = f"Search from gold tags, with a margin of {_NODES_MARGIN}"
    return [_sweep(job, title, ["node limit"], runs)]


def modes(job: ReportJob) -> Sequence[Table]:
    """The lower half of Table 6."""
    runs = [
        _Run(
            [mode, "gold" if gold_tags else "tagger"], replace(_defaults(job), mode=mode), gold_tags
        )
        for mode in get_args(Mode)
        for gold_tags in (False, True)
    ]
    return [_sweep(job, "Modes with the model's defaults", ["mode", "tags"], runs)]


def _defaults(job: ReportJob) -> Options:
    return job.model.settings(Options, "defaults")


def _sweep(job: ReportJob, title: str, headings: Sequence[str], runs: Sequence[_Run]) -> Table:
    parser = WindowParser(job.model)
    rows = []
    for done, (heading, options, gold_tags) in enumerate(runs, 1):
        started = time.process_time()
        parsed = parse_in_batches(parser, job.gold, options, keep_tags=gold_tags)
        seconds = time.process_time() - started
        scores = score(job.gold, trees_of(parsed))
        partial = 100 * sum(int(forest.fallbacks.sum()) for forest, _ in parsed) / len(job.gold)
        rows.append((*heading, scores.recall, scores.precision, scores.f1, partial, seconds))
        job.progress("parsing", done, len(runs), "")
    return Table(title, (*headings, *_MEASURES), rows)
