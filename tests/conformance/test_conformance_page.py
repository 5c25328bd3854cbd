"""docs/conformance.md covers every part of the four papers, and names only what exists."""

import ast
import re
from functools import cache
from pkgutil import resolve_name

import pytest

from tests.conftest import REPOSITORY

PARTS = {"C": 8, "W": 8, "B": 9, "G": 11}

_FUNCTION = re.compile(r"`(treefold\w*(?:\.\w+)+)(?:\(\))?`")
_TEST = re.compile(r"`(tests/[^`:]+\.py)(?:::([\w:]+))?(?:\[[^`]*\])?`")


@pytest.fixture(scope="module")
def page():
    return (REPOSITORY / "docs" / "conformance.md").read_text("utf-8")


def rows(text):
    """The cells of each table row whose first cell is a part's id."""
    table = [re.split(r"(?<!\\)\|", line)[1:-1] for line in text.splitlines() if line[:1] == "|"]
    stripped = [[cell.strip() for cell in row] for row in table]
    return [row for row in stripped if re.fullmatch(r"[CWBG]\d+", row[0])]


def missing_functions(text):
    missing = []
    for name in _FUNCTION.findall(text):
        try:
            resolve_name(name)
        except (ImportError, AttributeError):
            missing.append(name)
    return missing


def missing_tests(text):
    return [
        f"{path}::{name}"
        for path, name in _TEST.findall(text)
        if not (REPOSITORY / path).is_file() or (name and name not in names_of_tests(path))
    ]


@cache
def names_of_tests(path):
    body = ast.parse((REPOSITORY / path).read_bytes()).body
    scopes = [("", body), *((f"{c.name}::", c.body) for c in body if isinstance(c, ast.ClassDef))]
    return {
        prefix + node.name
        for prefix, nodes in scopes
        for node in nodes
        if isinstance(node, ast.FunctionDef) and node.name.startswith("test")
    }


def test_every_part_has_a_row(page):
    parts = {f"{letter}{n}" for letter, count in PARTS.items() for n in range(1, count + 1)}
    assert {row[0] for row in rows(page)} == parts


def test_every_row_names_a_function_and_a_test_in_full(page):
    for part, _, functions, tests, _ in rows(page):
        for cell, pattern in ((functions, _FUNCTION), (tests, _TEST)):
            names = re.findall("`[^`]*`", cell)
            assert names and all(map(pattern.fullmatch, names)), f"{part}: {cell}"


def test_every_function_and_test_that_is_named_exists(page):
    assert missing_functions(page) == []
    assert missing_tests(page) == []


def test_names_that_do_not_exist_are_caught():
    here = "tests/conformance/test_conformance_page.py"
    text = f"""`treefold_trees.tree.Tree.walk` `treefold_trees.tree.Tree.run` `treefold_trees.shrub`
    `{here}::test_every_part_has_a_row` `{here}::rows` `tests/absent.py::test_it`"""
    assert missing_functions(text) == ["treefold_trees.tree.Tree.run", "treefold_trees.shrub"]
    assert missing_tests(text) == [f"{here}::rows", "tests/absent.py::test_it"]
