"""Phrase recognition on one level (Tsuruoka and Tsujii 2005, sections 3 to 6)."""

from collections.abc import Sequence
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


class Chunker:
    def __init__(self, model: ModelFile, scanner: Scanner) -> None:
        self._scanner, self._learned = scanner, model.settings(Learned, "window")
        self._filter = LinearModel.load(model, "filter")
        self._classifier = LinearModel.load(model, "classifier")

    def proposals(self, sequence: Sequence[Node], level: int) -> list[Proposal]:
        """Every candidate that passes both filters, likeliest first.

        Ties go to the earlier start, then the earlier end, then the label first in the alphabet.
        The paper does not say what ends a unary chain; here none outgrows training's longest.
        """
        scanner, least_odds = self._scanner, self._learned.filter_log_odds
        columns, radius = scanner.columns(sequence), scanner.columns.radius
        symbols = [node.label for node in sequence]
        found: list[tuple[int, int, str]] = []
        odds: list[float] = []
        for start, end, side in scanner.candidates(sequence, level):
            if (
                end - start == 1
                and unary_chain(sequence[start]) >= self._learned.longest_unary_chain
            ):
                continue
            span = {"rhs": " ".join(symbols[start:end]), "rule": " ".join(side)}
            window = Window(columns, radius + start, radius + end - 1, span)
            rough = self._filter.log_odds(window, scanner.dictionary.labels_of[side])
            if labels := [label for label, value in rough.items() if value > least_odds]:
                found += [(start, end, label) for label in labels]
                odds += self._classifier.log_odds(window, labels).values()
        probabilities = to_grid(
            np.exp(-np.logaddexp(0, -np.array(odds))), PROBABILITY_BITS
        ).tolist()
        proposals = [Proposal(*found[n], probabilities[n], odds[n]) for n in range(len(found))]
        return sorted(
            proposals, key=lambda each: (-each.log_odds, each.start, each.end, each.label)
        )
