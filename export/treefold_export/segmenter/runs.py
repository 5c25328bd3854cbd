"""The runs of `treefold_reference.segmenter.runs`, found inside a graph."""

from typing import NamedTuple

import numpy as np

from treefold_export.ops.tensor import Tensor
from treefold_export.text.characters import CodeTable
from treefold_export.text.words import Words
from treefold_reference.segmenter.runs import (
    ATTACHED,
    CAPITAL,
    DIGIT,
    KINDS,
    LETTER,
    LONGEST_LENGTH,
    SPACE,
    CharacterKinds,
)
from treefold_trees.settings.segmenter import Gap

PARAGRAPH_SEPARATOR = 0x2029
# Neighbours of one group are one run, and a character of no group stands alone.
_NO_GROUP, _SPACES = 0, 1
_GROUPS = {SPACE: _SPACES, CAPITAL: 2, LETTER: 2, DIGIT: 3}


class Runs(NamedTuple):
    words: Words
    gaps: Tensor
    kinds: Tensor  # of each character

    def hint_rows(self) -> list[Tensor]:
        """Each hint's row, which is 1 + the place of its value in `HINTS`."""
        first, last = self.kinds[self.words.starts], self.kinds[self.words.ends - 1]
        return [self.gaps + 1, first + 1, last + 1, self.words.lengths().at_most(LONGEST_LENGTH)]


def find_runs(codes: Tensor, character_kinds: CharacterKinds) -> Runs:
    """The text ends with whitespace."""
    kinds = CodeTable(codes.graph, character_kinds.numbers()).of(codes).astype(np.int64)
    follows_space = kinds.equals(KINDS.index(SPACE)).previous(True)
    bases = (follows_space | ~kinds.equals(KINDS.index(ATTACHED))).places()
    groups = kinds.like([_GROUPS.get(kind, _NO_GROUP) for kind in KINDS])[kinds[bases]]
    changes = (groups.equals(_NO_GROUP) | ~groups.equals(groups.previous(_SPACES))).places()
    edges, visible = bases[changes], (~groups[changes].equals(_SPACES)).places()
    words = Words(codes, edges[visible], edges[visible + 1])
    return Runs(words, _gaps(words), kinds)


def _gaps(runs: Words) -> Tensor:
    codes = runs.codes
    is_return = codes.equals(ord("\r"))
    ends_line = is_return | (codes.equals(ord("\n")) & ~is_return.previous(False))
    weights = codes.equals(PARAGRAPH_SEPARATOR).where(2, ends_line.astype(np.int64))
    # The first run is set apart as if by a blank line.
    lines = weights.cumsum()[runs.starts]
    line_ends = lines - lines.previous(-2)
    is_apart = runs.starts > runs.ends.previous(-1)
    return (is_apart.astype(np.int64) + line_ends).at_most(Gap.PARAGRAPH)
