"""What the search asks of the scorers, whichever preset made them."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, Protocol

import numpy as np

from treefold_runtime.chain.layout import Edges
from treefold_runtime.nodes import Nodes, Sequences
from treefold_runtime.ragged import offsets_of


class Tokens(NamedTuple):
    """A batch's words in one list."""

    words: list[str]
    offsets: np.ndarray

    @classmethod
    def of(cls, sentences: Sequence[Sequence[str]]) -> "Tokens":
        lengths = np.fromiter(map(len, sentences), dtype=np.intp, count=len(sentences))
        return cls(list(chain.from_iterable(sentences)), offsets_of(lengths))

    def numbered(self) -> Sequences:
        """The sentences as sequences of token numbers, counted from 1."""
        return Sequences(np.arange(1, len(self.words) + 1), self.offsets)


class Earlier(NamedTuple):
    """The level before: its state scores, and the row there of each position of this level."""

    states: np.ndarray
    rows: np.ndarray


class BatchScorer(Protocol):
    """State scores, one row a position. The caller may shift each row by a constant."""

    def tag_scores(self) -> np.ndarray: ...

    def chunk_scores(
        self, sequences: Sequences, level: int, earlier: Earlier | None = None
    ) -> np.ndarray:
        """For sequences of different sentences."""
        ...

    def rival_scores(self, sequences: Sequences, level: int) -> tuple[np.ndarray, np.ndarray]:
        """For competing derivations, which look alike: the distinct rows, and each position's."""
        ...


class Scorers(Protocol):
    def edges(self, level: int) -> Edges:
        """Level 0 is the tagger."""
        ...

    def for_batch(self, tokens: Tokens, nodes: Nodes) -> BatchScorer: ...
