"""The shape of convolutional encoder that the span parser and the CCG supertagger share."""

from collections.abc import Sequence
from math import gcd

from treefold_trees.settings.encoders import ConvolutionalSettings, EncoderLayer, Form, Hint

ATTENTION = 0  # in place of a dilation
_HEADS = 4
_SPELLINGS = ("shape", "first3", "last2", "last3", "last4")


def dilated_encoder(
    width: int, word_width: int, dilations: Sequence[int], hints: tuple[Hint, ...] = ()
) -> ConvolutionalSettings:
    """A layer on each token alone, and then a residual one for each dilation or `ATTENTION`."""
    return ConvolutionalSettings(
        forms=(Form("folded", word_width), *(Form(name, 16, min_count=5) for name in _SPELLINGS)),
        hints=hints,
        reach=max(dilations),
        layers=(EncoderLayer((0,), width), *(_layer(width, step) for step in dilations)),
    )


def _layer(width: int, dilation: int) -> EncoderLayer:
    if dilation == ATTENTION:
        return EncoderLayer((0,), width, residual=True, kind="attention", heads=gcd(_HEADS, width))
    return EncoderLayer((-dilation, 0, dilation), width, residual=True)
