"""What a manifest says about a span parser, and the options of parsing with one."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

from treefold_trees.model.manifest import Positive

# Span scores are log odds, in whole multiples of 1 / SCORE_UNITS, and never beyond LARGEST_SCORE.
SCORE_UNITS = 128
LARGEST_SCORE = 24 * SCORE_UNITS
LOG_BITS = 20  # logarithms are rounded to this many binary places, so that their sums are exact
# The hints of the encoder, in order.
GIVEN_TAG, GIVEN_ROOT = "given_tag", "given_root"

Chain = Annotated[tuple[str, ...], Meta(min_length=1)]


@dataclass(frozen=True, kw_only=True)
class SpanSettings:
    """A chain is the labels of all the phrases over one span, from the top down."""

    span_width: Positive
    label_width: Positive
    length_limits: tuple[int, ...]  # a span's length class is the count of these below its length
    phrase_bonus: Annotated[int, Meta(ge=-LARGEST_SCORE, le=LARGEST_SCORE)]
    longest_piece: Annotated[int, Meta(ge=2, le=255)]  # a longer sentence is cut
    cut_after: tuple[tuple[str, ...], ...]  # the tokens to cut after, the best kind first
    single_root: bool = True  # whether every sentence is a phrase
    chains: tuple[Chain, ...] = ()
    # Chains as they are written with function tags, each with the place of its plain chain.
    functions: tuple[tuple[int, Chain], ...] = ()


@dataclass(frozen=True, kw_only=True)
class SpanOptions:
    nbest: int = 1
    root: str = ""
    function_tags: bool = False
