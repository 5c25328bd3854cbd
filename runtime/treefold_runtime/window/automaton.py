"""Matches the normalised rule dictionary from every position of a batch at once."""

from typing import NamedTuple

import numpy as np

from treefold_runtime.ragged import offsets_of, ranges
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.window import Manifest

_START = 1


class Candidates(NamedTuple):
    """Labelled spans of a padded level."""

    first: np.ndarray
    last: np.ndarray
    rhs: np.ndarray  # the code of its symbols
    rule: np.ndarray  # the code of their normal form
    label: np.ndarray  # index in the manifest's labels

    def take(self, rows: np.ndarray | slice) -> "Candidates":
        return Candidates(*(column[rows] for column in self))


class Spans(NamedTuple):
    first: np.ndarray
    last: np.ndarray
    rhs: np.ndarray
    state: np.ndarray


class Automaton:
    def __init__(self, model: ModelFile, manifest: Manifest) -> None:
        transitions = model.array("window/transitions")
        self._transitions, self._width = transitions.ravel(), transitions.shape[1]
        states, self._labels = model.array("window/accepted").astype(np.int64).T.copy()
        self._label_counts = np.bincount(states, minlength=len(transitions))
        self._label_starts = offsets_of(self._label_counts)
        self._rule_codes = model.array("window/rule_codes")
        self._longest = manifest.settings.longest_candidate
        self._base = np.uint64(int(manifest.window.sequence_base, 16)).view(np.int64)

    def spans(self, symbols: np.ndarray, starts: np.ndarray) -> Spans:
        """Every span from one of `starts` whose normal form begins a rule or is one.

        `symbols` holds codes. Those of symbols come first in the vocabulary, so any other code,
        such as the boundary's, stops a match.
        """
        columns = np.where((symbols > 0) & (symbols < self._width), symbols, self._width) - 1
        found = []
        first = last = starts
        state, rhs = np.full(len(starts), _START), np.zeros(len(starts), dtype=np.int64)
        for _ in range(self._longest):
            state = self._transitions[state * self._width + columns[last]]
            alive = state.nonzero()[0]
            first, last, state = first[alive], last[alive], state[alive].astype(np.intp)
            rhs = rhs[alive] * self._base + symbols[last]
            found.append((first, last, rhs, state))
            if not len(alive):
                break
            last = last + 1
        return Spans(*map(np.concatenate, zip(*found, strict=True)))

    def labelled(self, spans: Spans, allowed: np.ndarray) -> Candidates:
        """Each allowed span, once for every label that the dictionary gives it."""
        counts = self._label_counts[spans.state] * allowed
        rows = np.arange(len(counts)).repeat(counts)
        labels = self._labels[ranges(self._label_starts[spans.state], counts)]
        rules = self._rule_codes[spans.state[rows]]
        return Candidates(spans.first[rows], spans.last[rows], spans.rhs[rows], rules, labels)
