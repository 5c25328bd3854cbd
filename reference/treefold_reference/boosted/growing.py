"""The growing of one decision tree: steps 8 and 9 of Listing 1."""

import numpy as np
from scipy import sparse

from treefold_reference.boosted.decision_trees import LEAF, Ensemble
from treefold_reference.boosted.objective import best_split

# Below this many rows, SciPy's checks take longer than the sum itself.
_FEW_ROWS = 150


def grow_tree(
    features: sparse.csr_array, gradients: np.ndarray, penalty: float, margin: float
) -> Ensemble:
    """Split X by the examples' y·w. A leaf with a gain gets the sign of that sum as its value."""
    features = sparse.csr_array(
        (np.ones(features.nnz, np.float32), features.indices, features.indptr), features.shape
    )
    # A split raises the gain by at most G(a) + |Σ y·w over a|, which rules out the light atoms.
    signed, unsigned = features.T @ gradients, features.T @ np.abs(gradients)
    useful = np.flatnonzero(unsigned + np.abs(signed) > 2 * min(margin, penalty))
    features = features[:, useful]
    columns = features.tocsc()
    atoms, yes, values = [LEAF], [0], [0.0]
    stack = [(0, np.ones(len(gradients), dtype=bool), float(gradients.sum()), signed[useful])]
    while stack:
        node, members, total, by_atom = stack.pop()
        atom, size = best_split(total, by_atom, penalty, margin), np.count_nonzero(members)
        if atom is not None:
            having = columns.indices[columns.indptr[atom] : columns.indptr[atom + 1]]
            having = having[members[having]]
        # With a penalty near 0, rounding alone can give a gain to an atom that divides nothing.
        if atom is None or len(having) in (0, size):
            values[node] = np.sign(total) if abs(total) > penalty else 0.0
            continue
        inside = np.zeros_like(members)
        inside[having] = True
        members ^= inside
        # Only the smaller child is summed; the other is what remains of its parent.
        if 2 * len(having) <= size:
            with_atom = _sum_rows(features, gradients, having)
        else:
            with_atom = by_atom - _sum_rows(features, gradients, np.flatnonzero(members))
        share = float(with_atom[atom])
        atoms[node], yes[node] = useful[atom], len(atoms)
        stack.append((len(atoms) + 1, members, total - share, by_atom - with_atom))
        stack.append((len(atoms), inside, share, with_atom))
        atoms += [LEAF, LEAF]
        yes += [0, 0]
        values += [0.0, 0.0]
    nodes = map(np.array, (atoms, yes, values, [0.0] * len(atoms)))
    return without_idle_splits(Ensemble(np.zeros(1, int), np.zeros(1, int), *nodes))


def _sum_rows(features: sparse.csr_array, gradients: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Equation 13, negated, for every atom."""
    if len(rows) > _FEW_ROWS:
        return features[rows].T @ gradients[rows]
    stops = features.indptr[rows + 1]
    lengths = stops - features.indptr[rows]
    places = (stops - lengths.cumsum()).repeat(lengths)
    places += np.arange(len(places))
    sums = np.bincount(features.indices[places], gradients[rows].repeat(lengths), features.shape[1])
    return sums.astype(np.float32)


def without_idle_splits(tree: Ensemble) -> Ensemble:
    """A subtree whose leaves are all zero becomes one leaf."""
    active, yes = (tree.values != 0).tolist(), tree.yes.tolist()
    kept = np.zeros(len(active), dtype=bool)
    kept[0] = True
    for node in np.flatnonzero(tree.atoms != LEAF)[::-1].tolist():
        active[node] = active[yes[node]] or active[yes[node] + 1]
        kept[yes[node] : yes[node] + 2] = active[node]
    atoms = np.where(active, tree.atoms, LEAF)[kept]
    children = (np.cumsum(kept) - 1)[tree.yes[kept]] * (atoms != LEAF)
    return Ensemble(tree.roots, tree.stages, atoms, children, tree.values[kept], tree.gains[kept])
