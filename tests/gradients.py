import numpy as np


def finite_difference(loss, array, index, step=1e-6):
    """The slope of `loss()` in one entry of an array that it reads."""
    original = array[index]
    array[index] = original + step
    above = loss()
    array[index] = original - step
    below = loss()
    array[index] = original
    return (above - below) / (2 * step)


def assert_gradient(loss, array, gradient, rng, samples=20):
    for flat in rng.permutation(np.flatnonzero(np.isfinite(array)))[:samples]:
        index = np.unravel_index(flat, array.shape)
        slope = finite_difference(loss, array, index)
        np.testing.assert_allclose(gradient[index], slope, rtol=1e-4, atol=1e-5)
