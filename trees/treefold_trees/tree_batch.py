"""Many trees as flat arrays: what every engine returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain
from math import isnan
from typing import Any

import numpy as np

from treefold_trees.tree import ROOT, Span, Tree, head_positions
from treefold_trees.words.escaping import escape_all


@dataclass(frozen=True)
class Analysis:
    """One parse as objects: a tree under `ROOT`, with heads marked."""

    tree: Tree
    score: float
    fallback: bool = False
    details: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class TreeBatch:
    """The parses of a batch, ordered by sentence and best first; each sentence has at least one.

    Tree t owns `tags[tag_offsets[t]:tag_offsets[t + 1]]` and the phrases from
    `phrase_offsets[t]` to `phrase_offsets[t + 1]`. Phrases are in pre-order and the first of each
    tree is its root. Token positions count from the start of the sentence. Words are left out,
    because engines see plain spellings and the output keeps the user's.
    """

    symbols: Sequence[str]  # names for `tags` and `labels`
    sentences: np.ndarray  # (trees,) the input that each tree answers
    scores: np.ndarray  # (trees,) float64, higher is better
    fallbacks: np.ndarray  # (trees,) bool
    tag_offsets: np.ndarray  # (trees + 1,)
    tags: np.ndarray  # (tokens,)
    phrase_offsets: np.ndarray  # (trees + 1,)
    labels: np.ndarray  # (phrases,)
    starts: np.ndarray  # (phrases,)
    ends: np.ndarray  # (phrases,)
    heads: np.ndarray  # (phrases,) position of the head word
    probabilities: np.ndarray | None = None  # (phrases,) NaN where there is none
    details: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # a JSON value per tree

    def __len__(self) -> int:
        return len(self.sentences)

    @classmethod
    def from_analyses(cls, analyses: Sequence[Sequence[Analysis]]) -> "TreeBatch":
        """Pack the parses of each sentence."""
        flat = list(chain.from_iterable(analyses))
        leaves = [analysis.tree.leaves() for analysis in flat]
        nodes = [analysis.tree.phrases() for analysis in flat]
        phrases = list(chain.from_iterable(nodes))
        ids: dict[str, int] = {}
        tags = [ids.setdefault(leaf.label, len(ids)) for leaf in chain.from_iterable(leaves)]
        labels = [ids.setdefault(node.label, len(ids)) for node in phrases]
        probabilities = np.array([node.probability for node in phrases], dtype=float)
        heads: dict[int, int] = {}
        for analysis in flat:
            heads |= head_positions(analysis.tree)
        names = dict.fromkeys(name for analysis in flat for name in analysis.details)
        return cls(
            symbols=list(ids),
            sentences=np.repeat(np.arange(len(analyses)), [len(each) for each in analyses]),
            scores=np.array([analysis.score for analysis in flat], dtype=float),
            fallbacks=np.array([analysis.fallback for analysis in flat], dtype=bool),
            tag_offsets=np.cumsum([0, *map(len, leaves)]),
            tags=np.array(tags, dtype=int),
            phrase_offsets=np.cumsum([0, *map(len, nodes)]),
            labels=np.array(labels, dtype=int),
            starts=np.array([node.span[0] for node in phrases], dtype=int),
            ends=np.array([node.span[1] for node in phrases], dtype=int),
            heads=np.array([heads[id(node)] for node in phrases], dtype=int),
            probabilities=None if np.isnan(probabilities).all() else probabilities,
            details={name: [each.details.get(name) for each in flat] for name in names},
        )

    def tree(self, index: int, words: Sequence[str], offsets: Sequence[Span] | None = None) -> Tree:
        """Build one tree as objects, over its sentence's words and their character offsets."""
        tags = self.tags[self.tag_offsets[index] : self.tag_offsets[index + 1]].tolist()
        leaves = [
            Tree(self.symbols[tag], word=word, position=i, offsets=offsets[i] if offsets else None)
            for i, (tag, word) in enumerate(zip(tags, words, strict=True))
        ]
        own = slice(self.phrase_offsets[index], self.phrase_offsets[index + 1])
        columns = [each[own].tolist() for each in (self.labels, self.starts, self.ends, self.heads)]
        probabilities: list[float | None] = [None] * len(columns[0])
        if self.probabilities is not None:
            probabilities = [None if isnan(p) else p for p in self.probabilities[own].tolist()]
        phrases = list(zip(*columns, probabilities, strict=True))
        # In reverse pre-order, the widest node built at a position is the next phrase's child.
        widest = leaves
        for label, start, end, head_word, probability in reversed(phrases):
            children: list[Tree] = []
            position, head = start, 0
            while position < end:
                if position <= head_word:
                    head = len(children)
                children.append(widest[position])
                position = children[-1].span[1]
            widest[start] = Tree(self.symbols[label], children, head=head, probability=probability)
        return widest[0] if widest else Tree(ROOT)

    def analysis(self, index: int, words: Sequence[str]) -> Analysis:
        details = {name: values[index] for name, values in self.details.items()}
        score, fallback = float(self.scores[index]), bool(self.fallbacks[index])
        return Analysis(self.tree(index, words), score, fallback, details)

    def bracketed(self, sentences: Sequence[Sequence[str]]) -> list[str]:
        """Every tree on one line, without building objects. `sentences` has each input's words."""
        if not len(self):
            return []
        words = escape_all(list(chain.from_iterable(sentences[i] for i in self.sentences.tolist())))
        count = len(words)
        first_token = np.repeat(self.tag_offsets[:-1], np.diff(self.phrase_offsets))
        starts = self.starts + first_token
        closed = np.bincount(self.ends + first_token - 1, minlength=count)
        # Each token is written as: the phrases that it opens, its tag, itself, its closers.
        tag_slots = np.cumsum(np.bincount(starts, minlength=count)) + 3 * np.arange(count)
        phrase_openers, tag_openers = _openers(tuple(self.symbols))
        closers = [")" * (depth + 1) for depth in range(int(closed.max()) + 1)]
        # A tree's last token takes its closer from a second run of them, which ends the line.
        closed[self.tag_offsets[1:] - 1] += len(closers)
        closers += [each + "\n" for each in closers]
        parts = np.empty(len(starts) + 3 * count, dtype=object)
        parts[np.arange(len(starts)) + 3 * starts] = phrase_openers[self.labels]
        parts[tag_slots] = tag_openers[self.tags]
        parts[tag_slots + 1] = _objects(words)
        parts[tag_slots + 2] = _objects(closers)[closed]
        return "".join(parts.tolist())[1:-1].split("\n ")


@lru_cache(maxsize=8)
def _openers(symbols: tuple[str, ...]) -> tuple[np.ndarray, np.ndarray]:
    """How each symbol opens a phrase, and a leaf. A model's batches all have the same symbols."""
    names = escape_all(symbols)
    return _objects([f" ({name}" for name in names]), _objects([f" ({name} " for name in names])


def _objects(strings: list[str]) -> np.ndarray:
    return np.fromiter(strings, dtype=object, count=len(strings))
