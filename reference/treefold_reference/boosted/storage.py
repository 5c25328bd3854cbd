"""Decision trees as arrays of the model file, in forms that compress well."""

from collections.abc import Sequence
from itertools import count, pairwise, takewhile

import numpy as np

from treefold_reference.boosted.decision_trees import LEAF, Ensemble
from treefold_trees.model.file import ModelFile

_LARGEST_GAIN = float(np.finfo(np.float16).max)


def write_trees(file: ModelFile, by_label: Sequence[Sequence[Ensemble]]) -> None:
    """Each label's trees come in the blocks that the graph will score them in.

    The leaves of a block are one array, so that the file shares it with the graph.
    """
    blocks = [block for own in by_label for block in own]
    trees = Ensemble.join(blocks)
    splits = np.flatnonzero(trees.atoms != LEAF)
    columns = {
        "offsets": np.cumsum([0, *(sum(map(len, own)) for own in by_label)]),
        "roots": trees.roots,
        "stages": trees.stages,
        "atoms": trees.atoms,
        "steps": (trees.yes[splits] - splits).astype(np.int32),
        "leaf_gains": np.minimum(trees.gains[trees.atoms == LEAF], _LARGEST_GAIN).astype("f2"),
    }
    for number, block in enumerate(blocks):
        columns[f"leaves/{number}"] = block.values[block.atoms == LEAF]
    for name, column in columns.items():
        file.add_array(f"boosted/trees/{name}", column)


def read_trees(file: ModelFile) -> list[Ensemble]:
    """One ensemble for each label."""

    def column(name: str) -> np.ndarray:
        return file.array(f"boosted/trees/{name}")

    atoms, members = column("atoms"), set(file.names())
    blocks = takewhile(lambda n: f"boosted/trees/leaves/{n}.npy" in members, count())
    splits, leaves = np.flatnonzero(atoms != LEAF), atoms == LEAF
    yes, (values, gains) = np.zeros_like(atoms), np.zeros((2, len(atoms)), dtype=np.float32)
    yes[splits] = splits + column("steps")
    values[leaves] = np.concatenate([column(f"leaves/{number}") for number in blocks])
    gains[leaves] = column("leaf_gains")
    trees = Ensemble(column("roots"), column("stages"), atoms, yes, values, gains)
    return [trees.part(*ends) for ends in pairwise(column("offsets").tolist())]
