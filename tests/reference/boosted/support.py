"""Small parsers and training sets for the boosted parser's tests."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from treefold._families.boosted import training
from treefold_reference.boosted.states import Logic
from treefold_trees.annotation.normalise import normalise
from treefold_trees.formats.penn import parse_tree
from treefold_trees.formats.treebank import load_treebank
from treefold_trees.heads import HeadRules
from treefold_trees.model.file import ModelFile

GOLDEN = Path(__file__).parents[3] / "golden"
MODELS = ["default", "paper-r2l", "paper-l2r", "paper-bottom-up", "paper-kitchen-sink"]


def tree_of(text):
    return normalise(parse_tree(text))


def logic_of(strategy, labels=("NP", "PP", "S", "TOP", "VP"), **changes):
    return replace(Logic(strategy, 5, labels, labels[0], HeadRules.english()), **changes)


@cache
def short_trees(count, longest=9):
    trees = [
        tree for tree in load_treebank([GOLDEN / "treebank.mrg"])[0] if tree.span[1] <= longest
    ]
    return trees[:: len(trees) // count][:count]


@cache
def prepared(count, preset="paper", **changes):
    settings = replace(training.PRESETS[preset], **changes)
    return training.prepared(short_trees(count), HeadRules.english(), settings, 0)


@cache
def golden_model(name):
    return ModelFile.open(GOLDEN / "boosted" / f"{name}.treefold")
