from collections import Counter
from dataclasses import replace
from math import prod

import numpy as np
import pytest
from scipy import sparse
from scipy.special import expit

from tests.gradients import assert_gradient
from tests.window_support import each_preset, golden_trees
from treefold_reference.levels import Chunk, apply_chunks, tagged_sequence, tree_to_levels
from treefold_reference.window.candidates import Scanner
from treefold_reference.window.chunker import Chunker
from treefold_reference.window.examples import Design, Examples
from treefold_reference.window.features import Columns, is_per_daughter
from treefold_reference.window.linear import Window
from treefold_reference.window.maxent import LogisticLoss, fit_maxent
from treefold_reference.window.naive_bayes import fit_naive_bayes
from treefold_reference.window.preset import PAPER
from treefold_reference.window.rules import RuleDictionary
from treefold_reference.window.training import Trainer
from treefold_reference.window.tuned.parser import NearScanner
from treefold_reference.window.tuned.preset import TUNED
from treefold_reference.window.tuned.training import RidgeLoss, TunedTrainer
from treefold_trees.formats.penn import parse_tree
from treefold_trees.heads import HeadRules
from treefold_trees.model.file import ModelFile

RULES = HeadRules.english()
METHODS = {"paper": (PAPER, Trainer, Scanner), "tuned": (TUNED, TunedTrainer, NearScanner)}


def trained(trees, preset="paper", **changes):
    (settings, trainer, _), model = METHODS[preset], ModelFile({})
    trainer(trees, RULES, replace(settings, iterations=5, **changes)).train(model)
    return model


def fired(templates, window):
    return [
        (number, *window.values(template, daughter))
        for number, template in enumerate(templates)
        for daughter in range(window.last - window.first + 1 if is_per_daughter(template) else 1)
    ]


def test_the_paper_preset_has_the_features_of_table_3():
    templates = PAPER.classifier_templates
    read = Columns(templates)
    columns = read(tagged_sequence("abcdefg", "ABCDEFG"))
    window = Window(columns, read.radius + 2, read.radius + 3, {"rhs": "CD"})
    written = ["|".join(values) for _, *values in fired(templates, window)]
    expected = "B E C|D A|B B|E E|F |A|B A|B|E B|E|F E|F|G b e a|b b|e e|f C|c D|d C|c D|d "
    assert written == (expected + "CD B|CD E|CD B|E|CD").split()


def test_the_paper_s_filter_sees_the_right_hand_side_and_its_two_neighbours():
    read = Columns(PAPER.filter_templates)
    columns = read(tagged_sequence("abcdef", "ABCDEF"))
    window = Window(columns, read.radius + 2, read.radius + 3, {"rhs": "CD"})
    assert [value for _, value in fired(PAPER.filter_templates, window)] == ["CD", "B", "E"]


@each_preset
def test_batched_examples_hold_the_features_and_answers_of_each_candidate(preset):
    trees, (settings, _, kind) = golden_trees()[:12], METHODS[preset]
    templates, dictionary = (
        settings.classifier_templates,
        RuleDictionary.load(trained(trees, preset)),
    )
    scanner = kind(dictionary, settings)
    read = scanner.columns
    derivations = [tree_to_levels(tree, RULES) for tree in trees]
    expected, answers = [], []
    for levels in derivations:
        for level, (sequence, chunks) in enumerate(levels, 1):
            for start, end, side in scanner.candidates(sequence, level):
                if "NP" in dictionary.labels_of[side]:
                    rhs = " ".join(node.label for node in sequence[start:end])
                    places = read.radius + start, read.radius + end - 1
                    span = {"rhs": rhs, "rule": " ".join(side)}
                    window = Window(read(sequence), *places, span)
                    expected.append(Counter(fired(templates, window)))
                    answers.append((start, end, "NP", None) in chunks)

    examples = Examples(derivations, scanner)
    samples = examples.samples("NP")
    features, matrix = examples.design(templates, samples.spans)
    names = [(t, *(examples.values[n - 1] for n in row if n)) for t, *row in features.tolist()]
    found = [{names[n]: row[n] for n in np.flatnonzero(row)} for row in matrix.toarray()]
    assert found == expected
    assert samples.positive.tolist() == answers
    assert 0 < sum(answers) < len(answers)


def test_naive_bayes_is_the_paper_s_formula_with_laplace_smoothing():
    rng = np.random.default_rng(0)
    values, positive = rng.integers(4, size=(200, 3)), rng.random(200) < 0.2
    features = np.array([(template, value) for template in range(3) for value in range(4)])
    one_hot = np.eye(5)[:, :4]  # value 4 is never seen
    matrix = sparse.csr_array(one_hot[values].reshape(200, 12))
    weights, bias = fit_naive_bayes(Design(features, matrix), positive)
    for case in ([0, 1, 2], [3, 3, 3], [4, 0, 4]):
        joint = [
            (len(rows) + 1) * prod(((rows == case).sum(axis=0) + 1) / (len(rows) + 5))
            for rows in (values[positive], values[~positive])
        ]
        probability = expit(one_hot[case].ravel() @ weights + bias)
        assert probability == pytest.approx(joint[0] / sum(joint))


def test_both_filters_apply_in_training_and_parsing():
    trees = golden_trees()[:40]
    loose, strict = (trained(trees, filter_threshold=each) for each in (1e-9, 0.3))
    noun_phrases = sum(node.label == "NP" for tree in trees for node in tree.phrases())
    total, remaining, positives, lost = loose.manifest["window"]["filter_losses"]["NP"]
    assert (remaining, positives, lost) == (total, noun_phrases, 0)
    _, fewer, _, lost = strict.manifest["window"]["filter_losses"]["NP"]
    assert fewer < total and lost > 0
    sequence = tagged_sequence(trees[5].words, trees[5].tags)
    chunkers = [Chunker(m, Scanner(RuleDictionary.load(m), PAPER)) for m in (loose, strict)]
    many, few = ({p[:3] for p in chunker.proposals(sequence, 1)} for chunker in chunkers)
    assert set() < few < many


def test_no_unary_chain_outgrows_the_longest_of_training():
    # A stands over B and B over A, so the rules alone would allow a chain of any length.
    texts = ["(TOP (S (A (B (N n))) (V v)))", "(TOP (S (B (A (N n))) (V v)))"]
    model = trained([RULES.mark(parse_tree(text)) for text in texts])
    chunker = Chunker(model, Scanner(RuleDictionary.load(model), PAPER))
    sequence, offered = tagged_sequence("nv", "NV"), []
    for level, label in enumerate("ABA", 1):
        offered.append((0, 1, label) in [each[:3] for each in chunker.proposals(sequence, level)])
        sequence = apply_chunks(sequence, [Chunk(0, 1, label)], level, RULES)
    assert offered == [True, True, False]


def random_problem():
    rng = np.random.default_rng(1)
    matrix = sparse.csr_array((rng.random((300, 25)) < 0.15).astype(float))
    positive = rng.random(300) < expit(matrix @ (rng.normal(size=25) * (np.arange(25) < 8)) * 2)
    return rng, matrix, positive


def test_logistic_loss_and_its_gradient():
    rng, matrix, positive = random_problem()
    objective, x = RidgeLoss(matrix, positive, ridge=0.3), rng.normal(size=26)
    chances = expit(matrix @ x[:-1] + x[-1])
    plain = -np.log(np.where(positive, chances, 1 - chances)).sum() + 0.15 * (x[:-1] ** 2).sum()
    loss, gradient = objective(x)
    assert loss == pytest.approx(plain)
    assert_gradient(lambda: objective(x)[0], x, gradient, rng)


def test_the_classifier_meets_the_inequality_constraints():
    """Expected counts are within the width of observed ones; a weight is 0 unless at the edge."""
    _, matrix, positive = random_problem()
    weights, bias = fit_maxent(LogisticLoss(matrix.astype(np.float32), positive), 1.0, 100)
    gaps = matrix.T @ (positive - expit(matrix @ weights + bias))
    active = weights != 0
    assert 0 < active.sum() < len(weights)
    assert np.abs(gaps).max() < 1.05
    np.testing.assert_allclose(gaps[active], np.sign(weights[active]), atol=0.05)
