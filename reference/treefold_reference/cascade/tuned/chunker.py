"""A dense chunker on the word encoder, in place of the paper's feature templates.

A node's vector comes from the encodings of four of its words and from its symbols. A position's
state scores come from the vectors of a window of nodes. It is a CRF whose edge weights are zero.
"""

from collections.abc import Callable, Sequence

import numpy as np

from treefold_reference.cascade.tuned import inputs as chunker_inputs
from treefold_reference.levels import Node
from treefold_reference.linear.chain_crf import Chain
from treefold_reference.neural.forms import neighbours, numbering
from treefold_reference.neural.integer import Layer
from treefold_reference.tagging.neural import NeuralTagger
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.cascade import DenseChunkerSettings
from treefold_trees.settings.encoders import UNKNOWN


class DenseChunker:
    def __init__(self, model: ModelFile, tagger: NeuralTagger, name: str) -> None:
        self.settings = model.settings(DenseChunkerSettings, "chunker").of_network(name)
        self._tagger = tagger
        self._symbol_rows = numbering(self.settings.symbols)
        self.symbols = model.array(f"{name}/symbols", (len(self.settings.symbols) + 1, None))
        self.sizes = model.array(f"{name}/sizes")
        self.contexts = model.array(f"{name}/contexts")
        self.node = Layer.load(model, f"{name}/node")
        self.boundary = model.array(f"{name}/node/boundary")
        count = len(self.settings.hidden_widths)
        self.layers = [Layer.load(model, f"{name}/layer{number}") for number in range(count)]
        self.output = Layer.load(model, f"{name}/output")

    @property
    def nonzero_weights(self) -> int:
        tables = self.symbols.size + self.sizes.size + self.contexts.size
        return tables + sum(each.nonzero_weights for each in [self.node, *self.layers, self.output])

    def for_sentence(self, words: Sequence[str]) -> Callable[[Sequence[Node], int], Chain]:
        encoding = self._tagger.encoder.encode(words)

        def chain(sequence: Sequence[Node], level: int) -> Chain:
            vectors = np.vstack([self.boundary, self._vectors(sequence, encoding)])
            inputs = [
                vectors[neighbours(len(sequence), self.settings.window)],
                self.contexts[chunker_inputs.contexts(sequence, level, self.settings)],
            ]
            for layer in self.layers:
                inputs = [layer.activations(*inputs)]
            return Chain.without_edge_weights(self.output.scores(*inputs))

        return chain

    def _vectors(self, sequence: Sequence[Node], encoding: np.ndarray) -> np.ndarray:
        tokens = [chunker_inputs.node_tokens(node) for node in sequence]
        symbols = [
            [self._symbol_rows.get(part.label, UNKNOWN) for part in parts]
            for parts in map(chunker_inputs.node_parts, sequence)
        ]
        sizes = [chunker_inputs.node_size(node, self.settings) for node in sequence]
        return self.node.activations(encoding[tokens], self.symbols[symbols], self.sizes[sizes])
