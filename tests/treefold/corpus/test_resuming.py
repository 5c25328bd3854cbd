"""Which shards a corpus run keeps when its inputs, settings or code have changed."""

import itertools
import shutil
from pathlib import Path

import pytest

from tests.treefold.support import CASCADE, MODELS, contents, fail, invoke, succeed
from treefold._corpus.shards import RECORD

GOOD = "Rain/NN fell/VBD ./.\nOwls/NNS hoot/VBP ./.\n" * 4


@pytest.fixture(autouse=True)
def texts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    for name in "bdf":
        Path("in", name).write_text(f"{name}/NN\n{GOOD}")


def command(output="out"):
    flags = "--input", "tagged", "--shard-size", 50, "--jobs", 1
    return "corpus", "-m", CASCADE, "in", "-o", output, *flags


def is_as_if_fresh(*flags):
    succeed(*command("fresh"), *flags)
    fresh = contents(Path("fresh"))
    shutil.rmtree("fresh")
    return contents(Path("out")) == fresh


def mark(pattern):
    """What would change if these shards were written again."""
    shards = sorted(Path().glob(pattern))
    assert shards
    return [(shard.stat().st_ino, shard.stat().st_mtime_ns) for shard in shards]


@pytest.mark.parametrize("mended", [GOOD * 2, "Go/VB\n", ""], ids=["longer", "shorter", "empty"])
def test_mending_a_malformed_file_redoes_that_file_alone(mended):
    Path("in/d").write_text(f"Snow/NN\n{GOOD}untagged\n")
    assert "d:10" in fail(*command())
    before, _ = mark("out/*-b-*"), mark("out/*-d-*")
    Path("in/d").write_text(mended)
    result = invoke(*command())
    assert result.exit_code == 0 and "Warning: d: its shards are out of date" in result.stderr
    assert mark("out/*-b-*") == before and is_as_if_fresh()


def test_a_fault_at_the_start_of_a_file_leaves_the_one_before_it_whole():
    Path("in/f").write_text("untagged\n")
    assert "f:1" in fail(*command())
    Path("in/f").unlink()
    assert "written: 0" in invoke(*command()).stderr and is_as_if_fresh()


def test_files_after_a_changed_or_added_one_keep_their_shards():
    succeed(*command())
    before = mark("out/*-[df]-*")
    Path("in/b").write_text("Go/VB\n")
    shutil.copy("in/d", "in/a")
    succeed(*command())
    assert mark("out/*-[df]-*") == before and is_as_if_fresh()


@pytest.mark.parametrize("flags", [("-m", MODELS["ccg"]), ("--output", "deps")])
def test_numbered_output_is_redone_from_the_changed_file_on(flags):
    succeed(*command(), *flags)
    before = mark("out/*-b-*")
    Path("in/d").write_text("Go/VB\n")
    succeed(*command(), *flags)
    assert mark("out/*-b-*") == before and is_as_if_fresh(*flags)


RECORDS = {
    "jsonl": "".join(f'{{"text": "Owl {n} hoots.", "title": "Rain fell."}}\n' for n in range(9)),
    "csv": "text,title\n" + "".join(f'"Owl {n},\nit hoots.",Rain fell.\n' for n in range(9)),
    "tsv": "text\ttitle\n" + "".join(f"Owl {n} hoots.\tRain fell.\n" for n in range(9)),
    "markdown": "".join(f"# Owl {n}\n\nIt *hoots*.\n\n" for n in range(9)),
}


@pytest.mark.parametrize("kind", RECORDS)
def test_records_are_sharded_and_their_settings_are_checked(kind):
    for name in "bdf":
        Path("in", name).write_text(RECORDS[kind])
    flags = "--input", kind, "--output", "jsonl"
    succeed(*command(), *flags)
    shards = sorted(Path("out").glob("0*"))
    whole = succeed("parse", "-m", CASCADE, *sorted(Path("in").iterdir()), *flags)
    assert len(shards) > 3 and "".join(shard.read_text() for shard in shards) == whole
    shards[1].unlink()
    assert "written: 1," in invoke(*command(), *flags).stderr and is_as_if_fresh(*flags)
    assert "differed in input format" in fail(*command(), *flags, "--input", "lines")
    for flag in () if kind == "markdown" else ("--field", "--carry"):
        assert "differed in fields" in fail(*command(), *flags, flag, "title")


def test_abbreviations_count_by_their_content():
    Path("short").write_text("approx.\n")
    flags = "--input", "text", "--abbreviations", "short"
    succeed(*command(), *flags)
    assert "written: 0" in invoke(*command(), *flags).stderr
    Path("short").write_text("misc.\n")
    assert "differed in abbreviations" in fail(*command(), *flags)


def test_being_killed_while_shards_are_renumbered_loses_and_mixes_nothing(monkeypatch):
    shutil.rmtree("in")
    for folder in "bc":  # the files have one name, so their shards take each other's
        Path("in", folder).mkdir(parents=True)
        Path("in", folder, "x").write_text(f"{folder}/NN\nRain/NN fell/VBD\n" * 3)
    succeed(*command("begun"))
    Path("in/a").mkdir()
    Path("in/a/x").write_text("Go/VB\n")
    count, rename = len(mark("begun/0*")), Path.rename
    for last in range(2 * count):
        shutil.rmtree("out", ignore_errors=True)
        shutil.copytree("begun", "out")
        calls = itertools.count()

        def dying(old, new, calls=calls, last=last):
            if next(calls) == last:
                raise KeyboardInterrupt
            return rename(old, new)

        monkeypatch.setattr(Path, "rename", dying)
        assert invoke(*command()).exit_code == 130
        assert f"already there: {count}" in invoke(*command()).stderr
        assert is_as_if_fresh()


def test_shards_of_a_file_that_is_gone_are_never_deleted():
    succeed(*command())
    before = contents(Path("out"))
    Path("in/d").unlink()
    assert "give that file again, or delete 000001-*" in fail(*command())
    assert contents(Path("out")) == before
    for shard in Path("out").glob("000001-*"):
        shard.unlink()
    assert "written: 0" in invoke(*command()).stderr and is_as_if_fresh()


@pytest.mark.parametrize(
    ("flags", "setting"),
    [
        (["--beam", 7], "options"),
        (["--shard-size", 51], "shard size"),
        (["--output", "jsonl"], "output format"),
        (["--encoding", "latin-1"], "encoding"),
        (["-m", MODELS["window"]], "model"),
    ],
)
def test_shards_of_other_settings_are_never_mixed_in(flags, setting):
    succeed(*command())
    before = contents(Path("out"))
    assert f"differed in {setting}" in fail(*command(), *flags)
    assert contents(Path("out")) == before


@pytest.mark.parametrize("record", ["", "[]", '{"inputs": []}', '{"inputs": [1]}'])
def test_a_damaged_record_is_refused(record):
    succeed(*command())
    Path("out", RECORD).write_text(record)
    assert "with no record" in fail(*command())
