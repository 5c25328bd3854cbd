"""The paper's Figures 5 and 6, its Tables 2, 4, 5 and 6, and other readings of it."""

import copy
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, get_args

from treefold._families.bootstrap import CHANGE_COLUMNS, f1_change
from treefold._families.window.training import parse_in_batches, trees_of
from treefold._models.families import ReportJob, Table
from treefold_reference.window.rules import Side, normaliser_of
from treefold_reference.window.training import rules_of
from treefold_runtime.window.parser import WindowParser
from treefold_trees.scoring.brackets import score
from treefold_trees.settings.window import FilterLosses, Learned, Mode, Options, Settings
from treefold_trees.words.spelling import spelling_of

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
    baseline: int = 0  # the row whose F1 this one's is compared with
    parse_score: str | None = None  # in place of the model's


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
    """The lower half of Table 6. Each mode is compared with the one before, from the same tags."""
    runs: list[_Run] = []
    for mode in get_args(Mode):
        for tags in ("tagger", "gold"):
            baseline = len(runs) if mode == "deterministic" else len(runs) - 2
            runs.append(
                _Run([mode, tags], replace(_defaults(job), mode=mode), tags == "gold", baseline)
            )
    return [_sweep(job, "Modes with the model's defaults", ["mode", "tags"], runs)]


def departures(job: ReportJob) -> Sequence[Table]:
    """The departures W5 to W7 of docs/conformance.md, each against its mode's defaults."""
    once = replace(_defaults(job), mode="deterministic")
    widening = replace(once, mode="iterative")
    runs = [
        _Run(["iterative", "none"], widening),
        _Run(["iterative", "equation 1 as a sum"], widening, parse_score="sum"),
        _Run(["iterative", "margins up to 0.3"], replace(widening, margin=0.3)),
        _Run(["iterative", "margins up to 0.5"], replace(widening, margin=0.5)),
    ]
    runs += [
        _Run(["deterministic", "none"], once, baseline=len(runs)),
        _Run(["deterministic", "threshold 0.2"], replace(once, threshold=0.2), baseline=len(runs)),
    ]
    runs = [run._replace(gold_tags=False) for run in runs]
    return [
        _sweep(job, "Other readings of the paper, from the tagger's tags", ["mode", "change"], runs)
    ]


def _defaults(job: ReportJob) -> Options:
    return job.model.settings(Options, "defaults")


def _parser(job: ReportJob, parse_score: str | None) -> WindowParser:
    model = copy.copy(job.model)
    if parse_score:
        settings = model.manifest["settings"] | {"parse_score": parse_score}
        model.manifest = model.manifest | {"settings": settings}
    return WindowParser(model)


def _sweep(job: ReportJob, title: str, headings: Sequence[str], runs: Sequence[_Run]) -> Table:
    parsers = {reading: _parser(job, reading) for reading in {run.parse_score for run in runs}}
    spell, rows, sentences = spelling_of(job.model.manifest), [], []
    for done, run in enumerate(runs, 1):
        parser, started = parsers[run.parse_score], time.process_time()
        parsed = parse_in_batches(parser, job.gold, run.options, spell, keep_tags=run.gold_tags)
        seconds = time.process_time() - started
        scores = score(job.gold, trees_of(parsed))
        sentences.append(scores.sentences)
        partial = 100 * sum(int(each.fallbacks.sum()) for each, _ in parsed) / len(job.gold)
        change = f1_change(sentences[run.baseline], scores.sentences)
        rows.append(
            (*run.heading, scores.recall, scores.precision, scores.f1, partial, seconds, *change)
        )
        job.progress("parsing", done, len(runs), "")
    return Table(title, (*headings, *_MEASURES, *CHANGE_COLUMNS), rows)
