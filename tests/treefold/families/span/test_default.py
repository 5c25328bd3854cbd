"""What callers who name no model could do when the default was the cascade."""

import json

import pytest

import treefold
from tests.treefold.support import CASCADE, TREEBANK, fail, succeed


@pytest.fixture
def few(tmp_path):
    path = tmp_path / "few.mrg"
    path.write_text("".join(TREEBANK.read_text().splitlines(True)[:5]))
    return path


def test_the_api_and_the_commands_use_span():
    assert treefold.load().manifest == treefold.load("span").manifest
    assert json.loads(succeed("info", "--json"))["parser"] == "span"
    assert "(NP-SBJ " in succeed("parse", "--function-tags", "--beam", 1, stdin="It rained.")


@pytest.mark.parametrize(("report", "model"), [("chunking", "cascade"), ("heights", "span")])
def test_a_report_uses_the_cascade_only_if_span_lacks_it(report, model, few):
    assert succeed("report", report, few) == succeed("report", report, few, "-m", model)


def test_a_cascade_is_compared_with_the_cascade(few):
    arguments = "report", "heights", few, "--other", CASCADE
    assert succeed(*arguments) == succeed(*arguments, "-m", "cascade")


def test_a_named_model_is_never_replaced(few):
    assert "has no report 'chunking'" in fail("report", "chunking", few, "-m", "span")
