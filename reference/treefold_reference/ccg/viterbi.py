"""The best derivation in a packed chart (section 2.1), and the selective beam (section 5)."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from treefold_reference.ccg.chart import Cell, Edge, Entry, Rules, height, mark
from treefold_reference.ccg.features import LinearModel
from treefold_reference.ccg.scoring import Context, supertag_score
from treefold_trees.ccg.categories import category
from treefold_trees.ccg.derivation import Derivation


class Best(NamedTuple):
    """The top of the best subderivation of an entry with a given head word."""

    score: float
    # Of equal scores the least wins: split, rule, left state, right state, the other head word.
    rank: tuple[int, ...] = ()
    edge: Edge | None = None
    heads: tuple[int, ...] = ()  # of the children


class Viterbi:
    """Scores the entries of one sentence on demand; a repair forgets the scores it disturbs."""

    def __init__(
        self,
        rules: Rules,
        weights: Mapping[str, LinearModel],
        context: Context,
        settings: Mapping[str, Any],
    ) -> None:
        self.rules, self.weights, self.context = rules, weights, context
        self.supertag_weight = settings["supertag_weight"]
        self.heads_per_entry = settings["heads_per_entry"]
        self._binary_scores: dict[tuple[int, int, int], float] = {}

    def best_root(self, entries: Sequence[Entry]) -> tuple[float, Entry, int]:
        """The score, entry and head of the best derivation; ties go to the lower state and head."""
        self._score(entries)
        return max(
            (
                (best.score + self._headed("roots", "category", entry.category, head), entry, head)
                for entry in sorted(entries, key=lambda entry: entry.state)
                for head, best in sorted(_scored(entry).items())
            ),
            key=lambda root: root[0],
        )

    def beam(self, old: Cell, new: Cell, width: float) -> Cell:
        """The new entries c with score(c) >= max score(x) - B, over the cell's binary entries x.

        Old entries stay whatever their score, since larger ones may be built on them.
        """
        lowest = min(map(height, new.values()))
        rivals = [entry for entry in (old | new).values() if height(entry) == lowest]
        if len(rivals) == 1:
            return new
        self._score(rivals)
        scores = {entry: max(best.score for best in _scored(entry).values()) for entry in rivals}
        floor = max(scores.values()) - width
        return {state: entry for state, entry in new.items() if scores[entry] >= floor}

    def derivation(self, root: Entry, head: int, tokens: Sequence[str], offset: int) -> Derivation:
        """Follow the back pointers. The first token is at position `offset` of its sentence."""
        order = [(root, head)]
        for entry, entry_head in order:
            best = _scored(entry)[entry_head]
            if best.edge:
                order += zip(filter(None, best.edge[1:]), best.heads, strict=True)
        built: dict[Entry, Derivation] = {}
        for entry, entry_head in reversed(order):
            label = category(self.rules.table.categories[entry.category])
            if edge := _scored(entry)[entry_head].edge:
                children = [built[child] for child in edge[1:] if child]
                built[entry] = Derivation(label, children, head=self.rules.rows[edge[0]].head)
            else:
                word, position = tokens[entry.start], offset + entry.start
                built[entry] = Derivation(label, word=word, position=position)
        return built[root]

    def _score(self, entries: Iterable[Entry]) -> None:
        """Mark what the entries are built from, and score only that, bottom up."""
        for entry in mark(entries, done=lambda entry: entry.best):
            table: dict[int, Best] = {}
            if not entry.edges:
                score = self._headed("leaves", "category", entry.category, entry.start)
                score += supertag_score(entry.log_probability, self.supertag_weight)
                table[entry.start] = Best(score)
            for edge in entry.edges:
                self._extend(table, edge)
            if len(table) > self.heads_per_entry:
                ranked = sorted(table, key=lambda head: (-table[head].score, head))
                table = {head: table[head] for head in ranked[: self.heads_per_entry]}
            entry.best = table

    def _extend(self, table: dict[int, Best], edge: Edge) -> None:
        rule, left, right = edge
        if right is None:
            for head, below in _scored(left).items():
                score = below.score + self._headed("unary", "rule", rule, head)
                _offer(table, head, Best(score, (0, rule, left.state), edge, (head,)))
            return
        span_score = 0.0
        if self.weights["spans"].templates:
            atoms = self.context.span(rule, left.start, left.end, right.end)
            span_score = self.weights["spans"].score(atoms)
        right_is_head = self.rules.rows[rule].head
        for left_head, on_left in _scored(left).items():
            for right_head, on_right in _scored(right).items():
                head, other = (right_head, left_head) if right_is_head else (left_head, right_head)
                score = on_left.score + on_right.score + span_score
                score += self._binary(rule, left_head, right_head, head)
                if head not in table or score >= table[head].score:
                    rank = (left.end, rule, left.state, right.state, other)
                    _offer(table, head, Best(score, rank, edge, (left_head, right_head)))

    def _headed(self, part: str, name: str, number: int, head: int) -> float:
        return self.weights[part].score(self.context.headed(name, number, head))

    def _binary(self, rule: int, left: int, right: int, head: int) -> float:
        key = rule, left, right
        if key not in self._binary_scores:
            self._binary_scores[key] = self.weights["binary"].score(self.context.binary(*key, head))
        return self._binary_scores[key]


def _scored(entry: Entry) -> dict[int, Best]:
    assert entry.best is not None
    return entry.best


def _offer(table: dict[int, Best], head: int, offer: Best) -> None:
    held = table.get(head)
    if held is None or (-offer.score, offer.rank) < (-held.score, held.rank):
        table[head] = offer
