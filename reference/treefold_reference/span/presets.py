"""The sizes of a span parser, on the small encoder and on a pretrained one."""

from dataclasses import replace
from itertools import cycle, islice

from treefold_reference.neural.shapes import dilated_encoder
from treefold_trees.settings.encoders import ConvolutionalSettings, Hint
from treefold_trees.settings.span import GIVEN_ROOT, GIVEN_TAG, SpanSettings

WIDTH = 96
LAYERS = 8
_DILATIONS = (1, 1, 2, 4, 1, 8, 2, 4)


def dense_encoder(width: int, layers: int) -> ConvolutionalSettings:
    dilations = (*islice(cycle(_DILATIONS), layers - 1), 1)
    return dilated_encoder(width, 64, dilations, (Hint(GIVEN_TAG, 12), Hint(GIVEN_ROOT, 4)))


SMALL = SpanSettings(
    span_width=48,
    label_width=64,
    # Vectors for lengths would cost a tenth of the parsing time, and the inside sum tells as much.
    length_limits=(),
    phrase_bonus=90,
    longest_piece=200,
    cut_after=((".", "!", "?"), (";", ":", "--", "..."), (",", ")")),
)
LARGE = replace(
    SMALL,
    span_width=192,
    label_width=256,
    length_limits=(*range(1, 13), 14, 16, 19, 23, 28, 35, 45, 60, 85),
)
