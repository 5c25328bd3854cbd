import random

import numpy as np
import onnx
import pytest
from onnx.reference import ReferenceEvaluator
from scipy.special import expit

from tests.window_support import each_preset, golden_model, held_out
from treefold_export.window.members import export_window
from treefold_reference.levels import tree_to_levels
from treefold_reference.window.features import is_per_daughter
from treefold_reference.window.linear import LinearModel, Window
from treefold_reference.window.rules import RuleDictionary
from treefold_reference.window.tuned.features import TunedColumns
from treefold_runtime.session import Scorer
from treefold_trees.heads import HeadRules


def documented_inputs(model, templates, windows, labels):
    """A graph's inputs, computed one by one as docs/graphs.md says."""
    learned = model.manifest["window"]
    base, sequence_base = int(learned["key_base"], 16), int(learned["sequence_base"], 16)
    codes = {string: n for n, string in enumerate(model.strings("window/vocabulary"), 1)}

    def key(number, window, daughter=0):
        total = (number + 1) * base
        atoms = zip(templates[number], window.values(templates[number], daughter), strict=True)
        for k, ((_, anchor, _), value) in enumerate(atoms, 1):
            code = 0
            for string in value.split() if anchor == "span" else [value]:
                code = code * sequence_base + codes.get(string, 0)
            total += code * base ** (k + 1)
        return (total + 2**63) % 2**64 - 2**63

    repeated = [n for n, template in enumerate(templates) if is_per_daughter(template)]
    once = [n for n in range(len(templates)) if n not in repeated]
    inputs = {
        "labels": [learned["labels"].index(label) for label in labels],
        "keys": [[key(n, window) for n in once] for window in windows],
    }
    if repeated:
        pairs = [(row, d) for row, w in enumerate(windows) for d in range(w.last - w.first + 1)]
        inputs["daughter_keys"] = [[key(n, windows[row], d) for n in repeated] for row, d in pairs]
        inputs["daughter_of"] = [row for row, _ in pairs]
    return {name: np.array(rows, dtype=np.int64) for name, rows in inputs.items()}


@each_preset
@pytest.mark.parametrize("name", ["filter", "classifier"])
def test_graphs_give_the_reference_s_log_odds_exactly(preset, name):
    model = golden_model(preset)
    export_window(model)
    linear, dictionary = LinearModel.load(model, name), RuleDictionary.load(model)
    read = TunedColumns(linear.templates)
    windows, labels = [], []
    for sequence, _ in tree_to_levels(held_out(20)[3], HeadRules.english()):
        symbols, columns = [node.label for node in sequence], read(sequence)
        for start, end, side in dictionary.matches(symbols):
            span = {"rhs": " ".join(symbols[start:end]), "rule": " ".join(side)}
            for label in dictionary.labels_of[side]:
                windows.append(Window(columns, read.radius + start, read.radius + end - 1, span))
                labels.append(label)
    expected = [linear.log_odds(w, [x])[x] for w, x in zip(windows, labels, strict=True)]
    assert len(set(expected)) > 10
    inputs = documented_inputs(model, linear.templates, windows, labels)
    evaluator = ReferenceEvaluator(onnx.load_from_string(model.graph(f"window/{name}")))
    for odds, probability in (
        Scorer(model, f"window/{name}").outputs(**inputs),
        evaluator.run(None, inputs),
    ):
        assert odds.tolist() == expected
        np.testing.assert_allclose(probability, expit(expected), atol=1e-6)


@each_preset
def test_the_automaton_accepts_what_the_dictionary_holds(preset):
    model = golden_model(preset)
    export_window(model)
    dictionary, labels = RuleDictionary.load(model), model.manifest["window"]["labels"]
    transitions, accepted = model.array("window/transitions"), model.array("window/accepted")
    vocabulary, rng = model.strings("window/vocabulary"), random.Random(0)
    matched = 0
    for _ in range(2000):
        side = rng.choices(["NP", "NNS", "NN", "CC", ",", "``", "VP", "DT"], k=rng.randint(1, 5))
        state = 1
        for symbol in side:
            state = transitions[state, vocabulary.index(symbol)]
        found = [labels[label] for label in accepted[accepted[:, 0] == state, 1]]
        assert found == dictionary.labels_of.get(dictionary.normaliser(side), [])
        matched += bool(found)
    assert matched > 100
