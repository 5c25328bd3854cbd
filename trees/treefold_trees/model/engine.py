"""What the API asks of every parser, in the reference and in the runtime."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from treefold_trees.tree import Span
from treefold_trees.tree_batch import TreeBatch


@dataclass(frozen=True)
class Batch:
    """At least one sentence, none empty, with tokens in their plain spelling.

    A given tag that the model does not know counts as an unknown symbol and stays in the output.
    """

    tokens: Sequence[Sequence[str]]
    tags: Sequence[Sequence[str]] | None = None
    constraints: Sequence[Sequence[Span]] | None = None  # spans that should be constituents


@dataclass(frozen=True)
class Hardware:
    """Where onnxruntime runs a model's graphs."""

    threads: int = 1
    providers: tuple[str, ...] = ("CPUExecutionProvider",)  # in order of preference


class Engine(Protocol):
    """Holds no state between calls, so that threads can share it."""

    def parse(self, batch: Batch, options: Mapping[str, Any]) -> TreeBatch:
        """`options` holds every option of the parser, checked, with the model's defaults."""
        ...
