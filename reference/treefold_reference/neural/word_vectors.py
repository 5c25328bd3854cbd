"""A pretrained encoder's word vectors, as a start for the small encoder's table of words.

A word's row is its own learned vector plus a learned projection of its frozen, pretrained one. The
two are added up when the table is saved, so parsing costs the same as without them.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np

from treefold_reference.neural.network import Forward, Network
from treefold_reference.neural.tape import Value
from treefold_trees.settings.encoders import UNKNOWN, Form
from treefold_trees.words.word_forms import word_form

_GAIN = 0.3
_LEAST_SPREAD = 1e-6


class VectorSource(Protocol):
    def whole_words(self) -> list[str]:
        """The words that are one word piece."""
        ...

    def word_vectors(self, words: Sequence[str]) -> np.ndarray:
        """(words, width): the mean of the vectors of each word's pieces."""
        ...


class WordVectors:
    """`listed` are the values of `form` that training gives a row. `values` adds to them the
    source's own words in the same script, which are then known without having been seen.
    """

    def __init__(
        self, source: VectorSource, form: Form, listed: Sequence[str], counts: Counter[str]
    ) -> None:
        value_of, letters = word_form(form.name), set("".join(counts))
        whole = [word for word in source.whole_words() if set(word) <= letters]
        spellings: dict[str | None, str] = {}
        for word in [*(word for word, _ in counts.most_common()), *whole]:
            spellings.setdefault(value_of(word) or "", word)
        known_unseen = dict.fromkeys(value_of(word) or "" for word in whole)
        self.values = list(dict.fromkeys([*listed, *known_unseen]))
        self._seen = 1 + len(listed)
        self._is_known_unseen = np.array([False, *(each in known_unseen for each in self.values)])
        vectors = source.word_vectors([spellings[value] for value in self.values])
        vectors -= vectors.mean(axis=0)
        vectors /= max(vectors.std(), _LEAST_SPREAD)
        self._vectors = np.vstack([np.zeros_like(vectors[:1]), vectors])

    def add_projection(self, network: Network, table: str) -> None:
        self._table, self._layer = table, f"{table}/projection"
        network.widths[f"{table}/pretrained"] = self._vectors.shape[1]
        network.add_layer(self._layer, [f"{table}/pretrained"], network.widths[table], _GAIN)

    def projected(self, forward: Forward, rows: np.ndarray, is_hidden: np.ndarray) -> Value:
        """A hidden word keeps its pretrained vector only if an unseen word would have had one."""
        rows = np.where(is_hidden & ~self._is_known_unseen[rows], UNKNOWN, rows)
        distinct, picks = np.unique(rows, return_inverse=True)
        projected = forward.affine(self._layer, [Value(self._vectors[distinct], is_frozen=True)])
        return forward.tape.rows(projected, picks)

    def folded_table(self, parameters: Mapping[str, np.ndarray]) -> np.ndarray:
        own = parameters[self._table].copy()
        own[self._seen :] = own[UNKNOWN]
        weights, bias = (parameters[f"{self._layer}/{part}"] for part in ("weights", "bias"))
        return own + self._vectors @ weights + bias
