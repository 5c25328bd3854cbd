import gzip
import os
import signal
from functools import cache

import pytest

from tests.treefold.support import (
    CASCADE,
    as_lines,
    contents,
    disk_full_at,
    each_model,
    fail,
    invoke,
    run_after,
    sentences,
    succeed,
)
from treefold._corpus.shards import RECORD
from treefold._engine.batching import MAX_TOKENS

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")

SHARD_SIZE = 150
# The worst moment: a shard is written, but not yet renamed.
KILLED_IN_FOURTH_WRITE = """
import itertools, os, signal
writes = itertools.count(1)
os.fsync = lambda _: next(writes) == 4 and os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.fixture(scope="module")
def texts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("texts")
    (folder / "deeper").mkdir()
    (folder / "a.txt").write_text(as_lines(sentences(40)[:25]), encoding="utf-8")
    (folder / "deeper" / "a.txt.gz").write_bytes(
        gzip.compress(as_lines(sentences(40)[25:]).encode())
    )
    (folder / ".hidden").write_bytes(b"\0")
    return folder


def arguments(model, texts, output):
    return "corpus", "-m", model, texts, "-o", output, "--shard-size", SHARD_SIZE


@pytest.fixture(scope="module")
def undisturbed(texts, tmp_path_factory):
    """The files that a run with a given model writes."""

    @cache
    def run(model):
        output = tmp_path_factory.mktemp("undisturbed")
        succeed(*arguments(model, texts, output), "--jobs", 1)
        return contents(output)

    return run


@each_model
def test_shards_in_order_are_what_parse_writes(model, texts, undisturbed):
    shards = [content for name, content in undisturbed(model).items() if name != RECORD]
    whole = succeed("parse", "-m", model, texts / "a.txt", texts / "deeper" / "a.txt.gz")
    assert len(shards) > 8 and b"".join(shards).decode() == whole


@each_model
def test_a_killed_run_resumes_to_the_same_bytes(model, texts, undisturbed, tmp_path):
    output = tmp_path / "killed"
    # This returns only when the orphaned workers have let go of the pipes too.
    killed = run_after(KILLED_IN_FOURTH_WRITE, *arguments(model, texts, output), "--jobs", 2)
    assert killed.returncode == -signal.SIGKILL
    assert len(list(output.glob(".*.partial"))) == 1
    finished = {path: path.stat().st_ino for path in output.glob("0*")}
    resumed = invoke(*arguments(model, texts, output), "--jobs", 2)
    assert "already there: 2" in resumed.stderr
    assert {path: path.stat().st_ino for path in finished} == finished
    assert contents(output) == undisturbed(model)


@each_model
def test_a_full_disk_leaves_only_whole_shards(model, texts, tmp_path):
    jsonl = ("--output", "jsonl", "--jobs", 1)
    succeed(*arguments(model, texts, tmp_path / "whole"), *jsonl)
    whole = contents(tmp_path / "whole")
    room = max(map(len, whole.values())) - 1
    result = run_after(disk_full_at(room), *arguments(model, texts, tmp_path / "full"), *jsonl)
    assert result.returncode == 1 and result.stderr.endswith(".jsonl: File too large\n")
    assert contents(tmp_path / "full").items() < whole.items()


def test_a_run_does_not_read_its_own_output(tmp_path):
    (tmp_path / "text").write_text("Rain fell.")
    command = (*arguments(CASCADE, tmp_path, tmp_path / "shards"), "--jobs", 1)
    succeed(*command)
    assert "written: 0, already there: 1" in invoke(*command).stderr
    assert "output folder is an input" in fail(*arguments(CASCADE, tmp_path, tmp_path))


def test_a_line_over_the_limit_is_flagged_and_the_run_goes_on(tmp_path):
    (tmp_path / "text").write_text(f"One\n{'w ' * (MAX_TOKENS + 1)}\nThree\n")
    command = arguments(CASCADE, tmp_path / "text", tmp_path / "shards")
    result = invoke(*command, "--input", "tokens", "--jobs", 2)
    assert result.exit_code == 0 and "text:2: the sentence has 20,001 tokens" in result.stderr
    lines = "".join(path.read_text() for path in sorted(tmp_path.glob("shards/0*"))).splitlines()
    assert len(lines) == 3 and "Three" in lines[2]


def test_linked_folders_are_read_and_what_is_skipped_is_named(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere" / "far.txt").write_text("Rain fell.")
    (tmp_path / "in" / ".near.txt").write_text("Snow fell.")
    (tmp_path / "in" / "linked").symlink_to("../elsewhere")
    (tmp_path / "elsewhere" / "back").symlink_to("../in")
    result = invoke(*arguments(CASCADE, tmp_path / "in", tmp_path / "out"), "--jobs", 1)
    assert list(contents(tmp_path / "out")) == [RECORD, "000000-far-000000.mrg"]
    assert ".near.txt: skipped" in result.stderr and "linked/back: skipped" in result.stderr


@pytest.mark.parametrize("url", ["memory://x", "s3://bucket/x"])
def test_the_output_cannot_be_a_url(url, texts, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "cannot write to a URL" in fail(*arguments(CASCADE, texts, url))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("threads", "jobs"), [(1, 6), (2, 3), (8, 1)])
def test_processes_and_threads_share_the_cores(threads, jobs, monkeypatch, tmp_path):
    asked = []

    def mapper(work, items, jobs):
        asked.append(jobs)
        yield from map(work, items)

    monkeypatch.setattr("treefold._cli.corpus.usable_cores", lambda: 6)
    monkeypatch.setattr("treefold._cli.corpus.ordered_map", mapper)
    (tmp_path / "in").write_text("Owls hoot.")
    command = "corpus", "-m", CASCADE, tmp_path / "in", "-o", tmp_path / "out"
    succeed(*command, "--threads", threads)
    assert asked == [jobs]
    assert "already there: 1" in invoke(*command, "--threads", 3).stderr
