"""Forward-backward for the maximum entropy taggers, one position of every sentence at a time."""

import numpy as np

from treefold_runtime.ccg.tokens import Linear, Tokens
from treefold_runtime.ragged import offsets_of, owners, ranges, row_slices
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.ccg import Layout, MaxentLayout

_TOKENS_AT_ONCE = 4000
_REACH = 2


class MaxentTagger:
    def __init__(self, model: ModelFile, layout: Layout, name: str) -> None:
        self._context = Linear(model, layout, f"{name}/context")
        self._history = Linear(model, layout, f"{name}/history")
        self._word_counts = model.array(f"{name}/word_counts")
        self._offsets = model.array(f"{name}/offsets").astype(np.intp)
        self._labels = model.array(f"{name}/labels").astype(np.intp)
        own = model.settings(MaxentLayout, name)
        self.label_count, self._beam = own.label_count, own.forward_beam

    def marginals(self, tokens: Tokens, cutoff: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Token, label and probability of all that the dictionary allows, by token and label."""
        is_frequent = self._word_counts[tokens.words] >= cutoff
        rows = np.where(is_frequent, tokens.words, len(self._word_counts) + tokens.tags)
        counts = self._offsets[rows + 1] - self._offsets[rows]
        token, labels = owners(counts), self._labels[ranges(self._offsets[rows], counts)]
        window = {
            f"{name}{shift:+}": (tokens.shifted(column, shift), token)
            for name, column in (("word", tokens.words), ("tag", tokens.tags))
            for shift in range(-_REACH, _REACH + 1)
        }
        scores = self._context(label=labels, **window)
        masses, firsts = np.zeros(len(labels)), offsets_of(counts)
        for part in row_slices(tokens.offsets, _TOKENS_AT_ONCE):
            starts, lengths = tokens.offsets[part], tokens.lengths[part]
            self._forward_backward(starts, lengths, firsts, labels, scores, masses)
        return token, labels, masses / np.bincount(token, masses)[token]

    def _forward_backward(
        self,
        starts: np.ndarray,
        lengths: np.ndarray,
        firsts: np.ndarray,
        labels: np.ndarray,
        scores: np.ndarray,
        masses: np.ndarray,
    ) -> None:
        """A state is a sentence and its last two labels; an arc adds one candidate to a state."""
        sentence = np.arange(len(starts))
        alpha: np.ndarray = np.ones(len(starts))
        before_last = last = np.full(len(starts), self.label_count)
        steps = []
        for position in range(lengths.max()):
            going = (lengths[sentence] > position).nonzero()[0]
            token = starts[sentence[going]] + position
            counts = firsts[token + 1] - firsts[token]
            arc_starts, source = offsets_of(counts)[:-1], going.repeat(counts)
            candidate = ranges(firsts[token], counts)
            history = {"label-1": (last, source), "label-2": (before_last, source)}
            transitions = scores[candidate] + self._history(label=labels[candidate], **history)
            transitions = np.exp(
                transitions - np.maximum.reduceat(transitions, arc_starts).repeat(counts)
            )
            transitions /= np.add.reduceat(transitions, arc_starts).repeat(counts)
            # States that agree in their sentence and last label lead to the same new states.
            keys = sentence[going] * (self.label_count + 1) + last[going]
            _, leaders, groups = np.unique(keys, return_index=True, return_inverse=True)
            target = ranges(offsets_of(counts[leaders])[groups], counts)
            reached = np.bincount(target, alpha[source] * transitions)
            origin = going[leaders].repeat(counts[leaders])
            peaks = np.zeros(len(starts))
            np.maximum.at(peaks, sentence[origin], reached)
            is_kept = reached >= self._beam * peaks[sentence[origin]]
            chosen = ranges(firsts[token[leaders]], counts[leaders])[is_kept]
            live = is_kept[target]
            arcs = source[live], (is_kept.cumsum() - 1)[target[live]], transitions[live]
            origin, is_final = origin[is_kept], lengths[sentence] <= position
            sentence, before_last, last = sentence[origin], last[origin], labels[chosen]
            alpha = reached[is_kept]
            steps.append((arcs, is_final, chosen, alpha))
        beta = np.ones(len(alpha))
        for (source, target, transitions), is_final, chosen, alpha in reversed(steps):
            np.add.at(masses, chosen, alpha * beta)
            beta = np.bincount(source, transitions * beta[target], len(is_final)) + is_final
