import csv
import json
from pathlib import Path

import pytest

from tests.treefold.support import CASCADE, MODELS, fail, invoke, parser_of, succeed

TREES = """\
( (S (NP-SBJ (DT The) (JJ old) (JJ grey) (NN owl))
     (VP (VBD caught) (NP (DT a) (NN vole)))))
(ROOT (S (NP-SBJ-1 (NNS Voles)) (VP (VBP are) (VP (VBN hunted) (NP (-NONE- *-1))))))
"""
TEXT = "The owl's  eyes (both) shine. It sleeps.\n\nIt hunts, too."
SMALL_SHARDS = ("--shard-size", 100, "-j", 1)
PARSING = ("-m", CASCADE, "--input")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.mrg").write_text(TREES)
    Path("a.txt").write_text(TEXT)


def search(*arguments, stdin=None):
    return succeed("search", *arguments, stdin=stdin).splitlines()


def table(*arguments):
    return list(csv.DictReader(search(*arguments, "--table")))


def warnings(*arguments, stdin=None):
    result = invoke("search", *arguments, stdin=stdin)
    assert result.exit_code == 0
    return result.stderr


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
        (["NP", "a.mrg", "--table", "-o", "a.mrg"], "would replace an input"),
        (["SBAR", "a.mrg", "empty/none.mrg"], "none.mrg: no trees found"),
        (["NP", "empty"], "empty: no trees found"),
    ],
)
def test_mistakes(arguments, message):
    Path("empty").mkdir()
    Path("empty/none.mrg").touch()
    Path("a.jsonl").write_text('{"text": "Owls hoot."}\n')
    assert message in fail("search", *arguments)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-m", CASCADE], "--model is for parsing"),
        (["--table", "--json"], "choose one"),
        (["-o", "hits.xlsx"], "only --table writes a workbook"),
    ],
)
def test_flags_that_do_not_go_together(flags, message):
    result = invoke("search", "NP", "a.mrg", *flags)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize(
    ("family", "output"), [("span", "penn"), ("span", "jsonl"), ("ccg", "auto"), ("ccg", "penn")]
)
def test_a_sentence_has_one_number_in_every_format(family, output):
    twice = "The old man saw the dog in the park .\n" * 2
    Path("lines").write_text(f"Owls hoot .\n\n{twice}\n\nIt sleeps .\n")
    parsing = ("lines", "-m", MODELS[family], "--input", "tokens")
    succeed("parse", *parsing, "--nbest", 3, "--output", output, "-o", "stored")
    assert Path("stored").read_text().count("park") > 2
    direct, stored = (
        [(each["sentence"], each["tree"]) for each in records("_ROOT_", *source)]
        for source in (parsing, ["stored"])
    )
    assert [number for number, _ in direct] == [1, 2, 3, 4]
    assert stored == direct


@pytest.mark.parametrize("form", [[], ["--words"], ["--count"], ["--json", "--bare"], ["--table"]])
def test_carried_fields_are_printed_or_draw_a_warning(form):
    Path("a.csv").write_text("stars,text\nfive,Owls hoot.\n")
    result = invoke("search", "hoot", "a.csv", *PARSING, "csv", "--carry", "stars", *form)
    is_printed = "--json" in form or "--table" in form
    assert ("five" in result.stdout, "--carry" in result.stderr) == (is_printed, not is_printed)


@pytest.mark.parametrize(
    ("model", "flags", "pattern", "cause"),
    [
        ("span", [], "S < NP-SBJ", "--function-tags"),
        ("cascade", [], "S !< /^NP-/", "--function-tags"),
        ("span", [], "VP <+(/-(TMP|LOC)$/) NN", "--function-tags"),
        ("span", ["--function-tags"], "NP < -NONE-", "no traces"),
        ("span", ["--function-tags"], r"__ < /^\*T\*/", "no traces"),
        ("span", ["--function-tags"], "/^NP-SBJ-[0-9]+$/", "co-indices"),
        ("span", ["--function-tags"], "@NP-SBJ", "leave out the @"),
        ("span", [], r"/^S\[dcl\]$/", "-m ccg"),
        ("ccg", [], "NP > VP", "CCG derivations"),
        ("span", ["--function-tags"], "S < NP-SBJ", None),
        ("span", [], "ROOT << NP|NP-SBJ << /^NP(-SBJ)?$/ << PRP << SINV << -LRB-", None),
        ("span", [], "__ < S-shaped|NASA|CD-ROM|X-ray < /-/ < /^[A-Z]+-[0-9]+$/ < /ing$/", None),
        ("ccg", [], r"@S << NP << /^S\[dcl\]\\NP$/ << I << /^[A-Z]/", None),
    ],
)
def test_a_pattern_that_the_parser_cannot_satisfy_draws_a_warning(model, flags, pattern, cause):
    said = warnings(pattern, "-m", MODELS[model], "--input", "text", *flags, stdin="Owls hoot.")
    assert (said.count("Warning") == 1 and cause in said) if cause else said == ""


def test_a_pattern_that_stored_trees_cannot_satisfy_draws_a_warning():
    plain = "(S (NP (NNS Owls)) (VP (VBP hoot)))"
    assert "NP-SBJ can match no label" in warnings("NP-SBJ", stdin=plain)
    assert "use _ROOT_" in warnings("S > ROOT", stdin=plain)
    assert "CCG derivations" in warnings("VP", stdin=succeed("convert", "a.mrg", "--to", "ccg"))
    assert warnings("ROOT << PP-TMP << -NONE- << SBAR", stdin=TREES + plain) == ""


def test_a_concordance_of_a_treebank():
    Path("patterns").write_text("@NP < JJ\nVBN\n")
    assert search("-f", "patterns", "a.mrg", "--table") == [
        "file,record,sentence,left,match,right,pattern,probability",
        "a.mrg,,1,,The old grey owl,caught a vole,'@NP < JJ,",
        "a.mrg,,2,Voles are,hunted,,VBN,",
    ]
    assert search("SBAR", "a.mrg", "--table", "--bare") == ["left,match,right,pattern,probability"]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_concordance_has_the_lowest_probability_in_each_match(jobs):
    rows = table("__ < (__ < __)", "a.txt", "-m", MODELS["span"], "--input", "text", "-j", jobs)
    parses = parser_of(MODELS["span"]).parse_text(TEXT)
    phrases = [(parse, phrase) for parse in parses for phrase in parse.phrases()]
    for row, (parse, phrase) in zip(rows, phrases, strict=True):
        (first, last), (start, end) = parse.offsets, phrase.offsets
        parts = [TEXT[first:start], TEXT[start:end], TEXT[end:last]]
        assert [row["left"], row["match"], row["right"]] == [" ".join(p.split()) for p in parts]
        lowest = min(each.probability for each in phrase.phrases())
        assert float(row["probability"]) == pytest.approx(lowest, abs=1e-6)


@pytest.mark.parametrize("output", ["penn", "jsonl"])
def test_a_hit_in_a_corpus_names_its_document(output):
    for folder in ("x", "y"):
        Path("essays", folder).mkdir(parents=True)
        Path("essays", folder, "one.txt").write_text("Owls hoot\n\n" * 30)
    model = ("-m", MODELS["span"])
    succeed("corpus", "essays", *model, "-o", "parsed", "--output", output, *SMALL_SHARDS)
    assert len(list(Path("parsed").glob("0*"))) > 2
    direct, stored = table("_ROOT_", "essays", *model, "--input", "text"), table("_ROOT_", "parsed")
    assert (stored[-1]["file"], stored[-1]["sentence"]) == (str(Path("essays/y/one.txt")), "30")
    assert stored == [row | {"probability": ""} if output == "penn" else row for row in direct]
    assert search("hoot", "parsed")[0] == f"{Path('essays/x/one.txt')}:1: hoot"


def test_a_concordance_names_records_and_their_fields():
    Path("a.csv").write_text("id,match,text\nk,3,\nm,5,It works. Owls hoot.\n")
    Path("b.csv").write_text("id,match,text\nn,1,Some hoot.\n")
    parsing = ("a.csv", "b.csv", *PARSING, "csv", "--carry", "match")
    succeed("parse", *parsing, "-o", "stored.jsonl")
    rows = table("hoot", *parsing)
    columns = ("file", "record", "sentence", "match", "id", "fields.match")
    assert [[row[name] for name in columns] for row in rows] == [
        ["a.csv", "2", "2", "hoot", "m", "5"],
        ["b.csv", "1", "1", "hoot", "n", "1"],
    ]
    assert table("hoot", "stored.jsonl") == rows
    assert "no column for its field 'match'" in warnings("hoot", "a.mrg", "stored.jsonl", "--table")


def test_documents_are_parsed_without_being_asked():
    docx = pytest.importorskip("docx")
    Path("essays").mkdir()
    Path("essays/b.txt").write_text("Some hoot.")
    document = docx.Document()
    document.add_paragraph("Night")
    document.add_paragraph("Owls hoot softly.")
    document.save("essays/a.docx")
    rows = table("hoot", "essays", "-m", CASCADE)
    assert [(Path(row["file"]).name, row["sentence"], row["right"]) for row in rows] == [
        ("a.docx", "2", "softly."),
        ("b.txt", "1", "."),
    ]


def test_a_concordance_as_a_workbook():
    openpyxl = pytest.importorskip("openpyxl")
    search("@NN", "--table", "-o", "hits.xlsx", stdin="(NP (SYM =1+1) (NN owl))")
    _, row = openpyxl.load_workbook("hits.xlsx").active.iter_rows()
    assert [cell.value for cell in row] == ["<stdin>", None, 1, "=1+1", "owl", None, "@NN", None]
    assert row[3].data_type == "s"
