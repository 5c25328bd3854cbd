"""Spans that must be constituents (section 4), and where they come from (section 4.1)."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from treefold_trees.ccg.derivation import Derivation
from treefold_trees.settings.ccg import Marks
from treefold_trees.tree import Span

OUTSIDE_CHUNK, BEGINS_CHUNK, INSIDE_CHUNK = CHUNK_LABELS = range(3)


class Constraints:
    """What Figure 2 shows: the cells that cross a required span, and the splits that remain."""

    def __init__(self, length: int, required: Iterable[Span] = ()) -> None:
        self.required = sorted({span for span in required if 1 < span[1] - span[0] < length})
        crossing = np.zeros((length + 1, length + 1), bool)
        first_split, last_split = np.indices(crossing.shape) + np.array([1, -1])[:, None, None]
        for start, end in self.required:
            crossing[:start, start + 1 : end] = crossing[start + 1 : end, end + 1 :] = True
            # A cell with the span as its prefix or suffix must keep it in one child.
            first_split[start, end + 1 :] = np.maximum(first_split[start, end + 1 :], end)
            last_split[:start, end] = np.minimum(last_split[:start, end], start)
        self.crossing: list[list[bool]] = crossing.tolist()
        self._first_split, self._last_split = first_split.tolist(), last_split.tolist()
        # For each word, the cells over it that may be filled.
        open_cells = np.triu(~crossing, 1)[:, ::-1].cumsum(axis=1)[:, ::-1].cumsum(axis=0)
        self.cells_over: list[int] = open_cells.diagonal(1).tolist()

    def splits(self, start: int, end: int) -> range:
        return range(self._first_split[start][end], self._last_split[start][end] + 1)


def punctuation_spans(tokens: Sequence[str], marks: Marks) -> list[Span]:
    """All but the final mark; what brackets and quotes enclose; what separators set apart.

    An opening mark pairs with the next mark of its kind, if that closes. Separators count only
    outside such pairs. A comma or final mark at the end of a phrase may attach higher up.
    """
    end = len(tokens) - (tokens[-1] in marks.final)
    spans = []
    enclosed: set[int] = set()
    for opener, closer in marks.pairs:
        places = [i for i, token in enumerate(tokens) if token in (opener, closer)]
        neighbours = list(pairwise(places))[:: 2 if opener == closer else 1]
        for first, last in neighbours:
            if (tokens[first], tokens[last]) == (opener, closer):
                spans.append((first + 1, last))
                enclosed.update(range(first, last))
    cuts = [i for i in range(end) if tokens[i] in marks.separators and i not in enclosed]
    if cuts:
        spans += [(first + 1, last) for first, last in pairwise([-1, *cuts, end])]
    trailing = {*marks.final, *marks.commas}
    return [(0, end), *((a, b - (a < b and tokens[b - 1] in trailing)) for a, b in spans)]


def chunk_spans(labels: Sequence[int]) -> list[Span]:
    """A chunk is a word that is not outside one, with the inside words that follow it."""
    spans: list[Span] = []
    for position, label in enumerate(labels):
        if label == INSIDE_CHUNK and spans and spans[-1][1] == position:
            spans[-1] = (spans[-1][0], position + 1)
        elif label != OUTSIDE_CHUNK:
            spans.append((position, position + 1))
    return spans


def chunk_labels(derivation: Derivation) -> list[int]:
    """The gold chunks are the noun phrases that hold no other noun phrase."""
    labels = [OUTSIDE_CHUNK] * derivation.span[1]
    for node in derivation.bottom_up():
        start, end = node.span
        if node.category.base == "NP" and set(labels[start:end]) == {OUTSIDE_CHUNK}:
            labels[start:end] = [BEGINS_CHUNK] + [INSIDE_CHUNK] * (end - start - 1)
    return labels
