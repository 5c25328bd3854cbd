"""Spans that must be constituents, as rows of (first token, token after the last) in a batch."""

import numpy as np

from treefold_runtime.ccg.maxent import MaxentTagger
from treefold_runtime.ccg.tokens import GRID, Tokens
from treefold_runtime.ragged import ranges, ranks_within
from treefold_trees.settings.ccg import Marks

_OUTSIDE_CHUNK, _BEGINS_CHUNK, _INSIDE_CHUNK = range(3)


def punctuation_spans(tokens: Tokens, marks: Marks) -> np.ndarray:
    starts = tokens.offsets[:-1]
    ends = tokens.offsets[1:] - tokens.among(marks.final)[tokens.offsets[1:] - 1]
    spans = []
    is_cut = tokens.among(marks.separators)
    for opener, closer in marks.pairs:
        opens, closes = tokens.among([opener]), tokens.among([closer])
        places = (opens | closes).nonzero()[0]
        first, last, sentence = places[:-1], places[1:], tokens.sentence[places]
        is_pair = opens[first] & closes[last] & (sentence[:-1] == sentence[1:])
        if opener == closer:
            is_pair &= ranks_within(sentence)[:-1] % 2 == 0
        first, last = first[is_pair], last[is_pair]
        spans.append((first + 1, last))
        is_cut[ranges(first, last - first)] = False
    cuts = is_cut.nonzero()[0]
    cuts = cuts[cuts < ends[tokens.sentence[cuts]]]
    divided = np.unique(tokens.sentence[cuts])
    firsts, lasts = np.append(starts[divided], cuts + 1), np.append(cuts, ends[divided])
    firsts, lasts = np.hstack([*spans, (np.sort(firsts), np.sort(lasts))])
    lasts -= tokens.among([*marks.final, *marks.commas])[lasts - 1]
    return np.stack([np.append(starts, firsts), np.append(ends, lasts)], axis=1)


def chunk_spans(tokens: Tokens, chunker: MaxentTagger, cutoff: int) -> np.ndarray:
    token, label, probability = chunker.marginals(tokens, cutoff)
    table = np.zeros((len(tokens), chunker.label_count))
    table[token, label] = np.rint(probability * GRID)
    labels = table.argmax(axis=1)
    in_chunk = labels != _OUTSIDE_CHUNK
    continues = (labels == _INSIDE_CHUNK) & (tokens.position > 0) & np.roll(in_chunk, 1)
    starts = (in_chunk & ~continues).nonzero()[0]
    ends = (in_chunk & ~np.roll(continues, -1)).nonzero()[0] + 1
    return np.stack([starts, ends], axis=1)
