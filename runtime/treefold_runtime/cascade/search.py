"""The search over levels: all surviving derivations of all sentences advance together."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from treefold_runtime.cascade.hypotheses import ScoreTally, best_hypothesis, top_hypotheses
from treefold_runtime.cascade.scorers import BatchScorer, Earlier, Scorers
from treefold_runtime.chain.top import Paths
from treefold_runtime.nodes import Nodes, Sequences
from treefold_runtime.ragged import (
    best_of_groups,
    lengths_of,
    offsets_of,
    ranges,
    ranks_within,
    row_slices,
)
from treefold_runtime.tagging.tokens import Tokens
from treefold_trees.settings.cascade import SearchLimits

_POSITIONS_AT_ONCE = 30_000


class Finished(NamedTuple):
    """Complete derivations. A sentence's go by number of levels, then by their ranks."""

    sequences: Sequences
    sentences: np.ndarray
    scores: np.ndarray
    fallbacks: np.ndarray

    def take(self, rows: np.ndarray) -> "Finished":
        return Finished(self.sequences.take(rows), *(column[rows] for column in self[1:]))

    @classmethod
    def join(cls, parts: Sequence["Finished"]) -> "Finished":
        if len(parts) == 1:
            return parts[0]
        sequences, *columns = zip(*parts, strict=True)
        return cls(Sequences.join(sequences), *map(np.concatenate, columns))


@dataclass
class Search:
    """One batch's search. Tags are numbered first among the symbols, in the tagger's order."""

    scorers: Scorers
    scorer: BatchScorer
    tokens: Tokens
    given_tags: np.ndarray | None
    nodes: Nodes
    label_symbols: np.ndarray  # the symbol of the chunk that each B label begins
    limits: SearchLimits

    def greedy(self) -> Finished:
        """Beam 1: one derivation a sentence, in the sentences' order."""
        offsets = self.tokens.offsets
        sentences = np.arange(len(offsets) - 1)
        tally = ScoreTally(len(sentences))
        tags, lengths = self.given_tags, lengths_of(offsets)
        if tags is None:
            states, edges = self.scorer.tag_scores(), self.scorers.edges(0)
            tags = best_hypothesis(states, offsets, edges, 0)
            tally.add(sentences, states, tags, lengths, edges)
        sequences = Sequences(self.nodes.add_leaves(tags, np.arange(len(tags))), offsets)
        stalls = np.zeros_like(sentences)
        parts, level, earlier = [], 0, None
        while True:
            level += 1
            states = self.scorer.chunk_scores(sequences, level, earlier)
            edges = self.scorers.edges(level)
            labels = best_hypothesis(states, sequences.offsets, edges, level)
            tally.add(sentences, states, labels, lengths_of(sequences.offsets), edges)
            stalls, complete, fallbacks = self._outcome(
                labels, sequences.offsets, sentences, stalls, level
            )
            sequences, origins = self._apply(sequences, labels, level)
            done = complete.nonzero()[0]
            if len(done):
                level_end = Finished(sequences, sentences, np.zeros(len(sentences)), fallbacks)
                if len(done) == len(sentences):
                    parts.append(level_end)
                    break
                parts.append(level_end.take(done))
                going = (~complete).nonzero()[0]
                origins = Sequences(origins, sequences.offsets).take(going).nodes
                sequences = sequences.take(going)
                sentences, stalls = sentences[going], stalls[going]
            earlier = Earlier(states, origins)
        finished = Finished.join(parts)
        if len(parts) > 1:
            finished = finished.take(finished.sentences.argsort())
        return finished._replace(scores=tally.totals())

    def beam(self, beam: int, width: int, margin: float, bounds: np.ndarray | None) -> Finished:
        """Keep `beam` hypotheses a sequence and `width` sequences a sentence, on each level.

        Derivations over `margin` below their level's best are dropped, but never that of beam 1.
        `bounds` are scores that each sentence's best derivation reaches: they are raised as
        derivations finish, and all below them is dropped. With None, every derivation is wanted.
        """
        count = len(self.tokens.offsets) - 1
        floors = np.full(count, -np.inf) if bounds is None else bounds
        sequences, sentences, scores = self._tag(beam, margin, floors)
        firsts, stalls = ranks_within(sentences) == 0, np.zeros_like(sentences)
        parts, level = [], 0
        while len(sentences):
            level += 1
            paths, gains = self._expand(sequences, level, beam, floors[sentences] - scores, margin)
            if not len(gains):
                break
            sentences, scores = sentences[paths.rows], scores[paths.rows] + gains
            firsts = firsts[paths.rows] & (ranks_within(paths.rows) == 0)
            stalls, complete, fallbacks = self._outcome(
                paths.labels, paths.offsets, sentences, stalls[paths.rows], level
            )
            kept = firsts | (scores >= _highest(scores, sentences, count)[sentences] - margin)
            if bounds is not None:
                np.maximum.at(floors, sentences[kept & complete], scores[kept & complete])
            kept &= scores >= floors[sentences]
            rivals = (kept & ~complete).nonzero()[0]
            kept &= complete | firsts
            kept[rivals[best_of_groups(sentences[rivals], -scores[rivals], width)]] = True

            done, going = (kept & complete).nonzero()[0], (kept & ~complete).nonzero()[0]
            if len(done):
                ended = self._follow(sequences, paths.take(done), level)
                parts.append(Finished(ended, sentences[done], scores[done], fallbacks[done]))
            sequences = self._follow(sequences, paths.take(going), level)
            sentences, scores, firsts, stalls = (
                a[going] for a in (sentences, scores, firsts, stalls)
            )
        return Finished.join(parts)

    def _tag(
        self, beam: int, margin: float, floors: np.ndarray
    ) -> tuple[Sequences, np.ndarray, np.ndarray]:
        """The taggings that start the search, the sentence of each, and its score."""
        offsets = self.tokens.offsets
        if self.given_tags is not None:
            paths = Paths(np.arange(len(floors)), self.given_tags, offsets)
            scores = np.zeros(len(floors))
        else:
            beam = min(beam, self.limits.tag_beam or beam)
            states, edges = self.scorer.tag_scores(), self.scorers.edges(0)
            paths, scores = top_hypotheses(
                states, np.arange(len(states)), offsets, edges, 0, beam, floors, margin
            )
            best = _highest(scores, paths.rows, len(floors))
            kept = (scores >= np.maximum(best - margin, floors)[paths.rows]).nonzero()[0]
            paths, scores = paths.take(kept), scores[kept]
        tokens = ranges(offsets[paths.rows], lengths_of(paths.offsets))
        leaves = self.nodes.add_leaves(paths.labels, tokens)
        return Sequences(leaves, paths.offsets), paths.rows, scores

    def _expand(
        self, sequences: Sequences, level: int, beam: int, floors: np.ndarray, margin: float
    ) -> tuple[Paths, np.ndarray]:
        """PerformChunking on every sequence, a bounded number of positions at a time."""
        found = []
        for rows in row_slices(sequences.offsets, _POSITIONS_AT_ONCE):
            part = sequences.part(rows)
            scored, edges = self.scorer.rival_scores(part, level), self.scorers.edges(level)
            paths, gains = top_hypotheses(
                *scored, part.offsets, edges, level, beam, floors[rows], margin
            )
            found.append((paths.rows + rows.start, paths.labels, lengths_of(paths.offsets), gains))
        parents, labels, lengths, gains = map(np.concatenate, zip(*found, strict=True))
        return Paths(parents, labels, offsets_of(lengths)), gains

    def _outcome(
        self,
        labels: np.ndarray,
        offsets: np.ndarray,
        sentences: np.ndarray,
        stalls: np.ndarray,
        level: int,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each derivation's stalls in a row, whether it ends here, and whether as a fallback."""
        highest = np.maximum.reduceat(labels, offsets[:-1])
        shortens = highest >= len(self.label_symbols)  # it has an I label
        stalls = np.where(shortens, 0, stalls + 1)
        chunked = highest > 0
        spent = (stalls >= self.limits.most_stalls) | (level >= self.limits.most_levels)
        if level > self.limits.most_work:  # no sequence is longer than its sentence
            words = lengths_of(self.tokens.offsets)[sentences]
            spent |= level * lengths_of(offsets) > self.limits.most_work * words
        fallbacks = chunked & spent
        return stalls, fallbacks | ~chunked, fallbacks

    def _follow(self, sequences: Sequences, paths: Paths, level: int) -> Sequences:
        return self._apply(sequences.take(paths.rows), paths.labels, level)[0]

    def _apply(
        self, sequences: Sequences, labels: np.ndarray, level: int
    ) -> tuple[Sequences, np.ndarray]:
        """UpdateSequence on every sequence, and the old position of each new one."""
        opening = np.ones(len(labels) + 1, dtype=bool)
        np.less(labels, len(self.label_symbols), out=opening[:-1])
        openers = opening.nonzero()[0]
        chunks = labels[openers[:-1]].nonzero()[0]
        if not len(chunks):
            return sequences, openers[:-1]
        starts = openers[chunks]
        symbols = self.label_symbols[labels[starts]]
        return self.nodes.chunk(sequences, starts, openers[chunks + 1] - starts, symbols, level)


def _highest(scores: np.ndarray, sentences: np.ndarray, count: int) -> np.ndarray:
    highest = np.full(count, -np.inf)
    np.maximum.at(highest, sentences, scores)
    return highest
