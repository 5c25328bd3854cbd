from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.special import log_softmax, softmax

from tests.gradients import assert_gradient
from treefold_reference.ccg.tuned.preset import FROM_GOLD, dense_encoder
from treefold_reference.ccg.tuned.supertagger_training import SupertaggerLearner
from treefold_reference.neural.convolutional_training import TrainableConvolutional
from treefold_reference.neural.training_data import Example, TrainingData
from treefold_trees.model.progress import silent

EXAMPLES = [
    Example(["fish", "swim"], ["N", "S"], [(0, 300, "NP"), (0, 100, "rare"), (1, 50, "N")]),
    Example(["go"], ["rare"]),
    Example(["we", "fish", "here"], ["NP", "S", "N"], [(2, 250, "S")]),
]
TARGETS = np.array(
    [[0.6, 0.3, 0], [0.05, 0, 0.95], [0, 0, 0], [0, 1, 0], [0, 0, 1], [0.75, 0, 0.25]]
)


def learner_of(**changes):
    recipe = replace(FROM_GOLD, **changes)
    encoder, data = (
        partial(TrainableConvolutional, dense_encoder(16)),
        TrainingData(EXAMPLES, [], recipe, 0),
    )
    return SupertaggerLearner("supertagger", encoder, ["N", "NP", "S"], data, recipe, 0)


def quiet(**changes):
    return learner_of(dropout=0.0, form_dropout=0.0, rare_word_dropout=0.0, **changes)


def test_the_loss_is_the_cross_entropy_with_the_teachers_distribution():
    learner = quiet()
    logits = np.vstack(list(learner.noisy_logits(EXAMPLES, 0)))
    expected = -(TARGETS * log_softmax(logits, axis=1)).sum()
    assert learner.learn(EXAMPLES, None).loss == pytest.approx(expected, rel=1e-5)


def test_the_gradient_agrees_with_finite_differences():
    learner, rng = quiet(), np.random.default_rng(0)
    parameters = learner.network.parameters
    parameters.update({name: array.astype(float) for name, array in parameters.items()})
    gradients = learner.learn(EXAMPLES, None).gradients
    for name in ("supertagger/output/weights", "supertagger/layer1/weights"):
        gradient = gradients[name].values
        assert_gradient(lambda: learner.learn(EXAMPLES, None).loss, parameters[name], gradient, rng)


def test_it_learns_the_second_choices_too():
    learner = quiet(iterations=60, learning_rate=0.01)
    learner.fit("supertagger", None, silent)
    *_, logits = learner.noisy_logits(EXAMPLES, 0)
    np.testing.assert_allclose(softmax(logits, axis=1), TARGETS[3:], atol=0.05)


def test_the_logits_for_training_charts_are_noisy_and_repeatable():
    learner = learner_of()
    first, again, other = (np.vstack(list(learner.noisy_logits(EXAMPLES, s))) for s in (0, 0, 1))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)
