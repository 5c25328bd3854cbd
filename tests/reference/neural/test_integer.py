import numpy as np

from treefold_reference.neural.integer import Quantisation, factor_steps, quantise_output_layer


def test_rounding_on_a_sample_keeps_the_scores_far_better_than_rounding_each_weight():
    rng = np.random.default_rng(0)
    mixing, weights, bias = rng.random((6, 40)), rng.normal(size=(40, 5)), rng.normal(size=5)
    sample, others = (np.rint(rng.random((500, 6)) @ mixing * 40) for _ in range(2))
    plain = Quantisation(np.full(40, 0.01), np.zeros(40))

    def error(inputs):
        scores = quantise_output_layer(weights, bias, inputs).scores(others)
        return np.abs(scores - (others * 0.01 @ weights + bias)).mean()

    assert error(plain._replace(sample=sample * 0.01)) < error(plain) / 5


def test_the_steps_of_two_factors_fit_their_peaks_and_multiply_to_a_power_of_two():
    peaks = np.random.default_rng(0).random((2, 3, 8)) * 10
    left, right, shifts = factor_steps(*peaks, 4.6, 10)
    np.testing.assert_allclose(4.6 * left * right * 2 ** shifts[:, None], 1)
    assert (peaks / [left, right]).max(axis=2).min() > 127 / 2**0.5
    assert (peaks / [left, right]).max() <= 127
