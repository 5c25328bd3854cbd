"""Training levels that follow a parser's own attempt, mistakes included.

On gold levels alone the classifiers never see what comes after a mistake, and a parse that has made
one tends to stop. Here the right chunks are worked out for whatever sequence the attempt reached.
"""

from collections.abc import Mapping, Sequence

from treefold_reference.levels import (
    Chunk,
    Level,
    Node,
    apply_chunks,
    chunked_phrases,
    tree_to_levels,
)
from treefold_trees.heads import HeadRules
from treefold_trees.tree import Span, Tree


def corrected_levels(gold: Tree, attempt: Tree, rules: HeadRules) -> list[Level]:
    """The attempt's sequences with their right chunks, then the right way on from the last."""
    chains: dict[Span, list[str]] = {}
    for phrase in reversed(chunked_phrases(gold)):
        chains.setdefault(phrase.span, []).append(phrase.label)
    sequences = [level.sequence for level in tree_to_levels(attempt, rules)]
    if len(attempt.children) > 1:
        del sequences[-1]  # the root of a partial parse was never chunked
    levels = [Level(sequence, _right_chunks(sequence, chains)) for sequence in sequences]
    while levels[-1].chunks:
        sequence = apply_chunks(*levels[-1], len(levels), rules)
        levels.append(Level(sequence, _right_chunks(sequence, chains)))
    return levels


def _right_chunks(sequence: Sequence[Node], chains: Mapping[Span, list[str]]) -> list[Chunk]:
    """The innermost gold phrases that can still be built.

    `chains` has the gold labels of each span, lowest first, and inner spans before outer ones.
    """
    starts = {node.span[0]: place for place, node in enumerate(sequence)}
    ends = {node.span[1]: place for place, node in enumerate(sequence, 1)}
    chunks: list[Chunk] = []
    for (first, last), chain in chains.items():
        if first not in starts or last not in ends:
            continue
        start, end = starts[first], ends[last]
        # Spans come right to left, so only the latest chunk can lie inside this one.
        if chunks and chunks[-1].start < end:
            continue
        if end - start > 1 or sequence[start].is_leaf:
            chunks.append(Chunk(start, end, chain[0]))
        elif sequence[start].label in chain:
            built = len(chain) - chain[::-1].index(sequence[start].label)
            chunks += [Chunk(start, end, label) for label in chain[built : built + 1]]
    return chunks[::-1]
