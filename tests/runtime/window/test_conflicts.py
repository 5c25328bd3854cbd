import numpy as np

from treefold_runtime.window.conflicts import resolve


def one_by_one(starts, arities):
    covered, taken = set(), []
    for start, arity in zip(starts, arities, strict=True):
        places = set(range(start, start + arity))
        taken.append(not places & covered)
        covered |= places if taken[-1] else set()
    return taken


def test_earlier_chunks_win():
    rng = np.random.default_rng(0)
    for count in range(100):
        starts, arities = rng.integers(40, size=count), rng.integers(1, 5, size=count)
        assert resolve(starts, arities, 45).tolist() == one_by_one(starts, arities)


def test_a_chain_in_which_each_chunk_waits_for_the_last():
    starts, arities = np.arange(500), np.full(500, 2)
    assert resolve(starts, arities, 501).tolist() == [True, False] * 250
