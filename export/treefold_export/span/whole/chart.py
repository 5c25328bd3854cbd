"""CKY over all the sentences at once, with the recurrence and the ties of the runtime's chart.

    inner[i, j] = max over k of item[i, k] + row[k, j]      two or more children
    item[i, j]  = inner[i, j] + gain[i, j]                  a phrase, or else a bare token
    row[i, j]   = max(inner[i, j], item[i, j])              the rest of a phrase's children

Spans are listed by their first token and then by width, so a span's *cell* is its place in that
list. Step w of the search holds two matrices with a line for each span of width w: the items that
start where it starts, and the rows that end where it ends. Nothing is padded.
"""

from typing import NamedTuple

import numpy as np

from treefold_export.ops.control import Step, always, loop, when
from treefold_export.ops.tensor import Tensor, owners

# An item's low byte is 255 - its width, so one maximum gives the score and the earliest split.
_BYTE = 256


class Layout(NamedTuple):
    offsets: Tensor  # (sentences + 1,) in tokens; no sentence is empty
    sentences: Tensor  # (tokens,)
    widest: Tensor  # (tokens,) the width of the widest span that starts there
    cells: Tensor  # (tokens + 1,) the cell of the first span that starts there

    @classmethod
    def of(cls, offsets: Tensor) -> "Layout":
        sentences = owners(offsets)
        widest = offsets[1:][sentences] - sentences.size().range()
        return cls(offsets, sentences, widest, widest.offsets())

    def cell(self, starts: Tensor, widths: Tensor) -> Tensor:
        return self.cells[starts] + widths - 1


def best_phrases(layout: Layout, gains: Tensor, is_rooted: bool) -> tuple[Tensor, Tensor]:
    """The first tokens and widths of the best trees' phrases, in pre-order. `gains` are int32.

    If `is_rooted`, each sentence is a phrase whatever its gain.
    """
    starts, widths = layout.offsets[:-1], layout.offsets.differences()
    roots = _keys(starts, widths)
    if not is_rooted:
        roots = roots[gains[layout.cell(starts, widths)] > 0]

    def below_roots() -> list[Tensor]:
        splits = _search(layout, gains * _BYTE)
        return [_descend(layout, gains, splits, starts[long], widths[long])]

    long = (widths > 1).places()
    [others] = when(long.size() > 0, below_roots, [roots.like([])])
    keys = roots.join(others)
    [keys] = when(keys.size() > 0, lambda: keys.sort()[:1], [keys])
    return keys // _BYTE, keys.like(_BYTE - 1) - keys % _BYTE


def _search(layout: Layout, gains: Tensor) -> Tensor:
    """For each cell, the width of its first child."""

    def widen(mark: Tensor, cells: Tensor, room: Tensor, items: Tensor, rows: Tensor) -> Step:
        inner = (items + rows).op("ReduceMax", np.array([1]), keepdims=0)
        bare = inner.bits(-_BYTE)
        phrase = bare + gains[cells]
        # The span that starts one token later is the next line.
        wider = (room > 0).places()
        items = items.join((phrase + mark).column(), axis=1).rows(wider)
        rows = bare.at_least(phrase).column().join(rows, axis=1).rows(wider + 1)
        state = mark - 1, cells[wider] + 1, room[wider] - 1, items, rows
        return Step(wider.size() > 0, state, [cells, inner])

    tokens, pairs = gains[layout.cells[:-1]].at_least(0).column(), (layout.widest > 1).places()
    state = (
        gains.like(_BYTE - 3),
        layout.cells[pairs] + 1,
        layout.widest[pairs] - 2,
        tokens.rows(pairs) + (_BYTE - 2),
        tokens.rows(pairs + 1),
    )
    *_, cells, inner = loop(always(gains), state, widen)
    return gains.like(_BYTE - 1) - gains.with_values(cells, inner).bits(_BYTE - 1)


def _descend(
    layout: Layout, gains: Tensor, splits: Tensor, starts: Tensor, widths: Tensor
) -> Tensor:
    """The keys of the phrases inside these spans. Each step splits spans of two or more tokens."""

    def split(starts: Tensor, widths: Tensor) -> Step:
        lefts = splits[layout.cell(starts, widths)].astype(np.int64)
        part_starts, part_widths = starts.join(starts + lefts), lefts.join(widths - lefts)
        long = (part_widths > 1).places()
        state = part_starts[long], part_widths[long]
        return Step(long.size() > 0, state, [starts, widths, lefts])

    *_, starts, widths, lefts = loop(always(starts), [starts, widths], split)
    row_starts, row_widths = starts + lefts, widths - lefts
    items = _keys(starts, lefts)[(lefts > 1) | (gains[layout.cell(starts, lefts)] > 0)]
    return items.join(_keys(row_starts, row_widths)[gains[layout.cell(row_starts, row_widths)] > 0])


def _keys(starts: Tensor, widths: Tensor) -> Tensor:
    """Numbers that rise in pre-order."""
    return starts * _BYTE + (_BYTE - 1) - widths
