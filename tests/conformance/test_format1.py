"""Files that Treefold 0.1.0 wrote still give the answers that it gave.

`format1/` holds its golden models and a sample of its golden cases. They are never regenerated.
"""

from pathlib import Path

import pytest

from treefold._conformance.answering import LoadedEngine, answers
from treefold._conformance.cases import read_expected
from treefold._conformance.comparison import compare
from treefold_trees.model.file import FORMAT_VERSION, ModelFile

every_file = pytest.mark.parametrize(
    "path",
    [
        Path(__file__).with_name("format1") / f"{parser}-{preset}.treefold"
        for parser in ("cascade", "window", "boosted", "ccg")
        for preset in ("paper", "tuned")
    ],
    ids=lambda path: path.stem,
)


def check(model, engine, expected_path, every=1):
    cases, expected = (each[::every] for each in read_expected(expected_path))
    outcome = compare(cases, expected, answers(LoadedEngine(model, engine), cases))
    assert not outcome.failures, outcome.report(3)


@every_file
@pytest.mark.parametrize("engine, every", [("runtime", 1), ("reference", 4)])
def test_an_old_file_gives_its_old_answers(path, engine, every):
    model = ModelFile.open(path)
    assert model.manifest["format_version"] == 1
    check(model, engine, path.with_suffix(".jsonl"), every)


@every_file
def test_saving_it_again_changes_the_format_and_nothing_else(path, tmp_path):
    old = ModelFile.open(path)
    old.save(tmp_path / "new")
    new = ModelFile.open(tmp_path / "new")
    assert new.manifest == {**old.manifest, "format_version": FORMAT_VERSION}
    assert new.names() == old.names()
    assert all(new.read(name) == old.read(name) for name in old.names())
    assert (tmp_path / "new").stat().st_size < path.stat().st_size
    check(new, "runtime", path.with_suffix(".jsonl"), 4)
