"""The reference engine for `tuned` models."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np

from treefold_reference.levels import Node
from treefold_reference.window.candidates import Scanner
from treefold_reference.window.chunker import Chunker, Proposal
from treefold_reference.window.features import Columns
from treefold_reference.window.parser import WindowParser
from treefold_reference.window.rules import RuleDictionary, Side
from treefold_reference.window.search import Search
from treefold_reference.window.tuned.features import TunedColumns
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.window import Settings


class NearScanner(Scanner):
    """A candidate needs a symbol made by the level before, inside it or within `reach` of it."""

    def __init__(self, dictionary: RuleDictionary, settings: Settings) -> None:
        super().__init__(dictionary, settings)
        assert settings.reach is not None
        self._reach = settings.reach

    def candidates(self, sequence: Sequence[Node], level: int) -> Iterator[tuple[int, int, Side]]:
        fresh_before = [0, *accumulate(node.level == level - 1 for node in sequence)]
        for start, end, side in super().candidates(sequence, level):
            low, high = max(start - self._reach, 0), min(end + self._reach, len(sequence))
            if fresh_before[high] > fresh_before[low]:
                yield start, end, side

    def _columns(self, settings: Settings) -> Columns:
        return TunedColumns([*settings.filter_templates, *settings.classifier_templates])


class TunedSearch(Search):
    def _terms(self, phrases: Sequence[Proposal]) -> np.ndarray:
        return super()._terms(phrases) - self._settings.phrase_cost


class TunedParser(WindowParser):
    def _open_search(self, model: ModelFile) -> Search:
        settings = model.settings(Settings, "settings")
        chunker = Chunker(model, NearScanner(RuleDictionary.load(model), settings))
        return TunedSearch(chunker.proposals, self._rules, settings)


def open_parser(model: ModelFile) -> WindowParser:
    """The engine for a model of either preset. Only a tuned one has a reach."""
    is_paper = model.settings(Settings, "settings").reach is None
    return WindowParser(model) if is_paper else TunedParser(model)
