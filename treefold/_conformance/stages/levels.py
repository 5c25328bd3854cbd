"""A level's symbols, in the one form that the cascade's and the window parser's stages share."""

from collections.abc import Sequence

import numpy as np

from treefold_reference.levels import Node
from treefold_runtime.nodes import Nodes

Symbol = list[str | int]  # its label, start, end and head word


def reference_symbols(sequence: Sequence[Node]) -> list[Symbol]:
    return [[node.label, *node.span, node.head_token.span[0]] for node in sequence]


def runtime_symbols(nodes: Nodes, sequence: np.ndarray) -> list[Symbol]:
    """For a batch of one sentence."""
    names = nodes.head_table.symbols
    starts, ends = nodes.token[nodes.first[sequence]], nodes.token[nodes.last[sequence]] + 1
    rows = np.stack([nodes.symbol[sequence], starts, ends, nodes.token[sequence]], axis=1)
    return [[names[symbol], *places] for symbol, *places in rows.tolist()]
