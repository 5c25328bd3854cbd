"""The sizes of a span parser, on the convolutional encoder and on a pretrained one."""

from dataclasses import dataclass, replace
from itertools import cycle, islice

from treefold_reference.neural.learners import Recipe
from treefold_reference.neural.recipes import DISTILLING
from treefold_reference.neural.shapes import ATTENTION, dilated_encoder
from treefold_trees.settings.encoders import ConvolutionalSettings, Hint
from treefold_trees.settings.span import GIVEN_ROOT, GIVEN_TAG, SpanSettings

JOINED_SHARE = 0.04

SMALL = SpanSettings(
    span_width=32,
    label_width=64,
    # Vectors for lengths would cost a tenth of the parsing time, and the inside sum tells as much.
    length_limits=(),
    # More would find more phrases, but also more that mix two readings.
    phrase_bonus=32,
    longest_piece=200,
    cut_after=((".", "!", "?"), (";", ":", "--", "..."), (",", ")")),
)
LARGE = replace(
    SMALL,
    span_width=192,
    label_width=256,
    length_limits=(*range(1, 13), 14, 16, 19, 23, 28, 35, 45, 60, 85),
)
MEDIUM = replace(LARGE, span_width=96, label_width=128)


@dataclass(frozen=True, kw_only=True)
class Size:
    """A parser on the convolutional encoder."""

    width: int
    layers: int  # those that see context
    dilations: tuple[int, ...]  # repeated as needed, below a last layer that has 1
    word_width: int
    span: SpanSettings
    distilling: Recipe

    def encoder(self) -> ConvolutionalSettings:
        dilations = (*islice(cycle(self.dilations), self.layers - 1), 1)
        hints = Hint(GIVEN_TAG, 12), Hint(GIVEN_ROOT, 4)
        return dilated_encoder(self.width, self.word_width, dilations, hints)


SIZES = {
    "small": Size(
        width=96,
        layers=8,
        dilations=(1, 1, 2, 4, 1, 8, 2, 4),
        word_width=64,
        span=SMALL,
        distilling=DISTILLING,
    ),
    # Attention gains nothing at the small size.
    "medium": Size(
        width=192,
        layers=11,
        dilations=(1, 1, 2, ATTENTION, 4, 1, ATTENTION, 2, 1, ATTENTION),
        word_width=96,
        span=MEDIUM,
        distilling=replace(DISTILLING, hidden_rate_factor=1.3, weight_decay=0.05, form_dropout=0.1),
    ),
}
