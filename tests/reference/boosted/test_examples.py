import random
from collections import defaultdict

import numpy as np
import pytest

from tests.reference.boosted.support import prepared, short_trees, tree_of
from treefold_reference.boosted.examples import Columns
from treefold_reference.boosted.features import Sentence, atoms
from treefold_reference.boosted.groups import baseline
from treefold_reference.boosted.paths import correct_path
from treefold_reference.boosted.preprocessing import preprocess
from treefold_reference.boosted.preset import PAPER
from treefold_reference.boosted.training import prepare
from treefold_reference.boosted.tuned.model import TunedModel
from treefold_reference.boosted.tuned.parts import split_wide_phrases
from treefold_trees.heads import HeadRules


def plain_examples(model, trees):
    """Section 3.3, one inference at a time: (label, atoms, y) -> total bias."""
    logic, rng, examples = model.logic, random.Random(0), defaultdict(float)
    for tree in trees:
        tree = preprocess(tree, model.conventions)
        if isinstance(model, TunedModel):
            tree = split_wide_phrases(tree, model.settings, {})
        terminals = logic.initial(tree.tags).frontier
        sentence = Sentence(terminals, tree.words, model.conventions.classes)
        for state, correct, _ in correct_path(tree, logic, rng):
            ys = {inference: inference in correct for inference in logic.candidates(state)}
            for inference, y in ys.items() if any(ys.values()) else ():
                found = atoms(
                    model.groups, sentence, state, inference, logic.item(state, inference)
                )
                examples[inference.label, frozenset(found), y] += 0.5 / list(ys.values()).count(y)
    return examples


@pytest.mark.parametrize(
    ("count", "settings"),
    [
        (4, {"strategy": "r2l"}),
        (4, {"strategy": "l2r"}),
        (4, {"strategy": "bottom-up"}),
        (2, {"features": "kitchen-sink"}),
        (12, {"preset": "tuned"}),
        (12, {"preset": "tuned", "strategy": "l2r"}),
    ],
)
def test_the_batched_examples_are_those_of_the_definition(count, settings):
    model, examples = prepared(count, **settings)
    batched = defaultdict(float)
    for label, own in zip(model.logic.labels, examples.labels, strict=True):
        matrix = examples.matrix.take(own.rows)
        for index, numbers in enumerate(np.split(matrix.indices, matrix.indptr[1:-1])):
            found = frozenset(examples.atoms[number] for number in numbers)
            assert len(found) == len(numbers)
            batched[label, found, index < own.positives] += own.bias[index]
    assert batched == pytest.approx(plain_examples(model, short_trees(count)), rel=1e-5)


def test_columns_are_the_matrix_by_atom():
    _, examples = prepared(4, strategy="r2l")
    rows = examples.labels[0].rows
    matrix, columns = examples.matrix.take(rows).toarray(), Columns(examples.matrix, rows)
    for atom in range(0, len(examples.atoms), 7):
        assert columns.members(columns[atom]).tolist() == np.flatnonzero(matrix[:, atom]).tolist()


def test_a_wide_phrase_gives_no_examples_but_the_path_goes_on():
    tree = tree_of("(S (NP (DT a) (JJ b) (JJ c) (JJ d) (JJ e) (NN f)) (VP (VBD g)))")
    model, examples = prepare([tree], HeadRules.english(), PAPER, baseline(), 0)
    own = dict(zip(model.logic.labels, examples.labels, strict=True))
    assert {label: each.positives for label, each in own.items()} == {
        "NP": 0,
        "S": 1,
        "TOP": 1,
        "VP": 1,
    }
    assert sum(each.bias.sum() for each in own.values()) == pytest.approx(3)
