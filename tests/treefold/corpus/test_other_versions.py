"""Folders that another version began. Those under `released/` are never written again."""

import json
import shutil
from pathlib import Path

import pytest

from tests.treefold.support import CASCADE, MODELS, contents, fail, invoke, succeed
from treefold._corpus.shards import RECORD

RELEASED = Path(__file__).with_name("released")
CONFORMANCE = Path(__file__).parents[2] / "conformance"
# The commands that wrote them.
PARSED = "corpus -m model.treefold texts -o parsed -j 1"
COMMANDS = {
    "format1": f"{PARSED} --input tokens --shard-size 60",
    "format2": f"{PARSED} --shard-size 100",
}
WITH_THE_DEFAULT_MODEL = "corpus texts -o default --shard-size 100 -j 1"

every_release = pytest.mark.parametrize("release", COMMANDS)


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def unpack(release):
    shutil.copytree(RELEASED / release, ".", dirs_exist_ok=True)
    shutil.copy(CONFORMANCE / release / "cascade-paper.treefold", "model.treefold")
    return COMMANDS[release].split()


def edit_record(folder, **changes):
    record = Path(folder, RECORD)
    record.write_text(json.dumps(json.loads(record.read_text()) | changes))


def shards(folder, pattern="0*"):
    return sorted(Path(folder).glob(pattern))


def joined(folder):
    return "".join(shard.read_text("utf-8") for shard in shards(folder))


def assert_finished(command, folder):
    before = contents(Path(folder))
    result = invoke(*command)
    assert result.exit_code == 0 and "already finished" in result.stderr
    assert contents(Path(folder)) == before


@every_release
def test_a_finished_folder_is_reported_and_left_alone(release):
    assert_finished(unpack(release), "parsed")


@every_release
def test_an_unfinished_folder_keeps_its_finished_files(release):
    command, whole = unpack(release), joined("parsed")
    first = [shard.stat().st_ino for shard in shards("parsed", "000000-*")]
    shards("parsed")[-1].unlink()
    assert "begun by another version" in invoke(*command).stderr
    assert [shard.stat().st_ino for shard in shards("parsed", "000000-*")] == first
    assert joined("parsed") == whole
    again = invoke(*command).stderr
    assert "Warning" not in again and "written: 0" in again


def test_a_bundled_model_may_have_changed_only_if_the_folder_is_finished():
    unpack("format2")
    command = WITH_THE_DEFAULT_MODEL.split()
    edit_record("default", model="the checksum of an earlier file")
    assert_finished(command, "default")
    assert "differed in options" in fail(*command, "--function-tags")
    assert "differed in model" in fail(*command, "-m", "cascade")
    shards("default")[-1].unlink()
    before = contents(Path("default"))
    error = fail(*command)
    assert "give -m the very file that it used, span.treefold" in error
    assert "that began it (0.1.0" in error and contents(Path("default")) == before


def test_a_record_that_names_no_model_may_be_of_an_earlier_default():
    command = unpack("format1")
    assert "differed in model" in fail(*command, "-m", MODELS["window"])
    del command[1:3]
    assert_finished(command, "parsed")


def begun_and_cut_elsewhere(text, *flags):
    """Two files as if by another version, whose shards are smaller. Gives the command."""
    Path("in").mkdir()
    for name in "ab":
        Path("in", name).write_text(text, "utf-8")
    command = "corpus", "-m", CASCADE, "in", "-o", "out", "-j", 1, "--input", "lines", *flags
    succeed(*command, "--shard-size", 40)
    edit_record("out", version="0.0.9", **{"shard size": 90})
    return (*command, "--shard-size", 90)


REPETITIVE = "The owls (two of them) hoot at the café\x07 all night.\n\nRain fell.\n" * 4
OUTPUTS = [
    *(("--output", each) for each in ("penn", "pretty", "jsonl", "deps")),
    *(("--output", each, "--nbest", 2) for each in ("penn", "pretty", "jsonl", "deps")),
    *(("-m", MODELS["ccg"], "--output", each) for each in ("auto", "deps", "parg", "penn")),
]


@pytest.mark.parametrize("flags", OUTPUTS, ids=lambda flags: "-".join(map(str, flags[-3:]))[-20:])
def test_a_missing_end_is_noticed_in_every_format_wherever_shards_were_cut(flags):
    command = begun_and_cut_elsewhere(REPETITIVE, *flags)
    whole, first = joined("out"), shards("out", "000000-*")
    assert_finished(command, "out")
    for shard in shards("out")[-2:]:
        shard.unlink()
    assert f"already there: {len(first)}" in invoke(*command).stderr
    assert shards("out", "000000-*") == first and joined("out") == whole


def test_a_file_whose_every_shard_ends_alike_is_not_taken_to_end_early():
    command = begun_and_cut_elsewhere("The same long line stands in this file over and over.\n" * 4)
    whole = joined("out")
    shards("out")[-1].unlink()
    succeed(*command)
    assert joined("out") == whole


@pytest.mark.parametrize("place", [0, 1, -1])
@pytest.mark.parametrize("is_adopted", [False, True])
def test_a_file_that_has_lost_any_shard_is_parsed_again_whole(place, is_adopted):
    command = begun_and_cut_elsewhere(REPETITIVE)
    whole = joined("out")
    if is_adopted:
        shards("out")[-1].unlink()
        succeed(*command)
    shards("out", "000000-*")[place].unlink()
    assert "a: its shards are out of date" in invoke(*command).stderr
    assert joined("out") == whole


def test_adopted_shards_move_when_a_file_is_added():
    command = begun_and_cut_elsewhere(REPETITIVE)
    whole, count = joined("out"), len(shards("out"))
    for name in "10":
        Path("in", name).write_text("Go\n")
        succeed(*command)
        assert len(shards("out", "*-[ab]-*")) == count and joined("out").endswith(whole)


def test_other_tokens_and_sentences_are_no_reason_to_parse_again():
    command = begun_and_cut_elsewhere("We can't re-enter. Go home!\n")
    shards("out")[0].write_text("(TOP (X We) (X can't) (X re) (X enter))\n(TOP (X Go) (X home!))\n")
    assert_finished(command, "out")


def test_numbered_shards_are_redone_if_their_numbers_would_not_run_on():
    command = begun_and_cut_elsewhere("Rain fell\n", "--output", "deps")
    whole = joined("out")
    first, second = shards("out")
    first.write_text("# sent_id = 1\n1\tRain\t_\n\n# sent_id = 2\n1\tfell\t_\n\n")
    assert_finished(command, "out")
    second.unlink()
    succeed(*command)
    assert joined("out") == whole
