import csv
import io
import json
from pathlib import Path

import pytest

import treefold
from tests.treefold.support import CASCADE, MODELS, fail, invoke, parser_of, succeed

TEXTS = {"a.txt": "The owl caught a vole. It slept.", "b/c.txt": "We left because it rained."}
CLASS = "id,level,T,text\nx,B1,=1+1,Dogs bark.\ny,B2,,We left.\nz,B1 ,,Cats like fish. They purr.\n"
SMALL = ("-m", CASCADE)
RECORDS = ("class.csv", "--input", "csv", *SMALL)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("essays/b").mkdir(parents=True)
    for name, text in TEXTS.items():
        Path("essays", name).write_text(text)
    Path("class.csv").write_text(CLASS)


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def measure(*arguments, stdin=None):
    return rows_of(succeed("measure", *arguments, stdin=stdin))


def cells(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def test_each_file_gets_the_row_that_python_gives():
    rows = measure("essays", *SMALL)
    for row, (name, text) in zip(rows, TEXTS.items(), strict=True):
        figures = treefold.measure(parser_of(CASCADE).parse_text(text))
        shown = {key: "" if v is None else str(round(v, 4)) for key, v in figures.items()}
        assert list(row.items()) == [("file", f"essays/{name}"), *shown.items(), ("problem", "")]
    assert measure("essays", *SMALL, "--jobs", 2, "--nbest", 2, "--beam", 2) == measure(
        "essays", *SMALL, "--beam", 2
    )


def test_the_default_model_is_the_most_accurate():
    assert "[default: span-large]" in " ".join(succeed("measure", "--help").split())


def test_a_long_file_is_one_document():
    Path("long.txt").write_text(f"It is short.{' ' * 200}\n\n" * 700)  # several chunks of input
    assert cells(measure("long.txt", "long.txt", "-m", "span"), "S") == [("700",)] * 2


@pytest.mark.parametrize("jobs", [1, 2])
def test_bad_documents_get_rows_and_stop_nothing(jobs):
    Path("essays/0.txt").write_text(" \n")
    Path("essays/1.bin").write_bytes(bytes(50))
    result = invoke("measure", "essays", *SMALL, "-j", jobs, "-o", "t.csv")
    empty, binary, *good = rows_of(Path("t.csv").read_text(encoding="utf-8-sig"))
    assert cells(good, "S", "problem") == [("2", ""), ("1", "")]
    assert set(list(empty.values())[1:]) == {"", "empty: it has no sentences"}
    assert binary["problem"].startswith("unreadable: essays/1.bin: a binary file")
    first, second, last = result.stderr.splitlines()
    assert ("0.txt: empty" in first, "1.bin: a binary" in second) == (True, True)
    assert (result.exit_code, last) == (1, "Error: 2 of 4 documents could not be measured")


def test_half_a_document_gives_no_figures():
    result = invoke("measure", "--input", "trees", stdin="(NP (NN a))\n(NP (NN b)\n")
    [row] = rows_of(result.stdout)
    assert (result.exit_code, row["W"], "unbalanced" in row["problem"]) == (1, "", True)


def test_each_record_gets_a_row_with_its_fields():
    rows = measure(*RECORDS, "--carry", "level,T")
    assert list(rows[0])[:6] == ["file", "record", "id", "level", "fields.T", "W"]
    assert cells(rows, "record", "id", "level", "fields.T", "S") == [
        ("1", "x", "B1", "'=1+1", "1"),
        ("2", "y", "B2", "", "1"),
        ("3", "z", "B1 ", "", "2"),
    ]


def test_a_group_pools_counts_before_dividing():
    Path("class.csv").write_text(CLASS + "v,B2,,\nw,C1,,\n")
    result = invoke("measure", *RECORDS, "--by", "level")
    assert cells(rows_of(result.stdout), "level", "documents", "W", "MLS", "problem") == [
        ("B1", "2", "7", "2.3333", ""),
        ("B2", "1", "2", "2.0", "empty or unreadable: 1 of 2"),
        ("C1", "0", "", "", "empty or unreadable: 1 of 1"),
    ]
    assert (result.exit_code, "class.csv: record 4: empty" in result.stderr) == (1, True)


def test_a_bad_record_does_not_stop_its_file():
    lines = [json.dumps({"text": "Dogs bark."}), "{oops", json.dumps({"text": "We left."})]
    result = invoke("measure", "--input", "jsonl", *SMALL, stdin="\n".join(lines))
    rows = rows_of(result.stdout)
    assert cells(rows, "record", "W") == [("1", "2"), ("2", ""), ("3", "2")]
    assert ":2: not valid JSON" in rows[1]["problem"]
    assert (result.exit_code, result.stderr.count("not valid JSON")) == (1, 1)


@pytest.mark.parametrize("flags", [["--output", "pretty"], ["--output", "jsonl"], ["--nbest", 3]])
def test_saved_parses_give_the_same_figures(flags):
    succeed("parse", "essays/a.txt", *SMALL, "--beam", 3, *flags, "-o", "saved")
    [direct] = measure("essays/a.txt", *SMALL, "--beam", 3)
    assert measure("saved", "--input", "trees") == [direct | {"file": "saved"}]


def test_saved_records_keep_their_rows_and_fields():
    succeed("parse", *RECORDS, "--carry", "level", "-o", "saved.jsonl")
    saved = ("saved.jsonl", "--input", "trees")
    assert measure(*saved) == measure(*RECORDS, "--carry", "level")
    assert measure(*saved, "--by", "level") == measure(*RECORDS, "--by", "level")
    assert measure(*saved, "--carry", "level") == measure(*saved)
    assert "no field 'age'" in fail("measure", *saved, "--by", "age")


def test_a_corpus_gives_a_row_for_each_source():
    succeed("corpus", "essays", *SMALL, "-o", "parsed")
    assert measure("parsed", "--input", "trees") == measure("essays", *SMALL)


def test_fallback_trees_are_counted():
    Path("run-on.txt").write_text("word " * 20_001 + "\nIt ended .\n")
    assert cells(measure("run-on.txt", "--input", "tokens", *SMALL), "S", "fallbacks") == [
        ("2", "1")
    ]


def test_a_users_patterns_reach_the_workbook():
    openpyxl = pytest.importorskip("openpyxl")
    Path("mine.txt").write_text("the = The\nthe/S\nsubjects = NP-SBJ\n")
    result = invoke("measure", "essays", *SMALL, "--patterns", "mine.txt", "-o", "t.xlsx")
    heading, first, _ = openpyxl.load_workbook("t.xlsx").active.values
    assert (heading[-4:], first[-4:]) == (
        ("the", "subjects", "the/S", "problem"),
        (1, 0, 0.5, None),
    )
    assert "NP-SBJ can match no label" in result.stderr


def test_patterns_see_the_function_tags_of_stored_trees():
    Path("mine.txt").write_text("subjects = NP-SBJ\n")
    for label, count in (("NP-SBJ", "1"), ("NP", "0")):
        tree = f"(S ({label} (PRP it)) (VP (VBZ rains)))"
        result = invoke("measure", "--input", "trees", "--patterns", "mine.txt", stdin=tree)
        assert cells(rows_of(result.stdout), "subjects") == [(count,)]
        assert ("can match no label" in result.stderr) == (count == "0")


def test_refusals():
    assert "CCG model" in fail("measure", "essays", "-m", MODELS["ccg"])
    assert "would replace an input" in fail("measure", *RECORDS, "-o", "class.csv")
    assert "absent: no such file" in fail("measure", "essays", "absent")
    result = invoke("measure", "essays", *SMALL, "--by", "level")
    assert (result.exit_code, "fields" in result.stderr.splitlines()[-1]) == (2, True)
    assert invoke("measure", *RECORDS, "--by", "level", "--carry", "T").exit_code == 2
