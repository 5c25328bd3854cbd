"""The maximum entropy tagger of section 2, which gives supertags and NP chunks.

P(label | words, tags, the two labels before) is log-linear. As in the C&C tagger, only the labels
in the tag dictionary compete, and the forward pass drops histories far below the best.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from treefold_reference.ccg.features import GRID_BITS, OUTSIDE, Encoded, LinearModel
from treefold_reference.linear.grid import to_grid
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import Layout, MaxentLayout

REACH = 2


@dataclass(frozen=True)
class TagDictionary:
    """Row w lists the labels seen with word w; the rows of the tags follow those of the words."""

    word_counts: np.ndarray
    offsets: np.ndarray
    labels: np.ndarray

    def allowed(self, word: int, tag: int, cutoff: int) -> np.ndarray:
        row = word if self.word_counts[word] >= cutoff else len(self.word_counts) + tag
        return self.labels[self.offsets[row] : self.offsets[row + 1]]


@dataclass(frozen=True)
class MaxentTagger:
    """The label before the first word is `label_count`."""

    context: LinearModel
    history: LinearModel
    dictionary: TagDictionary
    label_count: int
    forward_beam: float

    @classmethod
    def load(cls, model: ModelFile, name: str) -> "MaxentTagger":
        arrays = [model.array(f"{name}/{part}") for part in ("word_counts", "offsets", "labels")]
        own, layout = model.settings(MaxentLayout, name), Layout.of(model)
        context, history = (
            LinearModel.load(model, part, layout.templates.get(part, ()))
            for part in (f"{name}/context", f"{name}/history")
        )
        return cls(context, history, TagDictionary(*arrays), own.label_count, own.forward_beam)

    def save(self, model: ModelFile, name: str) -> None:
        model.add_settings(name, MaxentLayout(self.label_count, self.forward_beam))
        self.context.save(model, f"{name}/context")
        self.history.save(model, f"{name}/history")
        for part, array in vars(self.dictionary).items():
            model.add_array(f"{name}/{part}", array.astype(np.int32))

    def marginals(self, sentence: Encoded, cutoff: int) -> np.ndarray:
        """P(label at each word | sentence), by forward-backward over pairs of labels.

        alpha[i](b, c) = sum over a of alpha[i - 1](a, b) P(c | a, b)
        beta[i - 1](a, b) = sum over c of P(c | a, b) beta[i](b, c)
        """
        allowed = [
            self.dictionary.allowed(word, tag, cutoff)
            for word, tag in zip(sentence.words, sentence.tags, strict=True)
        ]
        steps = []
        before_last = last = np.array([self.label_count])
        alpha = np.ones(1)
        for labels, context in zip(allowed, self._context_scores(sentence, allowed), strict=True):
            atoms = {"label": labels, "label-1": last[:, None], "label-2": before_last[:, None]}
            scores = context + self.history.scores(atoms)
            transitions = np.exp(scores - scores.max(axis=1, keepdims=True))
            transitions /= transitions.sum(axis=1, keepdims=True)
            lasts, groups = np.unique(last, return_inverse=True)
            pairs = np.zeros((len(lasts), len(labels)))
            np.add.at(pairs, groups, alpha[:, None] * transitions)
            kept = pairs >= self.forward_beam * pairs.max()
            steps.append((labels, transitions, groups, pairs, kept))
            rows, columns = kept.nonzero()
            before_last, last, alpha = lasts[rows], labels[columns], pairs[kept]
        marginals = np.zeros((len(steps), self.label_count))
        beta = np.ones(len(alpha))
        for position, (labels, transitions, groups, pairs, kept) in reversed(
            list(enumerate(steps))
        ):
            following = np.zeros_like(pairs)
            following[kept] = beta
            marginals[position, labels] = (pairs * following).sum(axis=0)
            beta = (transitions * following[groups]).sum(axis=1)
        return marginals / marginals.sum(axis=1, keepdims=True)

    def log_marginals(self, sentence: Encoded, cutoff: int) -> np.ndarray:
        """Rounded to the grid, so that every engine gets the same values."""
        with np.errstate(divide="ignore"):
            return to_grid(np.log(self.marginals(sentence, cutoff)), GRID_BITS)

    def _context_scores(self, sentence: Encoded, allowed: list[np.ndarray]) -> list[np.ndarray]:
        counts = [len(labels) for labels in allowed]
        atoms = {name: values.repeat(counts) for name, values in window_atoms(sentence).items()}
        scores = self.context.scores({**atoms, "label": np.concatenate(allowed)})
        return np.split(scores, np.cumsum(counts[:-1], dtype=int))


def window_atoms(sentence: Encoded) -> Mapping[str, np.ndarray]:
    """`word-2` to `word+2` and `tag-2` to `tag+2`, for each position."""
    atoms, edge = {}, [OUTSIDE] * REACH
    for name, ids in (("word", sentence.words), ("tag", sentence.tags)):
        padded = np.array(edge + ids + edge)
        for shift in range(-REACH, REACH + 1):
            atoms[f"{name}{shift:+}"] = padded[REACH + shift :][: len(ids)]
    return atoms
