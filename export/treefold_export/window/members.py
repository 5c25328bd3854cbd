"""Everything that the runtime needs of a trained window parser."""

import numpy as np

from treefold_export.window.automaton import build_automaton
from treefold_export.window.graphs import linear_graph
from treefold_export.window.keys import (
    KEY_BASE,
    SEQUENCE_BASE,
    labelled_keys,
    sequence_code,
    single_strings,
)
from treefold_reference.window.linear import LinearModel
from treefold_reference.window.rules import RuleDictionary
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.window import Learned

_GRAPHS = {
    "filter": "The naive Bayes filters of Tsuruoka and Tsujii 2005, section 5.",
    "classifier": "The maximum entropy classifiers of Tsuruoka and Tsujii 2005, section 6.",
}


def export_window(model: ModelFile) -> None:
    learned = model.settings(Learned, "window")
    dictionary = RuleDictionary.load(model)
    replacements, separators = dictionary.normaliser.replacements, dictionary.normaliser.separators
    normal = filter(None, replacements.values())
    symbols = sorted({*learned.tags, *learned.labels, *replacements, *normal, *separators})
    linears = {name: LinearModel.load(model, name) for name in _GRAPHS}
    strings = {string for linear in linears.values() for string in single_strings(linear)}
    vocabulary = [*symbols, *sorted(strings.difference(symbols))]
    codes = {string: code for code, string in enumerate(vocabulary, 1)}
    model.add_strings("window/vocabulary", vocabulary)
    for name, linear in linears.items():
        keys = labelled_keys(linear, codes)
        model.add_graph(f"window/{name}", linear_graph(linear, keys, name, _GRAPHS[name]))
        # The file then stores the keys in this form alone, which is smaller than the graph's.
        model.add_array(f"window/{name}/keys", keys[~linear.of_daughters])

    transitions, sides = build_automaton(dictionary, symbols)
    numbers = {label: number for number, label in enumerate(learned.labels)}
    accepted = [
        (state, numbers[label])
        for state, side in enumerate(sides, 1)
        for label in dictionary.labels_of.get(side, ())
    ]
    rule_codes = [
        sequence_code(side, codes) if side in dictionary.labels_of else 0 for side in sides
    ]
    model.add_array("window/transitions", transitions)
    model.add_array("window/accepted", np.array(accepted, dtype=np.int32).reshape(-1, 2))
    model.add_array("window/rule_codes", np.array([0, *rule_codes], dtype=np.uint64).view(np.int64))
    # As text, because many JSON readers round integers of this size.
    model.manifest["window"].update(key_base=hex(KEY_BASE), sequence_base=hex(SEQUENCE_BASE))
