"""The rule dictionary, normalisation included, as a finite automaton over symbols."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treefold_reference.window.rules import RuleDictionary, Side


class Automaton(NamedTuple):
    """State 0 rejects for good, state 1 is the start, and state n + 1 has read `sides[n]`."""

    transitions: np.ndarray  # (states, symbols + 1); the last column is for any other symbol
    sides: list[Side]


def build_automaton(dictionary: RuleDictionary, symbols: Sequence[str]) -> Automaton:
    sides: list[Side] = [()]
    states = {sides[0]: 1}
    rows = [[0] * (len(symbols) + 1)]
    for side in sides:  # grows as states are found
        row = []
        for symbol in symbols:
            following = dictionary.step(side, symbol)
            if following is not None and following not in states:
                sides.append(following)
                states[following] = len(sides)
            row.append(0 if following is None else states[following])
        rows.append([*row, 0])
    return Automaton(np.array(rows, dtype=np.min_scalar_type(len(sides))), sides)
