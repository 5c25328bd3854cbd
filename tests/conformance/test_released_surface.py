"""A program written for any release finds every name, argument and flag that it used."""

import json
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.conformance.surface import MODULES, breaks, surface
from treefold._models.catalogue import DEFAULT_MODEL


@pytest.mark.parametrize("commit", ["bd517e9", "f8bf7e5"])
def test_nothing_that_was_released_has_gone_or_narrowed(commit):
    facts = json.loads(Path(__file__).with_name(f"surface-{commit}.json").read_text("utf-8"))
    absent = tuple(name for name in MODULES[1:] if not find_spec(name.rpartition(".")[2]))
    # The default model is the one default that a release may change.
    released = {
        name: DEFAULT_MODEL if name.endswith(": default") and fact == "cascade" else fact
        for name, fact in facts.items()
        if not name.startswith(absent)
    }
    assert breaks(released, surface([name for name in MODULES if name not in absent])) == []


@pytest.mark.parametrize(
    "name, old, kept, broken",
    [
        ("f(): names", ["a", "b"], ["b", "c", "a"], ["a"]),
        ("f(): positional", ["a", "b"], ["a", "b", "c"], ["b", "a"]),
        ("f(): required", ["a"], [], ["a", "b"]),
        ("f(a): default", 1, 1, 2),
        ("--a: limits", [["x"], None, None], [["x", "y"], None, None], [["y"], None, None]),
        ("--a: limits", [[], 1, 9], [[], 0, None], [[], 2, 9]),
        ("--a: limits", [[], 1, None], [[], None, None], [[], 1, 9]),
    ],
)
def test_only_narrowing_is_a_break(name, old, kept, broken):
    assert breaks({name: old}, {name: kept, "new": True}) == []
    assert breaks({name: old}, {name: broken}) == breaks({name: old}, {}) == [name]
