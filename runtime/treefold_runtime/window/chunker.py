"""Enumerates, filters and scores the candidate phrases of many sequences at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treefold_runtime.nodes import Nodes, Sequences
from treefold_runtime.ragged import offsets_of
from treefold_runtime.window.attributes import Attributes
from treefold_runtime.window.automaton import Automaton, Candidates
from treefold_runtime.window.scorers import CandidateScorer
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.window import Manifest

_GRID = 2.0**24


class Proposals(NamedTuple):
    """By sequence, then likeliest first; ties go to the earlier start, end and label."""

    row: np.ndarray  # the sequence
    start: np.ndarray  # within it
    arity: np.ndarray
    label: np.ndarray  # index in the manifest's labels
    odds: np.ndarray  # the classifier's log odds
    probability: np.ndarray
    worth: np.ndarray  # what the phrase adds to its parse's score


class Chunker:
    def __init__(self, model: ModelFile, manifest: Manifest) -> None:
        self._settings, self._learned = manifest.settings, manifest.window
        rough, fine = self._settings.filter_templates, self._settings.classifier_templates
        atoms = [atom for template in (*rough, *fine) for atom in template if atom[1] != "span"]
        self._names = list(dict.fromkeys(["symbol", *(name for name, _, _ in atoms)]))
        self._reach = self._settings.reach
        self._radius = max(1, self._reach or 0, *(abs(offset) for _, _, offset in atoms))
        vocabulary = model.strings("window/vocabulary")
        self._codes = dict(zip(vocabulary, range(1, len(vocabulary) + 1), strict=True))
        self._automaton = Automaton(model, manifest)
        base = int(self._learned.key_base, 16)
        self._filter = CandidateScorer(model, "filter", rough, self._names, base)
        self._classifier = CandidateScorer(model, "classifier", fine, self._names, base)

    def attributes(self, nodes: Nodes, tokens: Sequence[Sequence[str]]) -> Attributes:
        return Attributes(self._names, self._codes, nodes, tokens)

    def propose(
        self,
        attributes: Attributes,
        sequences: Sequences,
        levels: np.ndarray,
        floor: float,
        earlier: Proposals | None,
    ) -> Proposals:
        """The phrases likelier than `floor`, when each sequence is chunked at its level.

        `earlier` are those of the level before, moved to their places in these sequences. Features
        see only so far, so a candidate with no fresh symbol in sight keeps the score it had.
        """
        padded, places = sequences.padded(self._radius)
        lengths = sequences.offsets[1:] - sequences.offsets[:-1]
        level_at = levels.repeat(lengths)
        fresh = np.zeros(len(padded), dtype=bool)
        fresh[places] = attributes.nodes.level[sequences.nodes] == level_at - 1
        fresh_before, table = offsets_of(fresh), attributes.table(padded)
        starts = places[level_at <= self._settings.most_levels]
        found = self._candidates(attributes.nodes, padded, table[0], fresh_before, starts)
        rough = self._filter.log_odds(table, found)
        found = found.take((rough > self._learned.filter_log_odds).nonzero()[0])
        odds = self._classifier.log_odds(table, found)
        origins = places[sequences.offsets[:-1]]
        scored = [found.first, found.last, found.label, odds]
        if earlier is not None and self._reach is None:
            first = origins[earlier.row] + earlier.start
            last = first + earlier.arity - 1
            unchanged = ~_near(fresh_before, first, last, self._radius)
            unchanged &= levels[earlier.row] <= self._settings.most_levels
            pairs = zip(scored, (first, last, earlier.label, earlier.odds), strict=True)
            scored = [np.concatenate([new, old[unchanged]]) for new, old in pairs]
        return self._ranked(scored, origins, floor)

    def _ranked(self, scored: list[np.ndarray], origins: np.ndarray, floor: float) -> Proposals:
        """`origins` are the padded places where the sequences start."""
        first, last, label, odds = scored
        logs = -np.logaddexp(0, -odds)
        probabilities = np.rint(np.exp(logs) * _GRID) / _GRID
        kept = (probabilities > floor).nonzero()[0]
        first, last, label = first[kept], last[kept], label[kept]
        rows = origins.searchsorted(first, "right") - 1
        order = np.lexsort((label, last, first, -odds[kept], rows))
        rows, first, kept = rows[order], first[order], kept[order]
        terms = (logs if self._settings.parse_score == "product" else probabilities)[kept]
        worth = np.rint((terms - self._settings.phrase_cost) * _GRID) / _GRID
        starts, arities = first - origins[rows], last[order] - first + 1
        return Proposals(
            rows, starts, arities, label[order], odds[kept], probabilities[kept], worth
        )

    def _candidates(
        self,
        nodes: Nodes,
        padded: np.ndarray,
        symbols: np.ndarray,
        fresh_before: np.ndarray,
        starts: np.ndarray,
    ) -> Candidates:
        spans = self._automaton.spans(symbols, starts)
        distance = self._radius if self._reach is None else self._reach
        allowed = _near(fresh_before, spans.first, spans.last, distance)
        # Follow unary chains down; the spans over those that are left may grow no further.
        chained = (allowed & (spans.first == spans.last)).nonzero()[0]
        below = padded[spans.first[chained]]
        for _ in range(self._learned.longest_unary_chain):
            unary = (nodes.arity[below] == 1).nonzero()[0]
            chained, below = chained[unary], nodes.children[nodes.child_start[below[unary]]]
        allowed[chained] = False
        return self._automaton.labelled(spans, allowed)


def _near(
    fresh_before: np.ndarray, first: np.ndarray, last: np.ndarray, distance: int
) -> np.ndarray:
    """Which spans have a fresh symbol in them or within `distance`, given their running count."""
    return fresh_before[last + (distance + 1)] > fresh_before[first - distance]
