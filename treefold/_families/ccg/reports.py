"""The paper's Tables 1 to 3, and the effects of reading it otherwise, from the reference parser."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from treefold._families.bootstrap import CHANGE_COLUMNS, f1_change, time_saved
from treefold._families.ccg.timing import Method, Reading, Trial, run_trials
from treefold._models.families import ReportJob, Table
from treefold_trees.scoring.brackets import percent
from treefold_trees.settings.ccg import Layout, Options

_SHORT = 40
_CONSTRAINTS = (
    *("Original", "REPAIR", "NP(GOLD)", "NP(CHUNKER)", "PUNCT"),
    *("NP(GOLD) + PUNCT", "NP(CHUNKER) + PUNCT", "NP(GOLD) + REPAIR", "NP(CHUNKER) + REPAIR"),
    *("PUNCT + REPAIR", "NP(GOLD) + PUNCT + REPAIR", "NP(CHUNKER) + PUNCT + REPAIR"),
)
_EFFICIENCY = ("Original", "PUNCT", "REPAIR", "PUNCT + REPAIR", "PUNCT + REPAIR + BEAM")
_ORDERS = {"RANDOM": "random", "β VALUE": "beta", "PROB": "probability", "CHART": "chart"}

Trials = Sequence[Trial]


class _Plan(NamedTuple):
    """A table that is yet to be measured."""

    title: str
    methods: Mapping[str, Method]  # by row
    baseline: str  # the row that the others are compared with
    columns: Mapping[str, Callable[[Trials], float]]  # its own, after those of every table


def constraints(job: ReportJob) -> list[Table]:
    return _measured(job, _table_1)


def orders(job: ReportJob) -> list[Table]:
    return _measured(job, _table_2)


def efficiency(job: ReportJob) -> list[Table]:
    return _measured(job, _table_3)


def paper(job: ReportJob) -> list[Table]:
    """All three tables from one run, in which a method that two of them share is timed once."""
    return _measured(job, _table_1, _table_2, _table_3)


def departures(job: ReportJob) -> list[Table]:
    return _measured(job, _other_readings)


def _table_1(job: ReportJob) -> _Plan:
    methods = {name: _method(name, job) for name in _CONSTRAINTS}
    return _Plan("Constraints and chart repair (Table 1)", methods, "Original", _COVERAGE)


def _table_2(job: ReportJob) -> _Plan:
    """It adds one category at a time, as in the paper, whatever the model's default."""
    singly = replace(_method("PUNCT + REPAIR", job).options, repair_growth=0.0)
    methods = {name: Method(replace(singly, order=order)) for name, order in _ORDERS.items()}
    return _Plan("Category orders for chart repair (Table 2)", methods, "β VALUE", _ADDED)


def _table_3(job: ReportJob) -> _Plan:
    methods = {name: _method(name, job) for name in (*_EFFICIENCY, "PUNCT + REPAIR + BEAM + PROB")}
    if methods["PUNCT + REPAIR + BEAM"].options.order == "probability":
        methods.popitem()
    return _Plan("The best methods together (Table 3)", methods, "Original", _COVERAGE)


def _other_readings(job: ReportJob) -> _Plan:
    usual = _method("PUNCT + REPAIR", job)
    readings: list[Reading] = ["empty cells counted", "constraints held"]
    if Layout.of(job.model).settings.supertagger == "maxent":
        readings.append("all histories")
    methods = {"as it is": usual}
    methods.update((each, usual._replace(reading=each)) for each in readings)
    return _Plan("Other readings of the paper, with PUNCT + REPAIR", methods, "as it is", _ADDED)


def _method(name: str, job: ReportJob) -> Method:
    """The original parser, with each part of a name such as `PUNCT + REPAIR`."""
    parts, defaults = name.split(" + "), job.model.settings(Options, "defaults")
    options = replace(
        defaults,
        nbest=1,
        repair="REPAIR" in parts,
        punctuation_constraints="PUNCT" in parts,
        chunk_constraints="NP(CHUNKER)" in parts,
        beam=defaults.beam if "BEAM" in parts else 0,
        order="probability" if "PROB" in parts else defaults.order,
    )
    return Method(options, "NP(GOLD)" in parts)


def _measured(job: ReportJob, *planners: Callable[[ReportJob], _Plan]) -> list[Table]:
    plans = [planner(job) for planner in planners]
    trials = run_trials((method for plan in plans for method in plan.methods.values()), job)
    return [_table(plan, trials) for plan in plans]


def _table(plan: _Plan, trials: Mapping[Method, Trials]) -> Table:
    baseline = trials[plan.methods[plan.baseline]]
    rows: list[list[str | float]] = []
    for name, method in plan.methods.items():
        own = trials[method]
        seconds, counts = [t.seconds for t in own], [t.dependencies for t in own]
        saved = time_saved([t.seconds for t in baseline], seconds)
        change = f1_change([t.dependencies for t in baseline], counts)
        f1 = percent(2 * sum(c.matched for c in counts), sum(c.gold + c.test for c in counts))
        totals = round(sum(seconds), 1), saved.value, round(f1, 2)
        extra = [measure(own) for measure in plan.columns.values()]
        rows.append([name, *totals, *extra, *change, saved.low, saved.high])
    common = "method", "seconds", "% saved", "F-score"
    columns = [*common, *plan.columns, *CHANGE_COLUMNS, "% saved from", "% saved to"]
    return Table(plan.title, columns, rows)


def _share(flags: Sequence[bool]) -> float:
    return round(percent(sum(flags), len(flags)), 2)


def _categories_added(trials: Trials) -> float:
    """The mean over the sentences that needed any."""
    return round(fmean([t.effort.categories for t in trials if t.effort.categories] or [0]), 1)


_ADDED = {"categories added": _categories_added}
_COVERAGE: dict[str, Callable[[Trials], float]] = {
    "coverage": lambda own: _share([t.spans for t in own]),
    f"% failed, n ≤ {_SHORT}": lambda own: _share([not t.spans for t in own if t.length <= _SHORT]),
    f"% failed, n > {_SHORT}": lambda own: _share([not t.spans for t in own if t.length > _SHORT]),
}
