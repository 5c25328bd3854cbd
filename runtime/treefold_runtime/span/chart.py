"""CKY over all the sentences of a batch at once.

    inner[i, j] = max over k of item[i, k] + row[k, j]      two or more children
    item[i, j]  = inner[i, j] + score[i, j]                 a phrase, or else a bare token
    row[i, j]   = max(inner[i, j], item[i, j])              the rest of a phrase's children

Charts are indexed [width, fencepost]. Keeping items by start and rows by end makes each width one
sum of two slices. Cells that run past a sentence's end hold nonsense, which no real cell reads.
"""

import numpy as np

from treefold_runtime.span.layout import Layout

# An item's low byte is 255 - its width, so one maximum gives the score and the earliest split.
SPLIT_BITS = 8
_LOW_BYTE = (1 << SPLIT_BITS) - 1
# More than any two bracketings of 255 tokens can differ by, so a span that has it is always chosen.
REQUIRED = 1 << 22


class Chart:
    """Fill `items` with span scores, shifted up by `SPLIT_BITS`, and then call `search`.

    That turns them into items in place, which spares a chart's worth of memory.
    """

    def __init__(self, layout: Layout, many_required: bool) -> None:
        self._layout = layout
        shape = int(layout.lengths[0]) + 1, layout.posts
        dtype = np.int64 if many_required else np.int32
        # Apart, each is small enough for the allocator to keep for the next batch.
        self.items, self.inner, self._rows = (np.empty(shape, dtype) for _ in range(3))

    def require(self, starts: np.ndarray | int, widths: np.ndarray | int) -> None:
        self.items[widths, starts] += REQUIRED << SPLIT_BITS

    def search(self) -> None:
        layout, items, inner, rows = self._layout, self.items, self.inner, self._rows
        widths = np.arange(2, len(items))
        long_enough = np.searchsorted(-layout.lengths, -widths, "right")
        reaches = (layout.post_offsets[long_enough] - widths).tolist()
        np.maximum(items[1, :-1], 0, out=rows[1, 1:])
        np.subtract(rows[1, 1:], items[1, :-1], out=inner[1, :-1])  # only for `scores`
        np.add(rows[1, 1:], _LOW_BYTE - 1, out=items[1, :-1])
        for width, reach in enumerate(reaches, 2):
            joined = items[1:width, :reach] + rows[width - 1 : 0 : -1, width : width + reach]
            bare = np.maximum.reduce(joined, out=inner[width, :reach]) & ~_LOW_BYTE
            phrase = items[width, :reach]
            phrase += bare
            np.maximum(bare, phrase, out=rows[width, width : width + reach])
            phrase += _LOW_BYTE - width

    def scores(self, cells: np.ndarray) -> np.ndarray:
        """After the search, the span scores that these cells, counted row by row, began with."""
        return (self.items.take(cells) >> SPLIT_BITS) - (self.inner.take(cells) >> SPLIT_BITS)

    def best_phrases(self) -> tuple[np.ndarray, np.ndarray]:
        """The starts and widths of the phrases of each sentence's best tree, in no order."""
        layout = self._layout
        posts, inner = layout.posts, self.inner.ravel()
        roots = layout.lengths * posts + layout.post_offsets[:-1]
        items, rows, cells = [roots[:0]], [roots], roots
        while len(cells := cells[cells >= 2 * posts]):
            splits = ~inner[cells].astype(np.intp) & _LOW_BYTE
            items.append(splits * posts + cells % posts)
            rows.append(cells - splits * (posts - 1))
            cells = np.concatenate([items[-1], rows[-1]])
        left, right = np.concatenate(items), np.concatenate(rows)
        chosen = left[(left >= 2 * posts) | (self.scores(left) > 0)], right[self.scores(right) > 0]
        widths, starts = np.divmod(np.concatenate(chosen), posts)
        return starts, widths
