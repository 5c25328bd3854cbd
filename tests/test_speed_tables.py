"""The tables that the measuring scripts write, from rates that are given rather than timed."""

import sys
from importlib import import_module

import pytest

from tests.conftest import REPOSITORY
from treefold._models.catalogue import BUNDLED

RIGHT, WRONG = "(TOP (S (NP (NN Rain)) (VP (VBD fell))))", "(TOP (S (NN Rain) (VBD fell)))"


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(REPOSITORY / "tests" / "benchmarks")
    return import_module("compare_opennlp")


@pytest.fixture
def compare(script, tmp_path, monkeypatch):
    """`compare(*arguments)` gives the rows. `window` is too slow for a whole timed pass."""
    rates = iter([300, 100, 200])

    def treefold(run, sentences, patience):
        if run.model == "boosted":
            raise OSError("broken")
        if run.model == "window":
            return script.Result(None if patience else [WRONG], 1, 0.25, 60)
        return script.Result([RIGHT], 1, next(rates, 1), 50)

    monkeypatch.setattr(script, "measure_treefold", treefold)
    monkeypatch.setattr(script, "measure_opennlp", lambda *_: script.Result([WRONG], 1, 2))
    monkeypatch.setattr(script.shutil, "which", bool)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gold").write_text(RIGHT)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["", "gold", "gold", *arguments, "--table", "table"])
        script.main()
        return (tmp_path / "table").read_text("utf-8").splitlines()[4:]

    return run


@pytest.mark.parametrize("halves", [[None], ["timed", "untimed"]], ids=str)
def test_the_halves_add_up_to_the_same_table(compare, halves):
    for half in halves:
        rows = compare("cascade:beam=1", "window", *(["--only", half] if half else []))
    assert rows == [
        "| `cascade --beam 1` | 100.0 | 200 | 100.0 | 50 | 1 |",
        "| `window` | 50.0 | 0 | 0.1 | 60 | 1 |",
        "| OpenNLP | 50.0 | 2 | 1.0 |  | 1 |",
    ]


def test_a_failed_run_is_an_error_but_spares_the_others(compare, tmp_path):
    with pytest.raises(SystemExit, match="`boosted` failed: broken"):
        compare("boosted", "cascade")
    assert "| `cascade` | 100.0 | 200 |" in (tmp_path / "table").read_text("utf-8")


def test_every_bundled_model_is_measured_by_default(script):
    assert set(BUNDLED) <= {script.Run.read(run).model for run in script.BUNDLED_RUNS}
