"""Rounds of repair: each gives every unfinished sentence more categories or fewer constraints."""

import numpy as np

from treefold_runtime.ccg.chart import Beam, Charts
from treefold_runtime.ccg.supertagger import Candidates
from treefold_runtime.ragged import ranks_within
from treefold_trees.settings.ccg import Options, Settings

# A sentence goes through stages. Level l is stage 2l, and dropping constraints is an odd stage.
_EXHAUSTED = 2**30


def search(
    charts: Charts,
    candidates: Candidates,
    given: np.ndarray,
    guessed: np.ndarray,
    settings: Settings,
    options: Options,
    beams: dict[int, Beam],
) -> None:
    """Fill the charts until each spans its sentence, overflows, or has nothing left to try."""
    count, sentence_of = len(charts.size), charts.tokens.sentence[candidates.token]
    if options.repair and not settings.repair_by_level:
        # The levels between two changes of the constraints become the first of them.
        level, held = candidates.level, settings.guessed_levels
        candidates = candidates._replace(level=np.where(level < held, np.minimum(level, 1), held))
    crosses_given = charts.crossing_cells(given)
    crosses_only_guessed = charts.crossing_cells(guessed) & ~crosses_given
    charts.crossing = crosses_given | crosses_only_guessed
    closed = np.flatnonzero(charts.crossing)
    levels = np.where(crosses_given[closed], len(settings.levels) + 1, settings.guessed_levels)
    opening_stages = 2 * levels - 1
    waiting, is_assigned = np.arange(len(sentence_of)), np.zeros(len(sentence_of), bool)
    added = np.zeros(count, np.intp)
    while len(waiting) or len(closed):
        stages = np.full(count, _EXHAUSTED)
        np.minimum.at(stages, sentence_of[waiting], 2 * candidates.level[waiting])
        np.minimum.at(stages, charts.cell_sentence[closed], opening_stages)
        active = (stages < _EXHAUSTED).nonzero()[0]
        opened = closed[opening_stages == stages[charts.cell_sentence[closed]]]
        charts.crossing[opened] = False
        rows = waiting[2 * candidates.level[waiting] == stages[sentence_of[waiting]]]
        if options.repair and stages.any():
            due, own = candidates.take(rows), sentence_of[rows]
            keys = _order_keys(due, options.order, charts, active, settings.chart_order_counts)
            order = np.lexsort((*keys, own))
            quotas = 1 + (options.repair_growth * added).astype(np.intp)
            rows = np.sort(rows[order[ranks_within(own[order]) < quotas[own[order]]]])
            added += np.bincount(sentence_of[rows], minlength=count)
        is_assigned[rows] = True
        if not options.repair:
            charts.clear(active)
            rows, opened = (
                (is_assigned & (stages < _EXHAUSTED)[sentence_of]).nonzero()[0],
                opened[:0],
            )
        new = candidates.take(rows)
        charts.repair(new.token, new.category, new.log_probability, opened, beams)
        goes_on = np.zeros(count, bool)
        goes_on[active] = ~charts.spans(active) & (charts.size[active] <= charts.limit)
        waiting = waiting[~is_assigned[waiting] & goes_on[sentence_of[waiting]]]
        stays = charts.crossing[closed] & goes_on[charts.cell_sentence[closed]]
        closed, opening_stages = closed[stays], opening_stages[stays]


def _order_keys(
    due: Candidates, order: str, charts: Charts, active: np.ndarray, counts_cells: bool
) -> tuple[np.ndarray, ...]:
    """Sort keys, the most significant last. Ties keep the order of token and category."""
    if order == "beta":
        return (-due.log_ratio,)
    if order == "probability":
        return (-due.log_probability,)
    if order == "chart":
        return -due.log_probability, -charts.emptiness(active, counts_cells)[due.token]
    seeds = (charts.tokens.position[due.token] * 7919 + due.category + 1) % 1009
    return (seeds**3 % 1009,)


def fewest_fragments(charts: Charts) -> np.ndarray:
    """The fewest cells that cover each sentence, in order; each is the longest that allows it."""
    tokens, broken = charts.tokens, (charts.count[charts.top] == 0).nonzero()[0]
    found = [charts.top[charts.count[charts.top] > 0]]
    needed, best_length = np.zeros((2, len(tokens) + 1), np.intp)
    lengths, ends = tokens.lengths[broken], tokens.offsets[broken + 1]
    for remaining in range(1, lengths.max(initial=0) + 1):
        starts, widths = ends[lengths >= remaining] - remaining, np.arange(remaining, 0, -1)
        costs = needed[starts[:, None] + widths] * (widths < remaining) + 1
        costs[charts.count[charts.base[starts][:, None] + widths] == 0] = _EXHAUSTED
        needed[starts], best_length[starts] = costs.min(axis=1), widths[costs.argmin(axis=1)]
    starts = tokens.offsets[broken]
    while len(starts):
        found.append(charts.base[starts] + best_length[starts])
        starts = (starts + best_length[starts])[best_length[starts] < tokens.remaining[starts]]
    return np.sort(np.concatenate(found))
