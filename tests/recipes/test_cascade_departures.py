import re

import numpy as np
import pytest
from click.testing import CliRunner

from recipes.cascade_departures import VARIANTS, EdgeObjective, main
from tests.chains import score
from tests.gradients import assert_gradient
from tests.reference.linear.test_template_training import BIO, TEMPLATES, examples
from treefold_reference.linear import chain_crf
from treefold_reference.linear.grid import to_grid


def test_the_objective_with_edge_features_is_the_plain_likelihood_with_the_right_gradient():
    rng = np.random.default_rng(1)
    data = list(examples(rng))
    objective = EdgeObjective(TEMPLATES, data, BIO.allowed, BIO.opening, 1)
    x = to_grid(rng.standard_normal(len(objective.scale)), 8)
    crf = objective.crf(x)
    chains = [(BIO.constrain(crf.chain(columns)), labels) for columns, labels in data]
    assert any(len(c.edges) > 2 and (c.edges[1] != c.edges[2]).any() for c, _ in chains)
    plain = sum(chain_crf.log_partition(c) - score(c, labels) for c, labels in chains)
    loss, gradient = objective(x)
    assert loss == pytest.approx(plain)
    assert_gradient(lambda: objective(x)[0], x, gradient, rng, samples=100)


def test_every_variant_trains_another_model_that_learns_its_trees(golden, tmp_path):
    trees = tmp_path / "few.mrg"
    trees.write_text("".join((golden / "treebank.mrg").read_text().splitlines(True)[:5]))
    result = CliRunner().invoke(main, [str(trees), str(trees), "--every", "1"])
    rows = re.findall(r"(\S+): F1 ([\d.]+), .*, ([\d,]+) weights", result.output)
    assert [name for name, _, _ in rows] == list(VARIANTS)
    assert all(float(f1) > 70 for _, f1, _ in rows)
    assert len({weights for _, _, weights in rows}) == len(rows)
