"""Deterministic parsing, search and iterative parsing (Tsuruoka and Tsujii 2005, section 7)."""

from collections.abc import Callable, Iterator, Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from treefold_reference.levels import Chunk, Node, apply_chunks
from treefold_reference.linear.grid import to_grid
from treefold_reference.window.chunker import PROBABILITY_BITS, Proposal
from treefold_trees.heads import HeadRules
from treefold_trees.settings.window import Options, Settings

# The best and the widest margin of Table 5. Departure: section 7.3 widens without a limit, but at
# 0.5 every candidate is tried, however unlikely, and the full parses that this finds are poor.
_MARGINS = {"search": 0.3, "iterative": 0.4}

Propose = Callable[[Sequence[Node], int], list[Proposal]]


class State(NamedTuple):
    """A node of the search space: a sequence about to be chunked at `level`."""

    sequence: Sequence[Node]
    level: int = 1
    score: float = 0.0

    @property
    def is_full(self) -> bool:
        return len(self.sequence) == 1 and not self.sequence[0].is_leaf


def resolve(proposals: Sequence[Proposal]) -> list[Proposal]:
    """Section 7.1: of contradictory chunks the likelier wins. `proposals` is likeliest first."""
    covered: set[int] = set()
    taken = []
    for proposal in proposals:
        places = range(proposal.start, proposal.end)
        if covered.isdisjoint(places):
            covered.update(places)
            taken.append(proposal)
    return taken


def hypotheses(proposals: Sequence[Proposal], assured: float) -> Iterator[list[Proposal]]:
    """Section 7.2: the chunks above `assured`, with each compatible subset of the others.

    The paper gives no order. Here a chunk is taken before it is left out, and the likelier ones
    are reconsidered last, so the first hypothesis is the deterministic one.
    """
    taken = resolve(proposals)
    while taken:
        yield taken
        if taken[-1].probability > assured:
            return
        taken = resolve([*taken[:-1], *proposals[proposals.index(taken[-1]) + 1 :]])


class Search:
    def __init__(self, propose: Propose, rules: HeadRules, settings: Settings) -> None:
        self._propose, self._rules, self._settings = propose, rules, settings

    def deterministic(self, sequence: Sequence[Node], threshold: float) -> State:
        """Section 7.1: repeat chunking until there is no phrase to chunk."""
        state = State(sequence)
        while chunks := resolve(self._above(state, threshold)):
            state = self._apply(state, chunks)
        return state

    def depth_first(self, sequence: Sequence[Node], margin: float, node_limit: int) -> State | None:
        """Section 7.2: the best full parse among the first `node_limit` states, if there is one.

        A parse may end at any state with no assured chunk. Of equal scores the earlier wins.
        """
        ignored, assured = 0.5 - margin, 0.5 + margin
        best: State | None = None
        visited = 0
        stack = [iter([State(sequence)])]
        while stack and visited < node_limit:
            state = next(stack[-1], None)
            if state is None:
                stack.pop()
                continue
            visited += 1
            proposals = self._above(state, ignored)
            may_end = not proposals or proposals[0].probability <= assured
            if may_end and state.is_full and (best is None or state.score > best.score):
                best = state
            stack.append(self._successors(state, proposals, assured))
        return best

    def iterative(self, sequence: Sequence[Node], widest: float, node_limit: int) -> State | None:
        """Section 7.3: widen the margin until there is a full parse or the margin is `widest`."""
        step = self._settings.margin_step
        for steps in range(ceil(round(widest / step, 6)) + 1):
            if state := self.depth_first(sequence, min(steps * step, widest), node_limit):
                return state
        return None

    def parse(self, sequence: Sequence[Node], options: Options) -> State:
        """The paper does not say what a failed search returns.

        Here it is the deterministic parse, without the chunks that the margin ignores.
        """
        if options.mode == "deterministic":
            return self.deterministic(sequence, options.threshold)
        search = self.depth_first if options.mode == "search" else self.iterative
        margin = _MARGINS[options.mode] if options.margin is None else options.margin
        found = search(sequence, margin, options.node_limit)
        return found or self.deterministic(sequence, max(options.threshold, 0.5 - margin))

    def _successors(
        self, state: State, proposals: Sequence[Proposal], assured: float
    ) -> Iterator[State]:
        return (self._apply(state, chunks) for chunks in hypotheses(proposals, assured))

    def _above(self, state: State, probability: float) -> list[Proposal]:
        if state.level > self._settings.most_levels:
            return []
        proposals = self._propose(state.sequence, state.level)
        return [proposal for proposal in proposals if proposal.probability > probability]

    def _apply(self, state: State, taken: Sequence[Proposal]) -> State:
        chunks = sorted(Chunk(each.start, each.end, each.label, each.probability) for each in taken)
        sequence = apply_chunks(state.sequence, chunks, state.level, self._rules)
        gained = float(to_grid(self._terms(taken), PROBABILITY_BITS).sum())
        return State(sequence, state.level + 1, state.score + gained)

    def _terms(self, phrases: Sequence[Proposal]) -> np.ndarray:
        """What each phrase adds to equation 1, read as the logarithm of a product or as a sum."""
        if self._settings.parse_score == "product":
            return -np.logaddexp(0, [-each.log_odds for each in phrases])
        return np.array([each.probability for each in phrases])
