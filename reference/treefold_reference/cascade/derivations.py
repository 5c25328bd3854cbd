"""The tree of derivations that the searches explore: PerformChunking and UpdateSequence.

The paper leaves two cases open. Here, a level of several symbols must chunk something, so the
labelling that is all O is no hypothesis there; on a single symbol it ends the derivation. And a
derivation that goes on for `most_stalls` levels in a row without getting shorter, or for
`most_levels` in all, is cut off as a fallback: its symbols become the children of the root. So is
one that shortens too slowly, whose level times its length passes `most_work` times the words.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from treefold_reference.cascade.bio import Bio
from treefold_reference.levels import Node, apply_chunks, tagged_sequence
from treefold_reference.linear.chain_crf import Chain, Hypothesis, best_sequences
from treefold_trees.heads import HeadRules
from treefold_trees.settings.cascade import SearchLimits


@dataclass(frozen=True)
class Derivation:
    sequence: Sequence[Node] = ()  # empty until the words are tagged
    score: float = 0.0  # the log of equation 1
    ranks: tuple[int, ...] = ()  # which hypothesis each level took; 0 is its best
    stalls: int = 0
    complete: bool = False
    fallback: bool = False

    @property
    def order(self) -> tuple[float, int, tuple[int, ...]]:
        """Lower is better. Of two equal scores, fewer levels win, then earlier hypotheses."""
        return -self.score, len(self.ranks), self.ranks


@dataclass(frozen=True)
class Derivations:
    """How one sentence's derivations continue."""

    words: Sequence[str]
    tagset: Sequence[str]
    tagging: Callable[[Sequence[str]], Chain]
    chunking: Callable[[Sequence[Node], int], Chain]
    bio: Bio
    rules: HeadRules
    limits: SearchLimits
    beam: int  # the most hypotheses that a chunker gives
    tag_beam: int  # and the tagger

    def start(self, tags: Sequence[str] | None = None) -> Derivation:
        if tags is None:
            return Derivation()
        return Derivation(tagged_sequence(self.words, tags), ranks=(0,))

    def hypotheses(self, derivation: Derivation, bound: float) -> list[Hypothesis]:
        """PerformChunking: the best labellings that keep the derivation's score up to `bound`."""
        sequence, level = derivation.sequence, len(derivation.ranks)
        if not sequence:  # section 5: the tagger is the bottom level
            return best_sequences(self.tagging(self.words), bound, self.tag_beam)
        chain = self.bio.constrain(self.chunking(sequence, level))
        found = best_sequences(chain, bound - derivation.score, self.beam + 1)
        return [each for each in found if any(each.labels) or len(sequence) == 1][: self.beam]

    def successors(self, derivation: Derivation, bound: float) -> list[Derivation]:
        """One more level, best first: at most `beam` derivations, each scoring at least `bound`."""
        hypotheses = self.hypotheses(derivation, bound)
        if not derivation.sequence:
            return [self._tagged(each, rank) for rank, each in enumerate(hypotheses)]
        sequence, level, result = derivation.sequence, len(derivation.ranks), []
        for rank, hypothesis in enumerate(hypotheses):
            chunks = self.bio.decode(hypothesis.labels)
            updated = apply_chunks(sequence, chunks, level, self.rules)
            stalls = derivation.stalls + 1 if len(updated) == len(sequence) else 0
            spent = (
                stalls >= self.limits.most_stalls
                or level >= self.limits.most_levels
                or level * len(sequence) > self.limits.most_work * len(self.words)
            )
            score, ranks = derivation.score + hypothesis.log_probability, (*derivation.ranks, rank)
            fallback = spent and bool(chunks)
            complete = fallback or not chunks
            result.append(Derivation(updated, score, ranks, stalls, complete, fallback))
        return result

    def _tagged(self, tagging: Hypothesis, rank: int) -> Derivation:
        sequence = tagged_sequence(self.words, [self.tagset[y] for y in tagging.labels])
        return Derivation(sequence, tagging.log_probability, (rank,))
