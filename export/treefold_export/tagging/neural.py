"""Adding a neural tagger's graphs to a trained model."""

from collections.abc import Sequence

import numpy as np

from treefold_export.neural.convolutional import (
    forms_input,
    in_context,
    lengths_input,
    neighbours_input,
    word_vectors,
)
from treefold_export.neural.layers import scores_of
from treefold_export.neural.transformer import TransformerGraph
from treefold_export.ops.graph import GraphBuilder, Shape
from treefold_export.tagging.lexicon import add_lexicon
from treefold_reference.neural.convolutional import ConvolutionalEncoder
from treefold_reference.tagging.neural import NeuralTagger
from treefold_trees.model.file import ModelFile


def export_neural_tagger(model: ModelFile, words: Sequence[str], name: str = "tagger") -> None:
    """`words` go into the lexicon."""
    tagger = NeuralTagger(model, name)
    encoder = tagger.encoder
    graph = GraphBuilder("tagger", "Tag scores and encodings of the tokens of whole sentences.")
    if isinstance(encoder, ConvolutionalEncoder):
        vectors = word_vectors(graph, encoder, forms_input(graph, encoder))
        encoding = _in_context(graph, encoder, vectors)
        _add_halves(model, name, tagger, encoder)
    else:
        transformer = TransformerGraph(graph, model, name)
        encoding = transformer.encoding(*transformer.inputs())
    model.add_graph(f"{name}/tagger", _finished(graph, tagger, encoding))
    add_lexicon(model, name, words, encoder.vocabularies.word_rows(words))


def _add_halves(
    model: ModelFile, name: str, tagger: NeuralTagger, encoder: ConvolutionalEncoder
) -> None:
    """The same graph in two parts, so that the first need run only once for each word."""
    shape: Shape = ["tokens", encoder.settings.layers[0].width]
    graph = GraphBuilder("words", "The first layer of the tagger, which sees no context.")
    vectors = word_vectors(graph, encoder, forms_input(graph, encoder))
    graph.output(vectors, "vectors", np.uint8, shape, "Each token alone.")
    model.add_graph(f"{name}/words", graph.build())

    graph = GraphBuilder("context", "The tagger after its first layer.")
    vectors = graph.input("vectors", np.uint8, shape, "From the graph of words.")
    encoding = _in_context(graph, encoder, vectors)
    model.add_graph(f"{name}/context", _finished(graph, tagger, encoding))


def _in_context(graph: GraphBuilder, encoder: ConvolutionalEncoder, vectors: str) -> str:
    neighbours, lengths = neighbours_input(graph, encoder), lengths_input(graph, encoder)
    return in_context(graph, encoder, vectors, neighbours, lengths)


def _finished(graph: GraphBuilder, tagger: NeuralTagger, encoding: str) -> bytes:
    width, tags = tagger.output.weights.shape
    scores = scores_of(graph, tagger.output, [encoding])
    graph.output(scores, "scores", np.float32, ["tokens", tags], "Each tag's score.")
    graph.output(encoding, "encoding", np.uint8, ["tokens", width], "Each token in its context.")
    return graph.build()
