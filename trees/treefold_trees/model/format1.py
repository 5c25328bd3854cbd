"""Upgrading a model of format 1 as it is opened, so that its parser reads one layout.

What is old is told by what the model holds and not by its number, since saving such a model again
has not always upgraded it. Two things cannot be converted exactly, and engines run them as they
are: the `network` kind of supertagger, and a dense tagger whose graph is not in halves.
"""

import re
from collections.abc import Callable, Collection, Iterator
from typing import Any

import numpy as np

# A new array by its name, or None for one that goes.
Changes = Iterator[tuple[str, np.ndarray | None]]
Reader = Callable[..., np.ndarray]  # as `ModelFile.array`

_KEY_STEPS = re.compile(r"(.+)/key_steps(\d+)\.npy")
_TREES = "boosted/trees"
_LEAF = -1


def upgrade_manifest(manifest: dict[str, Any]) -> None:
    if manifest.get("parser") != "ccg":
        return
    # These choices were added later, and the values are what was done until then.
    added: dict[str, dict[str, Any]] = {
        "defaults": {"nbest": 1},
        "settings": {"repair_by_level": True, "chart_order_counts": True},
    }
    for key, values in added.items():
        if isinstance(entry := manifest.get(key), dict):
            for name, value in values.items():
                entry.setdefault(name, value)


def upgraded_arrays(members: Collection[str], array: Reader) -> Changes:
    yield from _ccg_keys(members, array)
    yield from _window_weights(members, array)
    yield from _boosted_trees(members, array)


def _ccg_keys(members: Collection[str], array: Reader) -> Changes:
    """The differences between successive keys stood in place of the keys."""
    for match in filter(None, map(_KEY_STEPS.fullmatch, members)):
        old = f"{match[1]}/key_steps{match[2]}"
        yield f"{match[1]}/keys{match[2]}", array(old).cumsum()
        yield old, None


def _window_weights(members: Collection[str], array: Reader) -> Changes:
    """One array had all of a scorer's weights, so none are left for the second."""
    for scorer in ("window/filter", "window/classifier"):
        if f"{scorer}/weights.npy" in members and f"{scorer}/daughter_weights.npy" not in members:
            yield f"{scorer}/daughter_weights", np.zeros(0, np.int16)


def _boosted_trees(members: Collection[str], array: Reader) -> Changes:
    """Every column had an entry for every node, whether it is a leaf or splits."""
    if f"{_TREES}/values.npy" not in members:
        return
    atoms = array(f"{_TREES}/atoms", [None])
    old = [f"{_TREES}/{name}" for name in ("yes", "values", "gains")]
    yes, values, gains = (array(name, atoms.shape) for name in old)
    is_leaf = atoms == _LEAF
    splits = np.flatnonzero(~is_leaf)
    yield f"{_TREES}/steps", (yes[splits] - splits).astype(np.int32)
    yield f"{_TREES}/leaves/0", values[is_leaf]
    yield f"{_TREES}/leaf_gains", gains[is_leaf]
    yield from ((name, None) for name in old)
