"""The golden window models and treebank, loaded once."""

from functools import cache

import pytest

from tests.conftest import REPOSITORY
from treefold_trees.formats.treebank import load_treebank
from treefold_trees.model.file import ModelFile

GOLDEN = REPOSITORY / "golden"
MODES = ("deterministic", "search", "iterative")

each_preset = pytest.mark.parametrize("preset", ["paper", "tuned"])


def golden_model(preset):
    """A fresh copy, which a test may change."""
    return ModelFile.open(GOLDEN / "window" / f"{preset}.treefold")


@cache
def golden_trees():
    return load_treebank([GOLDEN / "treebank.mrg"])[0]


def held_out(longest):
    """Trees that the golden models were not trained on."""
    return [tree for tree in golden_trees()[3::4] if tree.span[1] <= longest]


def options_for(model, **changes):
    return {**model.manifest["defaults"], **changes}
