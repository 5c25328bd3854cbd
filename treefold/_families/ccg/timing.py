"""Timing and scoring variants of the reference parser side by side, for the paper's tables."""

import copy
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from treefold._families.ccg.engines import runtime_tagger
from treefold._models.families import ReportJob
from treefold_reference.ccg.constraints import chunk_labels, chunk_spans
from treefold_reference.ccg.parser import Parser
from treefold_reference.ccg.search import Effort
from treefold_reference.ccg.tuned.parser import TunedParser
from treefold_trees.ccg.derivation import Sentence
from treefold_trees.ccg.evaluation import DependencyScore
from treefold_trees.collector import collector_paused
from treefold_trees.scoring.brackets import Counts
from treefold_trees.settings.ccg import Options

# The other readings of the paper that docs/conformance.md lists under G2, G7 and G8.
Reading = Literal["all histories", "empty cells counted", "constraints held"]


class Method(NamedTuple):
    options: Options
    has_gold_chunks: bool = False
    reading: Reading | None = None

    @property
    def first_chart(self) -> "Method":
        """Methods that agree in this do the very same work until their first chart fails."""
        options = replace(self.options, repair=False, order="", repair_growth=0.0)
        reading = self.reading if self.reading == "all histories" else None
        return self._replace(options=options, reading=reading)


class Trial(NamedTuple):
    """What one method made of one sentence."""

    length: int
    seconds: float
    dependencies: Counts
    spans: bool
    effort: Effort


def run_trials(methods: Iterable[Method], job: ReportJob) -> dict[Method, list[Trial]]:
    """CPU time to supertag and parse, from gold POS tags if there are any.

    The methods take turns on each sentence, so that a change in the machine's load hits all alike.
    """
    parser, tag = TunedParser(job.model), runtime_tagger(job.model)
    parsers = {method: _with_reading(parser, method.reading) for method in methods}
    trials: dict[Method, list[Trial]] = {method: [] for method in parsers}
    for done, gold in enumerate(job.gold):
        tags = gold.tags or tag([gold.words])[0]
        if not done:  # the first parse builds the parser's tables
            list(_take_turns(parsers, gold, tags))
        for method, trial in _take_turns(parsers, gold, tags):
            trials[method].append(trial)
        job.progress("parsing", done + 1, len(job.gold), "")
    return trials


def _with_reading(parser: Parser, reading: Reading | None) -> Parser:
    if reading is None:
        return parser
    changed, settings = copy.copy(parser), parser.settings
    if reading == "all histories":
        changed.supertagger = replace(parser.supertagger, forward_beam=0.0)
    elif reading == "empty cells counted":
        changed.settings = replace(settings, chart_order_counts=True)
    else:
        changed.settings = replace(settings, guessed_levels=len(settings.levels))
    return changed


def _take_turns(
    parsers: Mapping[Method, Parser], gold: Sentence, tags: Sequence[str]
) -> Iterator[tuple[Method, Trial]]:
    settled: dict[Method, Trial] = {}
    for method, parser in parsers.items():
        trial = settled.get(method.first_chart) or _trial(parser, method, gold, tags)
        if not trial.effort.steps:
            settled[method.first_chart] = trial
        yield method, trial


def _trial(parser: Parser, method: Method, gold: Sentence, tags: Sequence[str]) -> Trial:
    chunks = []
    if method.has_gold_chunks and gold.derivation:
        chunks = chunk_spans(chunk_labels(gold.derivation))
    with collector_paused():  # or a large chart would pay for Python's search for cycles
        started = time.process_time()
        outcome = parser.parse_sentence(gold.words, tags, method.options, guessed=chunks)
        seconds = time.process_time() - started
    score = DependencyScore()
    score.add(gold, outcome.derivation)
    counts = Counts(score.labelled.correct, score.labelled.gold, score.labelled.test)
    return Trial(len(gold.words), seconds, counts, len(outcome.fragments) == 1, outcome.effort)
