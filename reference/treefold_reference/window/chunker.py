"""Phrase recognition on one level (Tsuruoka and Tsujii 2005, sections 3 to 6)."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from treefold_reference.levels import Node
from treefold_reference.linear.grid import to_grid
from treefold_reference.window.candidates import Scanner, unary_chain
from treefold_reference.window.linear import LinearModel, Window
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.window import Learned

# Probabilities and scores lie on this grid, so that they add and compare exactly.
PROBABILITY_BITS = 24


class Proposal(NamedTuple):
    """The symbols from `start` up to `end` might be a phrase."""

    start: int
    end: int
    label: str
    probability: float
    log_odds: float


class Candidate(NamedTuple):
    """A subsequence that the rule dictionary lets through, with the labels that it may have."""

    start: int
    end: int
    window: Window
    labels: Sequence[str]


class Chunker:
    def __init__(self, model: ModelFile, scanner: Scanner) -> None:
        self._scanner, self._learned = scanner, model.settings(Learned, "window")
        self.filter = LinearModel.load(model, "filter")
        self.classifier = LinearModel.load(model, "classifier")

    def candidates(self, sequence: Sequence[Node], level: int) -> Iterator[Candidate]:
        """The paper does not say what ends a unary chain; here none outgrows training's longest."""
        scanner, longest_chain = self._scanner, self._learned.longest_unary_chain
        columns, radius = scanner.columns(sequence), scanner.columns.radius
        symbols = [node.label for node in sequence]
        for start, end, side in scanner.candidates(sequence, level):
            if end - start > 1 or unary_chain(sequence[start]) < longest_chain:
                span = {"rhs": " ".join(symbols[start:end]), "rule": " ".join(side)}
                window = Window(columns, radius + start, radius + end - 1, span)
                yield Candidate(start, end, window, scanner.dictionary.labels_of[side])

    def proposals(self, sequence: Sequence[Node], level: int) -> list[Proposal]:
        """Every candidate that passes the naive Bayes filter, likeliest first.

        Ties go to the earlier start, then the earlier end, then the label first in the alphabet.
        """
        least_odds = self._learned.filter_log_odds
        found: list[tuple[int, int, str]] = []
        odds: list[float] = []
        for start, end, window, allowed in self.candidates(sequence, level):
            rough = self.filter.log_odds(window, allowed)
            if labels := [label for label, value in rough.items() if value > least_odds]:
                found += [(start, end, label) for label in labels]
                odds += self.classifier.log_odds(window, labels).values()
        probabilities = to_grid(
            np.exp(-np.logaddexp(0, -np.array(odds))), PROBABILITY_BITS
        ).tolist()
        proposals = [Proposal(*found[n], probabilities[n], odds[n]) for n in range(len(found))]
        return sorted(
            proposals, key=lambda each: (-each.log_odds, each.start, each.end, each.label)
        )
