"""Model files of earlier formats still give the answers that they gave.

`format1/` and `format2/` hold small models that releases wrote, and a sample of their answers.
They are never regenerated.
"""

import pickle
from pathlib import Path

import pytest

from treefold._conformance.answering import LoadedEngine, answers
from treefold._conformance.cases import read_expected
from treefold._conformance.comparison import compare
from treefold_trees.model import format1
from treefold_trees.model.file import FORMAT_VERSION, ModelFile

HERE = Path(__file__).parent
PAPERS = [
    f"{parser}-{preset}"
    for parser in ("cascade", "window", "boosted", "ccg")
    for preset in ("paper", "tuned")
]
NAMES = {1: PAPERS, 2: [*PAPERS, "span-tuned", "span-pretrained"]}

every_file = pytest.mark.parametrize(
    "path",
    [HERE / f"format{number}" / f"{name}.treefold" for number in NAMES for name in NAMES[number]],
    ids=lambda path: f"{path.parent.name}-{path.stem}",
)


def check(model, engine, path, every=1):
    cases, expected = (each[::every] for each in read_expected(path.with_suffix(".jsonl")))
    outcome = compare(cases, expected, answers(LoadedEngine(model, engine), cases))
    assert not outcome.failures, outcome.report(3)


@every_file
@pytest.mark.parametrize("engine, every", [("runtime", 1), ("reference", 4)])
def test_an_old_file_gives_its_old_answers(path, engine, every):
    model = ModelFile.open(path)
    assert f"format{model.manifest['format_version']}" == path.parent.name
    check(model, engine, path, every)


@every_file
def test_saving_it_again_changes_the_format_and_nothing_else(path, tmp_path):
    old = ModelFile.open(path)
    old.save(tmp_path / "new")
    new = ModelFile.open(tmp_path / "new")
    assert new.manifest == {**old.manifest, "format_version": FORMAT_VERSION}
    assert new.names() == old.names()
    assert all(new.read(name) == old.read(name) for name in old.names())


@pytest.mark.parametrize("name", ["window-tuned", "boosted-tuned", "ccg-paper"])
def test_one_that_was_saved_or_pickled_with_no_upgrade_gets_it(name, tmp_path, monkeypatch):
    path = HERE / "format1" / f"{name}.treefold"
    with monkeypatch.context() as patch:
        patch.setattr(format1, "upgrade_manifest", lambda manifest: None)
        patch.setattr(format1, "upgraded_arrays", lambda members, array: ())
        raw = ModelFile.open(path)
    raw.save(tmp_path / "new")
    upgraded = ModelFile.open(path)
    assert raw.names() != upgraded.names()
    for model in (ModelFile.open(tmp_path / "new"), pickle.loads(pickle.dumps(raw))):
        assert model.names() == upgraded.names()
        check(model, "reference", path, 8)
