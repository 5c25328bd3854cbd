"""Every command that reads text takes the same files, and so does every one that reads trees."""

import json
from contextlib import closing
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import treefold
from tests.treefold.input.support import write_docx, write_odt, write_xlsx
from tests.treefold.support import CASCADE, fail, invoke, succeed
from treefold._cli.flags import ParsingCommand
from treefold._cli.inputs import Inputs, reading_options
from treefold_trees.errors import InputError

MODEL = ("-m", CASCADE)


@pytest.fixture(autouse=True)
def essays(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("essays/more").mkdir(parents=True)
    Path("essays/a.txt").write_text("Owls\nhoot. They fly.")
    write_docx("essays/b.docx", "<p>«Cats»</p><p>«They purr.»</p>")
    write_odt("essays/more/c.odt", "<p>Dogs bark.</p>")
    for lock in ("~$b.docx", ".~lock.c.odt#"):
        Path("essays", lock).write_bytes(b"\0Ann")


def words(located):
    if "Stop" in located.tree.words:
        raise InputError("stopped")
    return " ".join(located.tree.words)


def documents(*arguments):
    """What each document gives, with the cause of any error last."""
    found = {}

    @click.command(cls=ParsingCommand)
    @click.argument("paths", nargs=-1)
    @click.option("--jobs", default=1)
    @reading_options(default_input="trees")
    def command(paths, jobs, **settings):
        with closing(Inputs(paths, settings, pass_bad_records=True).map(words, jobs)) as read:
            for document, results in read:
                own = found[Path(document.name).name] = []
                try:
                    for number, origin, value in results:
                        own.append((number, origin.get("problem", value)))
                except InputError as error:
                    own.append(str(error).split(": ")[-1])

    CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)
    return found


def test_parse_takes_a_mixed_folder_and_names_each_source():
    result = invoke("parse", *MODEL, "essays", "--output", "jsonl")
    found = list(map(json.loads, result.stdout.splitlines()))
    assert [(Path(each["source"]).name, each["line"], each["tokens"][0]) for each in found] == [
        ("a.txt", 1, "Owls"),
        ("a.txt", 2, "They"),
        ("b.docx", 1, "Cats"),
        ("b.docx", 2, "They"),
        ("c.odt", 1, "Dogs"),
    ]
    assert not result.stderr
    named = succeed("parse", *MODEL, *sorted(Path("essays").glob("*.docx")))
    assert named.splitlines() == [each["tree"] for each in found[2:4]]


def test_a_workbook_among_the_files_makes_fields_legal():
    write_xlsx("essays/d.xlsx", one=[["by", "essay"], ["Bo", "Ants dig."]])
    flags = (*MODEL, "essays", "--field", "essay", "--carry", "by")
    last = json.loads(succeed("parse", *flags).splitlines()[-2])
    assert (last["tokens"][0], last["fields"]) == ("Ants", {"by": "Bo"})
    succeed("corpus", *flags, "-o", "parsed", "-j", 1)
    assert documents("parsed")["d.xlsx"] == [(1, "Ants dig .")]


def test_a_path_with_nothing_to_read_is_an_error():
    Path("none").mkdir()
    assert "none: no files found" in fail("parse", *MODEL, "essays", "none")
    assert "lock file" in fail("parse", *MODEL, "essays/~$b.docx")


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_bad_document_does_not_stop_the_rest(jobs):
    Path("essays/a1.odt").write_text("Not an archive")
    Path("essays/a2.txt").write_text("")
    Path("essays/a3.txt").write_text("Go. Stop. Go.")
    Path("essays/a4.mrg").write_text("(S (VB Run))")
    found = documents(*sorted(Path("essays").glob("[ab]*")), *MODEL, "--jobs", jobs)
    assert found == {
        "a.txt": [(1, "Owls hoot ."), (2, "They fly .")],
        "a1.odt": ["it is damaged, has a password, or is in another format"],
        "a2.txt": [],
        "a3.txt": [(1, "Go ."), "stopped"],
        "a4.mrg": [(1, "Run")],
        "b.docx": [(1, "Cats"), (2, "They purr .")],
    }


def test_one_bad_record_need_not_stop_the_rest():
    Path("a.jsonl").write_text('{"text": "Go"}\n{"text": \n{"text": ""}\n{"text": "On"}\n')
    first, (_, problem), *rest = documents("a.jsonl", *MODEL, "--input", "jsonl")["a.jsonl"]
    assert [first, *rest] == [(1, "Go"), (1, ""), (2, "On")]
    assert problem.startswith("a.jsonl:2: not valid JSON")


@pytest.mark.parametrize("output", ["penn", "jsonl"])
def test_a_sentence_has_one_number_in_every_format_and_across_shards(output):
    Path("a.txt").write_text("She saw a man with a hat\n\nGo\nOn we go\n")
    flags = ("a.txt", *MODEL, "--input", "lines", "--beam", 8, "--nbest", 3)
    succeed("corpus", *flags, "--output", output, "--shard-size", 5, "-o", "parsed", "-j", 1)
    assert len(list(Path("parsed").glob("0*"))) > 1
    expected = {"a.txt": [(1, "She saw a man with a hat"), (2, "Go"), (3, "On we go")]}
    assert documents("parsed") == documents(*flags) == expected


def test_whatever_reads_trees_takes_the_json_lines_of_parse():
    for output in ("penn", "jsonl"):
        succeed("parse", *MODEL, "essays", "--output", output, "-o", output)
    for command in (["convert"], ["draw"], ["parse", *MODEL, "--input", "penn"]):
        assert succeed(*command, "jsonl") == succeed(*command, "penn")
    assert list(treefold.read_trees("jsonl")) == list(treefold.read_trees("penn"))
