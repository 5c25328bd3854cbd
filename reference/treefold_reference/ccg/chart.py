"""The packed CKY chart (section 2.1) and its repair (section 3).

Entries are equivalent if they have the same span, category and normal-form kind, since they then
combine alike. The features also see head words, so scoring splits each class by its head.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from treefold_reference.ccg.constraints import Constraints
from treefold_reference.ccg.supertagger import Candidate
from treefold_trees.ccg.rule_table import CHANGED, KINDS, RAISED, RuleRow, RuleTable

_LAYERS = {CHANGED: 1, RAISED: 2}

# A rule, and the classes that it combined; a unary rule has no right one.
Edge = tuple[int, "Entry", "Entry | None"]
Cell = dict[int, "Entry"]  # by state
Outcomes = list[tuple[int, int]]  # rules, each with the state that it gives


class Entry:
    """An equivalence class. Its edges are the paper's individual entries; a word's has none."""

    __slots__ = ("best", "edges", "end", "log_probability", "start", "state")

    def __init__(self, start: int, end: int, state: int, log_probability: float = 0.0) -> None:
        self.start, self.end, self.state = start, end, state
        self.log_probability = log_probability
        self.edges: list[Edge] = []
        self.best: dict[int, Any] | None = None  # Viterbi's results, by head word

    @property
    def category(self) -> int:
        return self.state // KINDS


class Rules:
    """The seen rule instances, indexed by the states that the normal form lets them take."""

    def __init__(self, table: RuleTable) -> None:
        self.table = table
        self.rows = [RuleRow(*row) for row in table.rules.tolist()]
        self.roots = set(table.roots.tolist())
        states = range(len(table.categories) * KINDS)
        self.by_left: list[dict[int, Outcomes]] = [{} for _ in states]
        self.by_right: list[dict[int, Outcomes]] = [{} for _ in states]
        self.unary: list[Outcomes] = [[] for _ in states]
        for number, row in enumerate(self.rows):
            for bit in range(KINDS * KINDS):
                if (row.allowed >> bit) & 1:
                    left, right = row.left * KINDS + bit // KINDS, row.right * KINDS + bit % KINDS
                    if row.right < 0:
                        outcomes = self.unary[left]
                    else:
                        outcomes = self.by_left[left].setdefault(right, [])
                        self.by_right[right][left] = outcomes
                    outcomes.append((number, row.result))


# Given a cell's old entries and its new ones, the new ones to keep.
Beam = Callable[[Cell, Cell], Cell]


class Chart:
    """`starting[start][end]` and `ending[end][start]` hold the cells that are not empty."""

    def __init__(
        self,
        rules: Rules,
        length: int,
        constraints: Constraints,
        limit: int,
        beams: Mapping[int, Beam] | None = None,
    ) -> None:
        self.rules, self.length, self.constraints, self.limit = rules, length, constraints, limit
        self.beams = beams or {}  # by span length
        self.starting: list[dict[int, Cell]] = [{} for _ in range(length + 1)]
        self.ending: list[dict[int, Cell]] = [{} for _ in range(length + 1)]
        self.size = 0  # individual entries

    @property
    def is_full(self) -> bool:
        return self.size > self.limit

    def cell(self, start: int, end: int) -> Cell:
        return self.starting[start].get(end, {})

    def spanning(self) -> list[Entry]:
        top = self.cell(0, self.length)
        return [entry for entry in top.values() if entry.category in self.rules.roots]

    def empty_cells_over(self) -> list[int]:
        """For each word, how many of the cells that it affects (Figure 1) are empty."""
        counts, filled = [], 0
        for position, cells in enumerate(self.constraints.cells_over):
            filled += len(self.starting[position]) - len(self.ending[position])
            counts.append(cells - filled)
        return counts

    def add(self, candidates: Iterable[Candidate]) -> None:
        """Add lexical categories and repair the cells over their words.

        On an empty chart every entry is new, and this is plain CKY.
        """
        words: defaultdict[int, Cell] = defaultdict(dict)
        for position, category, log_probability, _ in candidates:
            state = category * KINDS
            words[position][state] = Entry(position, position + 1, state, log_probability)
            self.size += 1
        self._forget_scores(words)
        repair = _Repair(self)
        for position, new in words.items():
            repair.publish(position, position + 1, new)
        repair.run(skipped=None)

    def relax(self, constraints: Constraints) -> None:
        """Go on with fewer constraints: fill the cells that were skipped, and repair the rest."""
        skipped, self.constraints = self.constraints, constraints
        self._forget_scores(range(self.length))
        _Repair(self).run(skipped)

    def _forget_scores(self, positions: Collection[int]) -> None:
        """Until the chart spans, only the beam scores entries, and it scores only short ones."""
        longest = self.length if self.spanning() else min(self.length, max(self.beams, default=0))
        starts: set[int] = set()
        for span in range(1, longest + 1):
            starts.update(position - span + 1 for position in positions if position >= span - 1)
            for start in starts:
                for entry in self.cell(start, start + span).values():
                    entry.best = None


class _Repair:
    """One pass up the chart, which knows the entries that are new in it."""

    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self.new_starting: dict[int, dict[int, Cell]] = {}
        self.new_ending: dict[int, dict[int, Cell]] = {}

    def run(self, skipped: Constraints | None) -> None:
        """Visit cells in CKY order, stopping after the row that overflows.

        Unless it was `skipped`, a cell can change only if a new entry starts or ends where it does.
        """
        chart, crossing = self.chart, self.chart.constraints.crossing
        for span in range(2, chart.length + 1):
            if chart.is_full:
                return
            starts = {*self.new_starting, *(end - span for end in self.new_ending)}
            for start in starts if skipped is None else range(chart.length):
                end = start + span
                if start >= 0 and end <= chart.length and not crossing[start][end]:
                    self._visit(start, end, skipped is not None and skipped.crossing[start][end])

    def publish(self, start: int, end: int, new: Cell) -> None:
        """Apply the unary rules to a cell's new entries, and add them all to the chart."""
        chart = self.chart
        cell = chart.starting[start].setdefault(end, {})
        chart.ending[end][start] = cell
        cell.update(new)
        agenda = list(new.values())
        for child in agenda:
            for rule, state in chart.rules.unary[child.state]:
                if state not in cell:
                    cell[state] = new[state] = Entry(start, end, state)
                    agenda.append(cell[state])
                cell[state].edges.append((rule, child, None))
                chart.size += 1
        self.new_starting.setdefault(start, {})[end] = new
        self.new_ending.setdefault(end, {})[start] = new

    def _visit(self, start: int, end: int, was_skipped: bool) -> None:
        """Two old entries need no second look: their results are in the cell already."""
        chart, pairs = self.chart, []
        by_left, by_right = chart.rules.by_left, chart.rules.by_right
        lefts, rights = chart.starting[start], chart.ending[end]
        splits = chart.constraints.splits(start, end)
        new_lefts = lefts if was_skipped else self.new_starting.get(start, {})
        for split, cell in new_lefts.items():
            if split in splits and (others := rights.get(split)):
                for state, left in cell.items():
                    partners = by_left[state]
                    for other in partners.keys() & others.keys():
                        pairs.append((left, others[other], partners[other]))
        for split, cell in self.new_ending.get(end, {}).items():
            others, done = lefts.get(split, {}), new_lefts.get(split, ())
            if len(others) > len(done) and split in splits:
                for state, right in cell.items():
                    partners = by_right[state]
                    for other in partners.keys() & others.keys():
                        if other not in done:
                            pairs.append((others[other], right, partners[other]))
        if pairs:
            self._combine(start, end, pairs)

    def _combine(self, start: int, end: int, pairs: list[tuple[Entry, Entry, Outcomes]]) -> None:
        chart, made = self.chart, 0
        old = chart.cell(start, end)
        new: Cell = {}
        for left, right, outcomes in pairs:
            for rule, state in outcomes:
                entry = old.get(state) or new.get(state)
                if entry is None:
                    entry = new[state] = Entry(start, end, state)
                entry.edges.append((rule, left, right))
                made += 1
        chart.size += made
        if new and end - start in chart.beams:
            new = chart.beams[end - start](old, new)
        if new:
            self.publish(start, end, new)


def mark(roots: Iterable[Entry], done: Callable[[Entry], object] = lambda _: False) -> list[Entry]:
    """The entries that take part in a derivation of `roots`, children first, less those `done`."""
    marked = dict.fromkeys(entry for entry in roots if not done(entry))
    agenda = list(marked)
    for entry in agenda:
        for _, left, right in entry.edges:
            for child in (left, right):
                if child is not None and child not in marked and not done(child):
                    marked[child] = None
                    agenda.append(child)
    return sorted(marked, key=height)


def height(entry: Entry) -> int:
    """Greater than that of any entry below: by span, then binary, type-changed, raised."""
    return 3 * (entry.end - entry.start - 1) + _LAYERS.get(entry.state % KINDS, 0)
