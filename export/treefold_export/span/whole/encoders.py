"""Each token's encoding, from either kind of encoder. No sentence here is empty."""

from collections.abc import Sequence

import numpy as np

from treefold_export.neural.convolutional import in_context, word_vectors
from treefold_export.neural.transformer import TransformerGraph
from treefold_export.ops.control import Step, always, block_bounds, bounds_of, in_blocks, loop
from treefold_export.ops.tensor import Tensor, owners, ranges
from treefold_reference.neural.convolutional import ConvolutionalEncoder
from treefold_trees.settings.encoders import ATTENTION_WINDOW, TransformerSettings

_BLOCK = 512  # tokens whose intermediate values fit in cache
_BIT_LENGTHS = [length.bit_length() for length in range(ATTENTION_WINDOW + 1)]


def table_rows(forms: Sequence[Tensor], tokens: Tensor, hints: int) -> Tensor:
    """(tokens, forms + hints)"""
    first, *others = (each.column() for each in [*forms, *[tokens.full(0)] * hints])
    return first.join(*others, axis=1)


def encode_convolutional(encoder: ConvolutionalEncoder, forms: Tensor, offsets: Tensor) -> Tensor:
    if not encoder.attentions:
        return _in_blocks(encoder, forms, offsets, block_bounds(offsets, _BLOCK))
    # Attention pads the sentences of a block, so they should be of about one length.
    lengths, order = offsets.differences().sort()
    tokens, _ = ranges(offsets[order], lengths)
    offsets = lengths.offsets()
    # No sentence is twice as long as another of its block. Both terms only ever rise.
    blocks = offsets[:-1] // _BLOCK + offsets.like(_BIT_LENGTHS)[lengths]
    encoding = _in_blocks(encoder, forms.rows(tokens), offsets, bounds_of(blocks))
    return encoding.rows(tokens.with_values(tokens, tokens.size().range()))


def _in_blocks(
    encoder: ConvolutionalEncoder, forms: Tensor, offsets: Tensor, bounds: Tensor
) -> Tensor:
    """`bounds` says which sentence starts each block."""
    reach = encoder.settings.reach
    steps = np.arange(-reach, reach + 1)
    # Row (reach + 1) × before + after has 1 on the steps that stay inside the sentence.
    before, after = np.divmod(np.arange((reach + 1) ** 2)[:, None], reach + 1)
    inside = offsets.like((steps >= -before) & (steps <= after))
    sentence = owners(offsets)
    places = sentence.size().range()
    kinds = (places - offsets[sentence]).at_most(reach) * (reach + 1)
    kinds += (offsets[1:][sentence] - places - 1).at_most(reach)

    def encode(first_sentence: Tensor, end_sentence: Tensor) -> list[Tensor]:
        first, end = offsets.rows(first_sentence), offsets.rows(end_sentence)
        neighbours = inside.rows(kinds[first:end]) * ((end - first).range().column() + (steps + 1))
        lengths = None
        if encoder.attentions:
            lengths = offsets[first_sentence : end_sentence + 1].differences()
        vectors = word_vectors(forms.graph, encoder, forms[first:end].name)
        name = in_context(forms.graph, encoder, vectors, neighbours.name, lengths)
        return [Tensor(forms.graph, name, np.uint8)]

    return in_blocks(bounds, encode)[0]


def encode_pieces(
    transformer: TransformerGraph,
    settings: TransformerSettings,
    forms: Tensor,
    offsets: Tensor,
    pieces: Tensor,
    starts: Tensor,
    counts: Tensor,
) -> Tensor:
    """Token t has `counts[t]` pieces from `starts[t]`. Windows are as in `WordPieces.windows`."""
    pieces, piece_offsets = _usable(settings, pieces, starts, counts)
    piece_forms, sentence = forms.rows(owners(piece_offsets)), owners(offsets)
    totals, window = piece_offsets[offsets].differences(), settings.window
    even = totals // ((totals + (window - 1)) // window) + settings.most_pieces
    rooms = even.at_most(window)
    no_forms = forms.like([[0] * (len(settings.forms) + len(settings.hints))])

    def encode(token: Tensor) -> Step:
        own, first = sentence.rows(token), piece_offsets.rows(token)
        lasts = piece_offsets[token + 1 : offsets.rows(own + 1) + 1] - first
        lasts = lasts[lasts <= rooms.rows(own)]
        end = first + lasts.rows(-1)
        marked = pieces.like([settings.opening_piece]).join(
            pieces[first:end], [settings.closing_piece]
        )
        rows = no_forms.join(piece_forms[first:end], no_forms)
        marked, rows = (each.op("Unsqueeze", np.array([0])) for each in (marked, rows))
        name = transformer.encoding(marked.name, rows.name, lasts.name)
        encoding = Tensor(forms.graph, name, np.uint8)
        token += lasts.size()
        return Step(token < sentence.size(), [token], [encoding])

    return loop(always(offsets), [offsets.like(0)], encode)[1]


def _usable(
    settings: TransformerSettings, pieces: Tensor, starts: Tensor, counts: Tensor
) -> tuple[Tensor, Tensor]:
    """A token with no pieces gets the unknown one, and one with too many loses its middle."""
    most = settings.most_pieces
    starts = counts.equals(0).where(pieces.size(), starts)
    kept = counts.at_least(1).at_most(most)
    places, token = ranges(starts, kept)
    lost = (counts - kept).at_least(0)[token]
    places = (places - starts[token] >= most // 2).where(places + lost, places)
    return pieces.join([settings.unknown_piece])[places], kept.offsets()
