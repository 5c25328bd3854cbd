"""The shape of dense encoder that the span parser and the CCG supertagger share."""

from collections.abc import Sequence

from treefold_trees.settings.encoders import ConvolutionalSettings, EncoderLayer, Form, Hint

_SPELLINGS = ("shape", "first3", "last2", "last3", "last4")


def dilated_encoder(
    width: int, word_width: int, dilations: Sequence[int], hints: tuple[Hint, ...] = ()
) -> ConvolutionalSettings:
    """A layer on each token alone, and then a residual one for each dilation."""
    return ConvolutionalSettings(
        forms=(Form("folded", word_width), *(Form(name, 16, min_count=5) for name in _SPELLINGS)),
        hints=hints,
        reach=max(dilations),
        layers=(
            EncoderLayer((0,), width),
            *(EncoderLayer((-step, 0, step), width, residual=True) for step in dilations),
        ),
    )
