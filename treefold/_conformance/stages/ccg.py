"""The CCG parser's stages, for a sentence that fits one chart."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from treefold._conformance.cases import Case
from treefold._conformance.stages import Stages
from treefold_reference.ccg.chart import mark
from treefold_reference.ccg.constraints import Constraints
from treefold_reference.ccg.maxent import window_atoms
from treefold_reference.ccg.parser import Parser as ReferenceParser
from treefold_reference.ccg.supertagger import within_beta
from treefold_reference.ccg.viterbi import scored
from treefold_runtime.ccg.maxent import MaxentTagger
from treefold_runtime.ccg.parser import Parser as RuntimeParser
from treefold_trees.ccg.rule_table import KINDS, RuleTable
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import Layout, Options


def reference(model: ModelFile, case: Case, options: Mapping[str, Any]) -> Stages:
    parser, chosen, length = ReferenceParser(model), Options.of(options), len(case.tokens)
    names, (beta, cutoff) = parser.rules.table.categories, parser.settings.levels[0]
    sentence = parser.lexicon.encode(case.tokens, case.tags or ())
    atoms = window_atoms(sentence)
    yield "features", [{name: int(atoms[name][i]) for name in atoms} for i in range(length)]
    marginals, allowed = (
        parser.supertagger.marginals(sentence, cutoff),
        parser.supertagger.dictionary.allowed,
    )
    words = enumerate(zip(sentence.words, sentence.tags, strict=True))
    rows = [(i, c, marginals[i, c]) for i, word in words for c in allowed(*word, cutoff)]
    yield "marginals", _by_word(rows, names, length)
    first = within_beta(parser.supertag(sentence, cutoff), beta)
    yield "categories", _by_word((each[:3] for each in first), names, length)
    yield "constraints", Constraints(length, parser.guess_constraints(sentence, chosen)).required
    chart, viterbi, _ = parser.fill_chart(sentence, chosen, (), ())
    entries = [entry for row in chart.starting for cell in row.values() for entry in cell.values()]
    yield "cells", _cells(((each.start, each.end, each.state) for each in entries), names)
    roots = viterbi.roots(chart.spanning())
    inside: dict[str, dict[str, float]] = {}
    for entry in mark(chart.spanning()):
        bests = {_headed(entry.state, h, names): best.score for h, best in scored(entry).items()}
        inside.setdefault(f"{entry.start} {entry.end}", {}).update(bests)
    yield "scores", inside
    yield "roots", {_headed(entry.state, head, names): score for score, entry, head in roots}


def runtime(model: ModelFile, case: Case, options: Mapping[str, Any]) -> Stages:
    parser, layout, length = RuntimeParser(model), Layout.of(model), len(case.tokens)
    names, tags = RuleTable.load(model).categories, case.tags or ()
    tokens = parser.encode(case.tokens, tags, np.array([0, length]))
    supertagger, cutoff = (
        MaxentTagger(model, layout, "supertagger"),
        layout.settings.levels[0].cutoff,
    )
    yield (
        "marginals",
        _by_word(zip(*supertagger.marginals(tokens, cutoff), strict=True), names, length),
    )
    candidates = parser.supertag([case.tokens], [tags])
    first = candidates.take(candidates.level == 0)
    yield "categories", _by_word(zip(*first[:3], strict=True), names, length)
    viterbi = parser.fill_charts(tokens, np.zeros((0, 2), np.intp), Options.of(options))
    charts = viterbi.charts
    entries, cells = charts.entries_of(np.arange(len(charts.count)))
    starts, states = charts.cell_token[cells], charts.state[entries]
    yield (
        "cells",
        _cells(zip(starts, starts + charts.cell_length[cells], states, strict=True), names),
    )
    spanning = entries[(cells == charts.top[0]) & charts.grammar.is_root[states // KINDS]]
    items, _, scores = viterbi.roots(spanning, np.zeros_like(spanning))
    roots = zip(charts.state[viterbi.entry[items]], viterbi.head[items], scores, strict=True)
    yield "roots", {_headed(state, head, names): float(score) for state, head, score in roots}


def _by_word(
    rows: Iterable[Sequence[Any]], names: Sequence[str], length: int
) -> list[dict[str, float]]:
    """From rows of a word, a category and a value."""
    words: list[dict[str, float]] = [{} for _ in range(length)]
    for word, category, value in rows:
        words[word][names[category]] = float(value)
    return words


def _cells(entries: Iterable[tuple[int, int, int]], names: Sequence[str]) -> dict[str, Any]:
    """From each entry's start, end and state. Short cells come first, as in CKY."""
    cells: dict[str, dict[str, list[int]]] = {}
    for start, end, state in sorted(entries, key=lambda each: (each[1] - each[0], each)):
        category, kind = divmod(int(state), KINDS)
        cells.setdefault(f"{start} {end}", {}).setdefault(names[category], []).append(kind)
    return cells


def _headed(state: int, head: int, names: Sequence[str]) -> str:
    return f"{names[state // KINDS]} {state % KINDS} {head}"
