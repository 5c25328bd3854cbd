"""What both engines of the span parser share: its options, and the cutting of long sentences."""

from collections.abc import Mapping
from operator import mul
from typing import Any, Protocol

from treefold._families.span.long_sentences import parse_in_fragments
from treefold_trees.errors import InputError
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.model.manifest import head_rules_of
from treefold_trees.settings.span import SpanOptions, SpanSettings
from treefold_trees.tree_batch import TreeBatch

# Bounds the chart's memory. Only a batch whose sentences average over 100 tokens comes to this.
_MOST_CELLS = 1_600_000


class ChartParser(Protocol):
    def parse(self, batch: Batch, options: SpanOptions) -> TreeBatch:
        """No sentence is longer than the model's `longest_piece`, and no constraints cross."""
        ...


class SpanEngine:
    def __init__(self, model: ModelFile, parser: ChartParser) -> None:
        self._parser, self._rules = parser, head_rules_of(model)
        self._settings = model.settings(SpanSettings, "span")
        self._labels = sorted({chain[0] for chain in self._settings.chains})

    def parse(self, batch: Batch, options: Mapping[str, Any]) -> TreeBatch:
        settled = SpanOptions(
            nbest=options["nbest"], root=options["root"], function_tags=options["function_tags"]
        )
        if settled.root and settled.root not in self._labels:
            known = ", ".join(self._labels)
            raise InputError(
                f"root must be one of the model's labels ({known}), not {settled.root!r}"
            )
        lengths = list(map(len, batch.tokens))
        is_small = sum(map(mul, lengths, lengths)) <= _MOST_CELLS
        if is_small and max(lengths) <= self._settings.longest_piece:
            return self._parser.parse(batch, settled)
        return parse_in_fragments(self._parser.parse, batch, settled, self._settings, self._rules)
