"""Training the neural supertagger, from gold categories and from a teacher's distributions."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from treefold_reference.neural.learners import TaggerLearner
from treefold_reference.neural.network import Forward
from treefold_reference.neural.tape import Value
from treefold_reference.neural.training_data import Example

WHOLE = 1000  # a share is a number of thousandths
_LOWEST_LOG = -30  # far smaller probabilities would be subnormal, and slow
_SENTENCES_AT_ONCE = 32


class SupertaggerLearner(TaggerLearner):
    """An example's `tags` are categories.

    Its `spans` are (position, share, category): the part of a word's probability that a teacher
    gave to a category other than its best. The parser needs the second and third choices to be
    good too, and a distribution teaches them in fewer passes than a label does.
    """

    def loss(self, forward: Forward, encoding: Value, batch: Sequence[Example]) -> float:
        """Cross-entropy. A category that is too rare to be in `tags` is left out of it."""
        scores = self._scores(forward, encoding)
        rows, columns, shares = self._targets(batch)
        logits = np.maximum(scores.data - scores.data.max(axis=1, keepdims=True), _LOWEST_LOG)
        gradient = np.exp(logits)
        totals = gradient.sum(axis=1)
        gradient *= (np.bincount(rows, shares, len(logits)) / totals).astype(logits.dtype)[:, None]
        gradient[rows, columns] -= shares
        scores.accumulate(gradient)
        return float(shares @ (np.log(totals[rows]) - logits[rows, columns]))

    def noisy_logits(self, examples: Sequence[Example], seed: int) -> Iterator[np.ndarray]:
        """Each example's logits under dropout, which makes them about as unsure as on new text."""
        rng = np.random.default_rng([seed, 2])
        for first in range(0, len(examples), _SENTENCES_AT_ONCE):
            batch = examples[first : first + _SENTENCES_AT_ONCE]
            logits = self._scores(*self.encode(batch, rng)).data
            yield from np.split(
                logits, np.cumsum([len(each.words) for each in batch[:-1]], dtype=int)
            )

    def _scores(self, forward: Forward, encoding: Value) -> Value:
        return forward.affine(f"{self.name}/output", [encoding], skip=1)

    def _targets(self, batch: Sequence[Example]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The token, category and probability of everything that is to be predicted."""
        number, offset, others = self.tags.get, 0, []
        for example in batch:
            others += [(offset + at, number(name, -1), share) for at, share, name in example.spans]
            offset += len(example.words)
        rows, columns, shares = np.array(others, int).reshape(-1, 3).T
        best = [number(name, -1) for name in chain.from_iterable(each.tags for each in batch)]
        shares = np.append(WHOLE - np.bincount(rows, shares, offset), shares) / WHOLE
        rows, columns = np.append(np.arange(offset), rows), np.append(best, columns)
        return rows[columns >= 0], columns[columns >= 0], shares[columns >= 0]
