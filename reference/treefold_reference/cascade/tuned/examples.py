"""Training trees as arrays for the dense scorers."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from treefold_reference.cascade.bio import Bio
from treefold_reference.cascade.tuned import inputs as chunker_inputs
from treefold_reference.levels import Node, tree_to_levels
from treefold_reference.neural.forms import count_form, form_rows, neighbours, numbering
from treefold_trees.heads import HeadRules
from treefold_trees.settings.cascade import DenseChunkerSettings
from treefold_trees.settings.encoders import ConvolutionalSettings
from treefold_trees.tree import Tree


class Example(NamedTuple):
    """One or more sentences. Tokens and nodes count from 1; 0 is the boundary."""

    forms: np.ndarray  # (tokens, forms)
    neighbours: np.ndarray  # (tokens, 2 * reach + 1) tokens
    tags: np.ndarray  # (tokens,)
    node_tokens: np.ndarray  # (nodes, NODE_TOKENS) tokens
    node_leaves: np.ndarray  # (nodes, NODE_SYMBOLS) the token whose tag is meant, if one is
    node_symbols: np.ndarray  # (nodes, NODE_SYMBOLS)
    node_sizes: np.ndarray  # (nodes,)
    windows: np.ndarray  # (positions, window) nodes
    contexts: np.ndarray  # (positions,)
    labels: np.ndarray  # (positions,)
    lengths: np.ndarray  # (levels,)

    @classmethod
    def join(cls, examples: Sequence["Example"]) -> "Example":
        parts = dict(zip(cls._fields, zip(*examples, strict=True), strict=True))
        joined = {name: np.concatenate(arrays) for name, arrays in parts.items()}
        for name, target in _REFERS_TO.items():
            sizes = np.array([len(each) for each in parts[target]])
            shifts = np.repeat(sizes.cumsum() - sizes, [len(each) for each in parts[name]])
            joined[name] = np.where(joined[name], joined[name] + shifts[:, None], 0)
        return cls(**joined)


_REFERS_TO = {
    "neighbours": "tags",
    "node_tokens": "tags",
    "node_leaves": "tags",
    "windows": "node_sizes",
}


def count_forms(trees: Sequence[Tree], settings: ConvolutionalSettings) -> list[dict[str, int]]:
    """For each word form of the tagger, the values that get a row, and how often each occurs."""
    words = Counter(word for tree in trees for word in tree.words)
    return [count_form(words, form) for form in settings.forms]


class ExampleMaker:
    def __init__(
        self,
        tagger: ConvolutionalSettings,
        chunker: DenseChunkerSettings,
        vocabularies: Sequence[Sequence[str]],
        rules: HeadRules,
    ) -> None:
        self._chunker, self._rules, self._bio = chunker, rules, Bio(chunker.labels)
        self._names = [form.name for form in tagger.forms]
        self._vocabularies = [numbering(values) for values in vocabularies]
        self._offsets = range(-tagger.reach, tagger.reach + 1)
        self._tags = {tag: number for number, tag in enumerate(tagger.tags)}
        self._symbols = numbering(chunker.symbols)

    def __call__(self, tree: Tree) -> Example:
        nodes: list[Node] = []
        numbers: dict[int, int] = {}
        windows, contexts, labels, lengths = [], [], [], []
        for level, (sequence, chunks) in enumerate(tree_to_levels(tree, self._rules), 1):
            for node in sequence:
                if node.level == level - 1:
                    nodes.append(node)
                    numbers[id(node)] = len(nodes)
            row = np.array([0, *(numbers[id(node)] for node in sequence)])
            windows.append(row[neighbours(len(sequence), self._chunker.window)])
            contexts.append(chunker_inputs.contexts(sequence, level, self._chunker))
            labels += self._bio.encode(chunks, len(sequence))
            lengths.append(len(sequence))
        parts = [chunker_inputs.node_parts(node) for node in nodes]
        arrays: list[Any] = [
            form_rows(tree.words, self._names, self._vocabularies),
            neighbours(lengths[0], self._offsets),
            [self._tags[tag] for tag in tree.tags],
            np.array([chunker_inputs.node_tokens(node) for node in nodes]) + 1,
            [[0 if part.children else part.span[1] for part in each] for each in parts],
            [[self._symbols[part.label] for part in each] for each in parts],
            [chunker_inputs.node_size(node, self._chunker) for node in nodes],
            np.concatenate(windows),
            np.concatenate(contexts),
            labels,
            lengths,
        ]
        return Example(*(np.asarray(array, dtype=np.int32) for array in arrays))
