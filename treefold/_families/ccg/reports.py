"""The paper's Tables 1 to 3, from the reference parser."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from treefold._families.ccg.engines import runtime_tagger
from treefold._models.families import ReportJob, Table
from treefold_reference.ccg.constraints import chunk_labels, chunk_spans
from treefold_reference.ccg.parser import Outcome, Parser
from treefold_reference.ccg.tuned.parser import TunedParser
from treefold_trees.ccg.derivation import Sentence
from treefold_trees.ccg.evaluation import DependencyScore
from treefold_trees.collector import collector_paused
from treefold_trees.settings.ccg import Options

_SHORT = 40
_CONSTRAINTS = (
    *("Original", "REPAIR", "NP(GOLD)", "NP(CHUNKER)", "PUNCT"),
    *("NP(GOLD) + PUNCT", "NP(CHUNKER) + PUNCT", "NP(GOLD) + REPAIR", "NP(CHUNKER) + REPAIR"),
    *("PUNCT + REPAIR", "NP(GOLD) + PUNCT + REPAIR", "NP(CHUNKER) + PUNCT + REPAIR"),
)
_EFFICIENCY = ("Original", "PUNCT", "REPAIR", "PUNCT + REPAIR", "PUNCT + REPAIR + BEAM")
_ORDERS = {"RANDOM": "random", "β VALUE": "beta", "PROB": "probability", "CHART": "chart"}


class _Method(NamedTuple):
    options: Options
    has_gold_chunks: bool = False

    @property
    def first_chart(self) -> "_Method":
        """Methods that agree in this do the very same work until their first chart fails."""
        options = replace(self.options, repair=False, order="", repair_growth=0.0)
        return self._replace(options=options)


@dataclass
class _Run:
    """One method's totals. The counters go by whether the sentence is long."""

    seconds: float = 0.0
    score: DependencyScore = field(default_factory=DependencyScore)
    sentences: Counter[bool] = field(default_factory=Counter)
    failures: Counter[bool] = field(default_factory=Counter)
    categories_added: list[int] = field(default_factory=list)  # where any were

    def add(self, gold: Sentence, outcome: Outcome, seconds: float) -> None:
        self.seconds += seconds
        self.score.add(gold, outcome.derivation)
        self.sentences[len(gold.words) > _SHORT] += 1
        self.failures[len(gold.words) > _SHORT] += len(outcome.fragments) > 1
        if outcome.effort.categories:
            self.categories_added.append(outcome.effort.categories)


def constraints(job: ReportJob) -> list[Table]:
    return _tables(job, [1])


def orders(job: ReportJob) -> list[Table]:
    return _tables(job, [2])


def efficiency(job: ReportJob) -> list[Table]:
    return _tables(job, [3])


def paper(job: ReportJob) -> list[Table]:
    """All three tables from one run, in which a method that two of them share is timed once."""
    return _tables(job, [1, 2, 3])


def _tables(job: ReportJob, numbers: Sequence[int]) -> list[Table]:
    defaults = replace(job.model.settings(Options, "defaults"), nbest=1)
    # Table 2 adds one category at a time, as in the paper, whatever the model's default.
    singly = replace(_method("PUNCT + REPAIR", defaults).options, repair_growth=0.0)
    extra = ["PUNCT + REPAIR + BEAM + PROB"] if defaults.order != "probability" else []
    rows = {
        1: {name: _method(name, defaults) for name in _CONSTRAINTS},
        2: {name: _Method(replace(singly, order=order)) for name, order in _ORDERS.items()},
        3: {name: _method(name, defaults) for name in (*_EFFICIENCY, *extra)},
    }
    layouts = {
        1: ("Constraints and chart repair", _methods_table),
        2: ("Category orders for chart repair", _orders_table),
        3: ("The best methods together", _methods_table),
    }
    runs = _measure((method for number in numbers for method in rows[number].values()), job)
    return [
        layout(f"{title} (Table {number})", {name: runs[m] for name, m in rows[number].items()})
        for number, (title, layout) in layouts.items()
        if number in numbers
    ]


def _method(name: str, defaults: Options) -> _Method:
    """The original parser, with each part of a name such as `PUNCT + REPAIR`."""
    parts = name.split(" + ")
    options = replace(
        defaults,
        repair="REPAIR" in parts,
        punctuation_constraints="PUNCT" in parts,
        chunk_constraints="NP(CHUNKER)" in parts,
        beam=defaults.beam if "BEAM" in parts else 0,
        order="probability" if "PROB" in parts else defaults.order,
    )
    return _Method(options, "NP(GOLD)" in parts)


def _methods_table(title: str, runs: Mapping[str, _Run]) -> Table:
    rows = []
    for name, run in runs.items():
        failed = [100 * run.failures[long] / max(1, run.sentences[long]) for long in (False, True)]
        shares = [round(each, 2) for each in (run.score.coverage, *failed)]
        rows.append([*_row(name, run, runs["Original"]), *shares])
    failures = [f"% failed, n ≤ {_SHORT}", f"% failed, n > {_SHORT}"]
    return Table(title, ["method", "seconds", "% saved", "F-score", "coverage", *failures], rows)


def _orders_table(title: str, runs: Mapping[str, _Run]) -> Table:
    rows = []
    for name, run in runs.items():
        added = sum(run.categories_added) / max(1, len(run.categories_added))
        rows.append([*_row(name, run, runs["β VALUE"]), round(added, 1)])
    return Table(title, ["method", "seconds", "% saved", "F-score", "categories added"], rows)


def _row(name: str, run: _Run, baseline: _Run) -> list[Any]:
    saved = 100 * (1 - run.seconds / baseline.seconds) if baseline.seconds else 0.0
    return [name, round(run.seconds, 1), round(saved, 1), round(run.score.f1, 2)]


def _measure(methods: Iterable[_Method], job: ReportJob) -> dict[_Method, _Run]:
    """CPU time to supertag and parse, from gold POS tags if there are any.

    The methods take turns on each sentence, so that a change in the machine's load hits all alike.
    """
    parser, tag = TunedParser(job.model), runtime_tagger(job.model)
    runs = {method: _Run() for method in methods}
    for done, gold in enumerate(job.gold):
        tags = gold.tags or tag([gold.words])[0]
        if not done:  # the first parse builds the parser's tables
            list(_timed(parser, gold, tags, runs))
        for method, outcome, seconds in _timed(parser, gold, tags, runs):
            runs[method].add(gold, outcome, seconds)
        job.progress("parsing", done + 1, len(job.gold), "")
    return runs


def _timed(
    parser: Parser, gold: Sentence, tags: Sequence[str], methods: Iterable[_Method]
) -> Iterator[tuple[_Method, Outcome, float]]:
    chunks = chunk_spans(chunk_labels(gold.derivation)) if gold.derivation else []
    settled: dict[_Method, tuple[Outcome, float]] = {}
    for method in methods:
        result = settled.get(method.first_chart)
        if result is None:
            guessed = chunks if method.has_gold_chunks else []
            with collector_paused():  # or a large chart would pay for Python's search for cycles
                started = time.process_time()
                outcome = parser.parse_sentence(gold.words, tags, method.options, guessed=guessed)
                result = outcome, time.process_time() - started
            if not outcome.effort.steps:
                settled[method.first_chart] = result
        yield method, *result
