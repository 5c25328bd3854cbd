"""The dense tagger and chunker as one differentiable network."""

from collections.abc import Sequence

import numpy as np

from treefold_reference.cascade.bio import Bio
from treefold_reference.cascade.tuned import inputs as chunker_inputs
from treefold_reference.cascade.tuned.examples import Example
from treefold_reference.cascade.tuned.preset import Dropout
from treefold_reference.linear.chain_loss import chain_loss
from treefold_reference.neural.convolutional_training import ConvolutionalLayers
from treefold_reference.neural.forms import numbering
from treefold_reference.neural.network import Forward, Network, Pass
from treefold_reference.neural.tape import Value
from treefold_trees.settings.cascade import DRAFT, NETWORKS, DenseChunkerSettings
from treefold_trees.settings.encoders import UNKNOWN, ConvolutionalSettings

# The share of tags that the chunker sees as the gold tag, and as an unknown one, in training.
_GOLD_TAG_SHARE, _UNKNOWN_TAG_SHARE = 0.25, 0.01
_TABLE_SPREAD = 0.5


class DenseNetwork(Network):
    def __init__(
        self,
        tagger: ConvolutionalSettings,
        chunker: DenseChunkerSettings,
        vocabulary_sizes: Sequence[int],
        rng: np.random.Generator,
    ) -> None:
        super().__init__(rng)
        self._chunker = chunker
        self._bio = Bio(chunker.labels)
        symbols = numbering(chunker.symbols)
        self._tag_symbols = np.array([symbols[tag] for tag in tagger.tags])
        self._encoder = ConvolutionalLayers(self, "tagger", tagger, vocabulary_sizes)
        self.add_layer("tagger/output", self._encoder.names[-1:], len(tagger.tags))
        for name in NETWORKS:
            self._add_chunker(name)

    def parameters_of(self, chunker: str) -> dict[str, np.ndarray]:
        """Those that learn with this chunker. The draft takes the encoder as it is."""
        drafting = chunker == DRAFT
        return {
            name: array
            for name, array in self.parameters.items()
            if name.startswith(DRAFT) == drafting
        }

    def run(
        self,
        batch: Example,
        chunker: str,
        dropout: Dropout,
        rng: np.random.Generator | None,
    ) -> Pass:
        """A chunker's negative log-likelihood, and the tagger's if it learns too.

        Without `rng` there is no noise.
        """
        forward = Forward(self.parameters, rng)
        encoding = self._encoder.encode(
            forward, batch.forms, batch.neighbours, dropout.forms, dropout.tokens
        )
        tag_scores = forward.affine("tagger/output", [encoding], skip=1)
        tags = tag_scores.data.argmax(axis=1)
        if chunker == DRAFT:
            forward = Forward(self.parameters)  # too small to need dropout
            loss, encoding = 0.0, Value(encoding.data)
        else:
            loss = _softmax_loss(tag_scores, batch.tags)

        # The chunker learns from the tagger's own tags, mistakes included.
        symbols = self._tag_symbols[tags]
        if rng is not None:
            draws = rng.random(len(tags))
            symbols = np.where(draws < _GOLD_TAG_SHARE, self._tag_symbols[batch.tags], symbols)
            symbols[draws < _UNKNOWN_TAG_SHARE] = UNKNOWN
        symbols = np.where(batch.node_leaves, symbols[batch.node_leaves - 1], batch.node_symbols)
        scores = self._chunk(forward, chunker, batch, encoding, symbols, dropout)
        edges = np.where(self._bio.allowed, 0, -np.inf).astype(scores.data.dtype)
        chunking = chain_loss(scores.data, edges, self._bio.opening, batch.labels, batch.lengths)
        scores.accumulate(chunking.state_gradient)
        return forward.finish(loss + chunking.loss)

    def _chunk(
        self,
        forward: Forward,
        name: str,
        batch: Example,
        encoding: Value,
        symbols: np.ndarray,
        dropout: Dropout,
    ) -> Value:
        inputs = [
            forward.tape.rows(encoding, batch.node_tokens),
            forward.embed(f"{name}/symbols", symbols),
            forward.embed(f"{name}/sizes", batch.node_sizes),
        ]
        nodes = forward.hidden(f"{name}/node", inputs, dropout.nodes)
        inputs = [
            forward.tape.rows(nodes, batch.windows),
            forward.embed(f"{name}/contexts", batch.contexts),
        ]
        for number in range(len(self._chunker.of_network(name).hidden_widths)):
            inputs = [forward.hidden(f"{name}/layer{number}", inputs, dropout.positions)]
        return forward.affine(f"{name}/output", inputs)

    def _add_chunker(self, name: str) -> None:
        settings = self._chunker.of_network(name)
        width = settings.table_width
        self.add_table(f"{name}/symbols", len(settings.symbols) + 1, width, _TABLE_SPREAD)
        self.add_table(f"{name}/sizes", chunker_inputs.size_count(settings), width, _TABLE_SPREAD)
        self.add_table(
            f"{name}/contexts", chunker_inputs.context_count(settings), 2 * width, _TABLE_SPREAD
        )
        inputs = self._encoder.names[-1:] * chunker_inputs.NODE_TOKENS
        inputs += [f"{name}/symbols"] * chunker_inputs.NODE_SYMBOLS + [f"{name}/sizes"]
        self.add_layer(f"{name}/node", inputs, settings.node_width)
        self.add_boundary(f"{name}/node")
        inputs = [f"{name}/node"] * len(settings.window) + [f"{name}/contexts"]
        for number, width in enumerate(settings.hidden_widths):
            self.add_layer(f"{name}/layer{number}", inputs, width)
            inputs = [f"{name}/layer{number}"]
        self.add_layer(f"{name}/output", inputs, len(self._bio.opening))


def _softmax_loss(scores: Value, gold: np.ndarray) -> float:
    """A CRF without edge weights or constraints: each position is a sequence of its own."""
    labels = scores.data.shape[1]
    edges = np.zeros((labels, labels), dtype=scores.data.dtype)
    result = chain_loss(scores.data, edges, np.ones(labels, dtype=bool), gold, np.ones_like(gold))
    scores.accumulate(result.state_gradient)
    return result.loss
