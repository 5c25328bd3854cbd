"""Where a parse differs from its gold tree, by the rules of `brackets.score`."""

from collections import Counter
from collections.abc import Collection, Iterable
from typing import NamedTuple

from treefold_trees.scoring.brackets import Bracket, bracketed_phrases
from treefold_trees.tree import Span, Tree


class Difference(NamedTuple):
    """Two tags of one word, or two phrases over the same words, of which one may be absent."""

    gold: Tree | None
    test: Tree | None


def differences(gold: Tree, test: Tree, punctuation: Collection[str]) -> list[Difference]:
    """Of two normalised trees: each bracket that only one of them has, and each wrong tag."""
    counted = [tag not in punctuation for tag in gold.tags]
    wanted, found = (list(bracketed_phrases(tree, counted)) for tree in (gold, test))
    missed, added = _unmatched(wanted, found), _unmatched(found, wanted)
    result = []
    for span, phrase in missed:
        place = next((i for i, (other, _) in enumerate(added) if other == span), None)
        result.append(Difference(phrase, None if place is None else added.pop(place)[1]))
    result += [Difference(None, phrase) for _, phrase in added]
    leaves = zip(gold.leaves(), test.leaves(), strict=False)  # a missing parse has none
    return result + [Difference(*pair) for pair in leaves if pair[0].label != pair[1].label]


def _unmatched(
    own: Iterable[tuple[Bracket, Tree]], others: Iterable[tuple[Bracket, Tree]]
) -> list[tuple[Span, Tree]]:
    """The phrases that are left when each of `others` has taken one, with their spans."""
    free = Counter(bracket for bracket, _ in others)
    left = []
    for bracket, phrase in own:
        free[bracket] -= 1
        if free[bracket] < 0:
            left.append((bracket[1:], phrase))
    return left
