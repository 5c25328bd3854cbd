"""A neural tagger: an encoder that runs once a sentence, under one linear layer.

It is trained with a parser that reads the same encoding, from which it learns about syntax.
"""

from collections.abc import Sequence

from treefold_reference.linear.chain_crf import Chain
from treefold_reference.neural.convolutional import ConvolutionalEncoder
from treefold_reference.neural.integer import Layer
from treefold_reference.neural.transformer import TransformerEncoder
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import is_pretrained


class NeuralTagger:
    def __init__(self, model: ModelFile, name: str = "tagger") -> None:
        self.encoder = (
            TransformerEncoder(model, name)
            if is_pretrained(model, name)
            else ConvolutionalEncoder(model, name)
        )
        self.tags = self.encoder.settings.tags
        self.output = Layer.load(model, f"{name}/output")
        if len(self.output.bias) != len(self.tags):
            raise model.damaged("its tagger does not score the tags that are listed")

    def chain(self, words: Sequence[str]) -> Chain:
        return Chain.without_edge_weights(self.output.scores(self.encoder.encode(words)))
