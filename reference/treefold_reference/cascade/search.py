"""The search for the best derivations (section 4)."""

import math
from collections import Counter

from treefold_reference.cascade.derivations import Derivation, Derivations
from treefold_reference.levels import sequence_to_tree
from treefold_trees.tree import Tree


class BestTrees:
    """The `count` best distinct trees so far, each with its best derivation (section 7)."""

    def __init__(self, space: Derivations, count: int) -> None:
        self._rules, self._count = space.rules, count
        self.entries: list[tuple[Tree, Derivation]] = []

    @property
    def bound(self) -> float:
        """Figure 6's q: the score that a derivation needs to be of use."""
        return self.entries[-1][1].score if len(self.entries) == self._count else -math.inf

    def offer(self, derivation: Derivation) -> None:
        entries = [*self.entries, (sequence_to_tree(derivation.sequence, self._rules), derivation)]
        distinct: dict[Tree, Derivation] = {}
        for tree, each in sorted(entries, key=lambda entry: entry[1].order):
            distinct.setdefault(tree, each)
        self.entries = list(distinct.items())[: self._count]


def search(
    space: Derivations, start: Derivation, count: int, width: int, margin: float | None
) -> list[tuple[Tree, Derivation]]:
    """Figure 6 within a budget of `width` sequences a level, and `level_by_level` beyond it.

    Figure 6 can take time exponential in the height of the tree. Where it keeps to the budget it
    has opened every derivation that matters, so that both searches give the same trees.
    """
    best = depth_first(space, start, count, width) if margin is None else None
    return (best or level_by_level(space, start, count, width, margin)).entries


def depth_first(space: Derivations, start: Derivation, count: int, width: int) -> BestTrees | None:
    """Figure 6, with a stack for its recursion. None if a level needs over `width` sequences."""
    best = BestTrees(space, count)
    opened: Counter[int] = Counter()
    stack = [start]
    while stack:
        derivation = stack.pop()
        if derivation.score < best.bound:  # line 10
            continue
        if derivation.complete:  # line 5
            best.offer(derivation)
            continue
        opened[len(derivation.ranks)] += 1
        if opened[len(derivation.ranks)] > width:
            return None
        stack.extend(reversed(space.successors(derivation, best.bound)))  # lines 7 and 8
    return best


def level_by_level(
    space: Derivations, start: Derivation, count: int, width: int, margin: float | None
) -> BestTrees:
    """A beam across levels: keep each level's `width` best unfinished derivations.

    With a `margin`, a level's derivations must also score within it of that level's best. The
    derivation of beam 1 is always kept besides, so a wider search never scores worse.
    """
    best = BestTrees(space, count)
    frontier = [start]
    while frontier:
        level = [each for parent in frontier for each in space.successors(parent, best.bound)]
        level.sort(key=lambda each: each.order)
        if margin is not None:
            floor = level[0].score - margin if level else 0.0
            level = [each for each in level if each.score >= floor or not any(each.ranks)]
        for derivation in level:
            if derivation.complete:
                best.offer(derivation)
        unfinished = [each for each in level if not each.complete and each.score >= best.bound]
        frontier = [each for i, each in enumerate(unfinished) if i < width or not any(each.ranks)]
    return best
