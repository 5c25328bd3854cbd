import numpy as np
import pytest

from tests.chains import score
from tests.gradients import assert_gradient
from treefold_reference.cascade.bio import Bio
from treefold_reference.linear import chain_crf
from treefold_reference.linear.grid import to_grid
from treefold_reference.linear.template_training import TemplateObjective, TemplateTrainer
from treefold_reference.linear.templates import features_of, parse_templates

TEMPLATES = parse_templates("a[0], a[-1] a[1], a[0] several[0], a[-1] sometimes[0]")
BIO = Bio(["X", "Y"])


def examples(rng):
    for length in rng.integers(1, 6, 30):
        letters = rng.choice(list("pqrs"), length).tolist()
        columns = {
            "a": letters,
            "several": [tuple(rng.choice(list("uv"), rng.integers(3)).tolist()) for _ in letters],
            "sometimes": [None if letter < "r" else letter for letter in letters],
        }
        labels = [0]
        for _ in letters:
            labels.append(rng.choice(np.flatnonzero(BIO.allowed[labels[-1]])))
        yield columns, labels[1:]


def test_templates_fire_at_boundaries_for_each_member_and_not_on_none():
    columns = {"a": ["p", "q"], "several": [("u", "v"), ()], "sometimes": [None, "w"]}
    assert features_of(TEMPLATES, columns) == [
        [(0, "p"), (1, "", "q"), (2, "p", "u"), (2, "p", "v")],
        [(0, "q"), (1, "p", ""), (3, "p", "w")],
    ]


@pytest.mark.parametrize("min_count", [1, 3])
def test_the_objective_is_the_plain_likelihood_with_the_right_gradient(min_count):
    rng = np.random.default_rng(1)
    data = list(examples(rng))
    objective = TemplateObjective(TEMPLATES, data, BIO.allowed, BIO.opening, min_count)
    x = to_grid(rng.standard_normal(len(objective.scale)), 8)
    crf = objective.crf(x)
    chains = [(BIO.constrain(crf.chain(columns)), labels) for columns, labels in data]
    plain = sum(chain_crf.log_partition(c) - score(c, labels) for c, labels in chains)
    loss, gradient = objective(x)
    assert loss == pytest.approx(plain)
    assert_gradient(lambda: objective(x)[0], x, gradient, rng, samples=60)


def test_a_stronger_penalty_leaves_fewer_weights():
    data = examples(np.random.default_rng(2))
    objective = TemplateObjective(TEMPLATES, data, BIO.allowed, BIO.opening)
    weak, strong, crushing = (
        TemplateTrainer(penalty, 30).fit("crf", objective).nonzero_weights
        for penalty in (0.1, 1, 100)
    )
    assert weak > strong > crushing == 0


@pytest.mark.parametrize("count, weights", [(199, 1), (200, 5)])
def test_only_a_common_feature_has_weights_for_labels_that_it_was_not_seen_with(count, weights):
    data = [({"a": ["p"]}, [1])] * count
    objective = TemplateObjective(parse_templates("a[0]"), data, BIO.allowed, BIO.opening)
    assert np.count_nonzero(objective.crf(np.ones(len(objective.scale))).weights) == weights


def test_a_feature_is_kept_if_it_is_seen_at_least_min_count_times():
    data = [({"a": [letter]}, [1]) for letter in "pqqrrr"]
    objective = TemplateObjective(parse_templates("a[0]"), data, BIO.allowed, BIO.opening, 2)
    assert set(objective.crf(np.ones(len(objective.scale))).vocabulary) == {"", "q", "r"}
