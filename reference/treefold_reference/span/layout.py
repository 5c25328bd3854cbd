"""Where the fenceposts and spans of a training batch are, and what is to be learned about them."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from treefold_reference.neural.training_data import Example


class Layout(NamedTuple):
    """Fenceposts are the gaps before, between and after tokens. Spans go by start, then by end."""

    around: np.ndarray  # (fenceposts, 2) the tokens on each side, from 1; 0 is the boundary
    starts: np.ndarray  # (spans,) fenceposts
    ends: np.ndarray
    targets: np.ndarray  # (spans,) the probability that each is a phrase
    gold: np.ndarray  # (phrases,) spans
    labels: list[str]  # of the phrases


def layout_of(batch: Sequence[Example], longest: int) -> Layout:
    """Spans of more than `longest` tokens are left out."""
    lengths = np.array([len(example.words) for example in batch])
    first_posts = (lengths + 1).cumsum() - (lengths + 1)
    sentences = np.arange(len(batch)).repeat(lengths + 1)
    posts = np.arange(len(sentences))
    before = posts - first_posts[sentences]
    after = lengths[sentences] - before
    previous = posts - sentences
    around = np.stack([previous * (before > 0), (previous + 1) * (after > 0)], axis=1)

    counts = np.minimum(after, longest)
    first_spans = counts.cumsum() - counts
    starts = posts.repeat(counts)
    ends = starts + 1 + np.arange(len(starts)) - first_spans[starts]
    phrases = [
        (first + start, end - start, label)
        for first, example in zip(first_posts.tolist(), batch, strict=True)
        for start, end, label in example.spans
        if end - start <= longest
    ]
    opening, widths = (np.array([each[i] for each in phrases], dtype=int) for i in range(2))
    gold = first_spans[opening] + widths - 1

    targets = np.zeros(len(starts), np.float32)
    targets[gold] = 1
    soft_targets = [example.soft_targets for example in batch]
    numbers = np.fromiter(chain.from_iterable(chain.from_iterable(soft_targets)), dtype=int)
    start, end, percent = numbers.reshape(-1, 3).T
    opening = first_posts.repeat(list(map(len, soft_targets))) + start
    targets[first_spans[opening] + end - start - 1] = percent / 100
    return Layout(around, starts, ends, targets, gold, [label for *_, label in phrases])
