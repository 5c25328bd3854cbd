"""Features as 64-bit keys, in arithmetic that wraps around.

    code of a string      1 + its index in the vocabulary, or 0
    code of some symbols  starting from 0, for each symbol: code * SEQUENCE_BASE + its code
    key of a feature      sum over atoms k = 1, 2, ... of code_k * KEY_BASE^(k + 1)
                          + (1 + the template's index) * KEY_BASE

The graph adds the label's index to the key.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from treefold_reference.window.features import SPAN
from treefold_reference.window.linear import LinearModel

KEY_BASE = 0x9E3779B97F4A7C15
SEQUENCE_BASE = 0xD1342543DE82EF95

_WRAP = 2**64


def single_strings(linear: LinearModel) -> set[str]:
    """The values that are not sequences of symbols."""
    numbers = np.unique(linear.features[:, 2:][~_is_sequence(linear)])
    return {linear.values[number - 1] for number in numbers if number}


def sequence_code(symbols: Sequence[str], codes: Mapping[str, int]) -> int:
    code = 0
    for symbol in symbols:
        code = (code * SEQUENCE_BASE + codes[symbol]) % _WRAP
    return code


def labelled_keys(linear: LinearModel, codes: Mapping[str, int]) -> np.ndarray:
    """Each feature's key plus its label."""
    numbers, is_sequence = linear.features[:, 2:], _is_sequence(linear)
    single = np.array([0, *(codes.get(value, 0) for value in linear.values)], dtype=np.uint64)
    folded = np.zeros_like(single)
    for number in np.unique(numbers[is_sequence]):
        folded[number] = sequence_code(linear.values[number - 1].split(), codes)
    atoms = np.where(is_sequence, folded[numbers], single[numbers])
    powers = np.array([pow(KEY_BASE, k + 2, _WRAP) for k in range(atoms.shape[1])], np.uint64)
    labels, templates = linear.features[:, :2].astype(np.uint64).T
    return (atoms @ powers + (templates + 1) * np.uint64(KEY_BASE) + labels).view(np.int64)


def _is_sequence(linear: LinearModel) -> np.ndarray:
    """Which of each feature's atoms are `rhs` or `rule`."""
    slots = np.zeros((len(linear.templates), linear.features.shape[1] - 2), dtype=bool)
    for number, template in enumerate(linear.templates):
        slots[number, : len(template)] = [anchor == SPAN for _, anchor, _ in template]
    return slots[linear.features[:, 1]]
