import json
from pathlib import Path

import pytest

from tests.treefold.support import CASCADE, fail, invoke, succeed

TREES = """\
( (S (NP-SBJ (DT The) (JJ old) (JJ grey) (NN owl))
     (VP (VBD caught) (NP (DT a) (NN vole)))))
(ROOT (S (NP-SBJ-1 (NNS Voles)) (VP (VBP are) (VP (VBN hunted) (NP (-NONE- *-1))))))
"""
TEXT = "The owl's  eyes (both) shine. It sleeps.\n\nIt hunts, too."
PARSING = ("-m", CASCADE, "--input")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.mrg").write_text(TREES)
    Path("a.txt").write_text(TEXT)


def search(*arguments, stdin=None):
    return succeed("search", *arguments, stdin=stdin).splitlines()


def records(*arguments):
    return [json.loads(line) for line in search(*arguments, "--json")]


@pytest.mark.parametrize(
    ("arguments", "lines"),
    [
        (["NP"], ["a.mrg:1: (NP (DT a) (NN vole))", "a.mrg:2: (NP (-NONE- *-1))"]),
        (["@NP < JJ", "--words"], ["a.mrg:1: The old grey owl"]),
        (["@NP < JJ", "--count"], ["1"]),
        (["@NP < JJ=j", "--node", "j", "--bare"], ["(JJ old)", "(JJ grey)"]),
        (["@NP < JJ=j", "--node", "j", "--count"], ["2"]),
        (["VP > VP | < VBP", "--whole", "--words"], ["a.mrg:2: Voles are hunted"]),
        (["@NP", "--whole", "--count"], ["2"]),
        (["ROOT < S", "--count"], ["2"]),
        (["S <<# __=h", "--node", "h", "--count"], ["6"]),
        (["SBAR", "--count"], ["0"]),
        (["SBAR"], []),
    ],
)
def test_trees_are_searched_as_they_stand(arguments, lines):
    assert search(*arguments, "a.mrg") == lines


def test_json():
    (found,) = records("/^NP-(SBJ)-/#1%role < __=noun", "a.mrg")
    assert (found["file"], found["sentence"], found["line"]) == ("a.mrg", 2, 3)
    assert (found["label"], found["start"], found["end"], found["offsets"]) == (
        "NP-SBJ-1",
        0,
        1,
        None,
    )
    assert (found["names"]["noun"]["tree"], found["variables"]) == ("(NNS Voles)", {"role": "SBJ"})


def test_many_patterns_in_one_pass():
    Path("patterns").write_text("# nouns\n/^NN/\n\nVP < VP\n")
    assert search("-f", "patterns", "--count", stdin=TREES) == ["3\t/^NN/", "1\tVP < VP"]
    assert search("-f", "patterns", "a.mrg", "--words")[-1] == "a.mrg:2: are hunted\tVP < VP"
    Path("patterns").write_text("NP\nNP <\n")
    assert "patterns:2: bad pattern at column 5" in fail("search", "-f", "patterns", "a.mrg")


def test_own_head_rules():
    Path("rules").write_text("* left\n")
    counts = [search("S <# VP", "a.mrg", "-c", *more) for more in ([], ["--head-rules", "rules"])]
    assert counts == [["2"], ["0"]]


def test_a_skipped_tree_keeps_its_number():
    assert search("VBN", "--skip-bad", stdin=f"( (S\n{TREES}") == ["<stdin>:3: (VBN hunted)"]


def test_derivations_are_searched_by_category():
    auto = succeed("convert", "a.mrg", "--to", "ccg")
    assert search(r"/^\(S\[dcl\]\\NP\)\/NP$/", "--words", stdin=auto) == ["<stdin>:1: caught"]


@pytest.mark.parametrize("jobs", [1, 2])
def test_text_is_parsed_first(jobs):
    Path("texts").mkdir()
    for name in "12":
        Path("texts", name).write_text(TEXT)
    found = records("__", "texts", *PARSING, "text", "--jobs", jobs)
    assert all(each["text"] == TEXT[slice(*each["offsets"])] for each in found)
    roots = [(each["file"], each["sentence"]) for each in found if each["label"] == "TOP"]
    assert roots == [(str(Path("texts", name)), number) for name in "12" for number in (1, 2, 3)]


def test_matches_name_their_records():
    Path("a.csv").write_text("stars,text\n5,It works.\n1,Owls hoot.\n")
    (found,) = records("hoot", "a.csv", *PARSING, "csv", "--carry", "stars")
    assert (found["record"], found["fields"], found["offsets"]) == (2, {"stars": "1"}, [5, 9])


def test_markup_is_no_part_of_the_words():
    Path("a.md").write_text("# Owls\n\nThe **owl's** eyes [shine](x.html).\n")
    found = search("_ROOT_", "a.md", *PARSING, "markdown", "--words", "--bare")
    assert found == ["Owls", "The owl's eyes shine."]


@pytest.mark.parametrize("output", ["penn", "jsonl"])
def test_corpus_output_gives_the_same_matches(output):
    succeed("corpus", "a.txt", "-m", CASCADE, "-o", "parsed", "--output", output, "-j", 1)
    keys = ["sentence", "tree", *(["offsets"] if output == "jsonl" else [])]
    direct, stored = (
        [[each[key] for key in keys] for each in records("__ ># __", *source)]
        for source in (["a.txt", *PARSING, "text"], ["parsed"])
    )
    assert direct
    assert stored == direct
    assert invoke("search", "NP", "parsed").stderr == ""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["NP < (DT", "a.mrg"], "column 9: expected ')'"),
        (["NP", "a.mrg", "--node", "x"], "no node named x"),
        (["NP", "a.mrg", "absent"], "absent: no such file"),
        (["NP", "a.txt"], "as with --input text"),
        (["NP", "a.jsonl"], "a.jsonl:1: not a parse"),
        (["NP", "a.mrg", "-o", "a.mrg"], "would replace an input"),
    ],
)
def test_mistakes(arguments, message):
    Path("a.jsonl").write_text('{"text": "Owls hoot."}\n')
    assert message in fail("search", *arguments)


def test_a_parsing_flag_needs_input():
    result = invoke("search", "NP", "a.mrg", "-m", CASCADE)
    assert result.exit_code == 2
    assert "--model is for parsing" in result.stderr
