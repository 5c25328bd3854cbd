import os
import warnings
from pathlib import Path

import pytest

from treefold_trees.io.folders import files_in

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs links and pipes")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def make(*names):
    for name in names:
        name, _, target = name.partition(" -> ")
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).symlink_to(target) if target else Path(name).touch()


def walk(folder, *why_skip):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        files = files_in(Path(folder), *why_skip)
    return list(map(str, files)), [str(each.message) for each in caught]


def test_links_are_followed_in_order_of_name():
    make("in/a", "in/b -> ../out", "in/c/d", "in/c.txt", "in/e -> a", "out/x/y", "top -> in")
    for top in ("in", "top"):
        assert walk(top) == ([f"{top}/{name}" for name in ("a", "b/x/y", "c/d", "c.txt", "e")], [])


def test_loops_and_second_ways_are_named_and_read_once():
    make("in/a -> z", "in/up -> ..", "in/z/file", "in/z/back -> ..", "beside")
    make("in/far -> ../other/deep", "other/deep/up -> ..", "other/beside")
    assert walk("in") == (
        ["in/z/file"],
        [
            "in/a: skipped: it is the same folder as in/z",
            "in/far/up: skipped: it links to a folder that holds it",
            "in/up: skipped: it links to a folder that holds it",
            "in/z/back: skipped: it is the same folder as in",
        ],
    )


def test_whatever_else_is_left_out_is_named():
    make("in/.git/x", "in/gone -> nowhere", "in/knot -> knot", "in/ok", "in/.own/x", "in/notes")
    os.mkfifo("in/pipe")
    assert walk("in", lambda path: {".own": "", "notes": "no trees"}.get(path.name)) == (
        ["in/ok"],
        [
            "in/.git: skipped: it is hidden",
            "in/gone: skipped: it is a broken link",
            "in/knot: skipped: it is a broken link",
            "in/notes: skipped: no trees",
            "in/pipe: skipped: it is not a regular file",
        ],
    )


def test_a_subfolder_that_cannot_be_read_is_named(monkeypatch):
    make("in/locked/x", "in/ok")
    iterdir = Path.iterdir

    def guarded(path):
        if path.name == "locked":
            raise PermissionError(13, "Permission denied")
        return iterdir(path)

    monkeypatch.setattr(Path, "iterdir", guarded)
    assert walk("in") == (["in/ok"], ["in/locked: skipped: it cannot be read (Permission denied)"])
    with pytest.raises(PermissionError):
        walk("in/locked")
