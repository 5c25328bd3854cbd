"""Cuts an over-long sentence into pieces, so that parsing it takes linear time."""

from collections.abc import Sequence

from treefold_trees.settings.ccg import Marks
from treefold_trees.tree import Span


def cut(
    tokens: Sequence[str], longest: int, marks: Marks, protected: Sequence[Span] = ()
) -> list[Span]:
    """Pieces of at most `longest` tokens, each but the last at least half as long.

    A piece ends outside the `protected` spans if it can, after the strongest mark, and late.
    """
    if len(tokens) <= longest:
        return [(0, len(tokens))]
    weakest_first = enumerate((marks.commas, marks.separators, marks.final), 1)
    strengths = {mark: strength for strength, kind in weakest_first for mark in kind}
    inside = {end for first, last in protected for end in range(first + 1, last)}
    pieces, start = [], 0
    while len(tokens) - start > longest:
        *_, end = max(
            (end not in inside, strengths.get(tokens[end - 1], 0), end)
            for end in range(start + longest // 2 + 1, start + longest + 1)
        )
        pieces.append((start, end))
        start = end
    return [*pieces, (start, len(tokens))]


def spans_within(spans: Sequence[Span], piece: Span) -> list[Span]:
    """The spans that lie inside the piece, counted from its start."""
    first, last = piece
    return [(start - first, end - first) for start, end in spans if first <= start < end <= last]
