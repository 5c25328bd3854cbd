"""Cuts an over-long sentence into pieces, so that parsing it takes linear time."""

from collections.abc import Mapping, Sequence
from typing import Any

from treefold_trees.tree import Span

_STRONGEST_FIRST = ("final", "separators", "commas")


def cut(
    tokens: Sequence[str], longest: int, marks: Mapping[str, Any], protected: Sequence[Span] = ()
) -> list[Span]:
    """Pieces of at most `longest` tokens, each but the last at least half as long.

    A piece ends outside the `protected` spans if it can, after the strongest mark, and late.
    """
    if len(tokens) <= longest:
        return [(0, len(tokens))]
    strengths = {
        mark: len(_STRONGEST_FIRST) - rank
        for rank, name in enumerate(_STRONGEST_FIRST)
        for mark in marks[name]
    }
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
