"""`treefold eval`, `convert` and `draw`."""

import json
import re
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

import treefold
from tests.treefold.support import MODELS, invoke, succeed
from treefold._cli.group import cli
from treefold_trees.formats.penn import parse_tree

GOLD = """\
( (S (NP-SBJ (DT The) (NN owl))
     (VP (VBD caught) (NP (DT a) (NN vole)))
     (. .)))
( (S (NP-SBJ-1 (NNS Voles)) (VP (VBP are) (VP (VBN hunted) (NP (-NONE- *-1)))) (. .)))
"""
FIRST = "(TOP (S (NP (DT The) (NN owl)) (VP (VBD caught) (NP (DT a) (NN vole))) (. .)))"
SECOND = "(TOP (S (NP (NNS Voles)) (VP (VBP are) (VP (VBN hunted))) (. .)))"
WRONG_SECOND = "(TOP (S (NP (NNS Voles)) (VP (VBP are) (ADJP (JJ hunted))) (. .)))"
UNCONVERTIBLE = "( (S (NP-SBJ (-NONE- *))))\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("gold.mrg").write_text(GOLD)


def run(line, stdin=None):
    result = CliRunner().invoke(cli, line.split(), input=stdin, catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result


def error(line, stdin=None):
    result = CliRunner().invoke(cli, line.split(), input=stdin, catch_exceptions=False)
    assert result.exit_code == 1
    (message,) = result.stderr.splitlines()
    return message


def figures(line, stdin=None):
    return json.loads(run(f"{line} --json", stdin).stdout)


def test_eval_gives_totals_labels_and_worst_sentences():
    test = f"{FIRST}\n{WRONG_SECOND}"
    found = figures("eval gold.mrg -", test)
    assert (found["f1"], found["exact_match"], found["tagging_accuracy"]) == (87.5, 50, 90)
    assert found["labels"]["VP"]["f1"] == 80
    assert [(each["sentence"], each["errors"]) for each in found["worst"]] == [(2, 2)]
    rows = [line.split() for line in run("eval gold.mrg -", test).stdout.splitlines()]
    assert ["F1", "87.50"] in rows
    assert ["VP", "100.00", "66.67", "80.00", "2", "3", "2"] in rows
    assert rows[-1] == ["2", "2", "75.00", "Voles", "are", "hunted", "."]


def test_eval_max_length():
    found = figures("eval gold.mrg - --max-length 4", f"{FIRST}\n{WRONG_SECOND}")
    assert (found["sentences"], found["f1"]) == (1, 75)
    assert "no sentence of at most 1 tokens" in error("eval gold.mrg gold.mrg --max-length 1")


@pytest.mark.parametrize("failure", ["", "(())", "(TOP (S"])
def test_a_failed_parse_counts_against_recall(failure):
    test = f"{failure}\n{SECOND}\n"
    found = figures("eval gold.mrg - --skip-bad", test)
    assert (found["unparsed"], found["precision"], found["recall"]) == (1, 100, 50)
    assert figures("eval gold.mrg - --skip-bad --evalb", test)["skip"] == 1


@pytest.mark.parametrize(
    ("test", "message"),
    [
        (FIRST, "gold.mrg has 2 trees but <stdin> has 1"),
        (f"{SECOND}\n{FIRST}", "<stdin>:1: word 1 is 'Voles' but gold tree 1 has 'The'"),
        (f"{FIRST}\n(NNS Voles)", "<stdin>:2: 1 words but gold tree 2 has 4"),
        (f"{FIRST}\n(TOP (S", "<stdin>:2: unbalanced"),
        ("", "<stdin>: no usable trees"),
    ],
)
def test_eval_refuses_files_that_do_not_match(test, message):
    assert message in error("eval gold.mrg -", test)


def test_eval_skips_what_convert_skips():
    Path("rough.mrg").write_text(f"( (CODE x))\n( (S (NN a)\n{GOLD}")
    converted = run("convert rough.mrg --skip-bad")
    assert converted.stdout == f"{FIRST}\n{SECOND}\n"
    assert "rough.mrg:2: unbalanced" in converted.stderr
    assert "skipped 1 bad tree" in converted.stderr
    found = figures("eval rough.mrg - --skip-bad", converted.stdout)
    assert (found["sentences"], found["f1"]) == (2, 100)


def test_evalb_prints_what_evalb_does(shared_data):
    folder = shared_data / "evalb"
    arguments = ["eval", "--evalb", str(folder / "gold.txt"), str(folder / "test.txt")]
    assert CliRunner().invoke(cli, arguments).stdout == (folder / "expected.txt").read_text()


def test_evalb_as_json():
    found = figures("eval gold.mrg - --evalb --max-length 4", f"{FIRST}\n{WRONG_SECOND}")
    assert (found["valid"], found["recall"], found["precision"]) == (2, 70, 87.5)
    assert (found["cutoff"]["sentences"], found["cutoff"]["recall"]) == (1, 60)
    assert [each["length"] for each in found["each"]] == [6, 4]


@pytest.mark.parametrize(
    ("options", "last"),
    [
        ("", SECOND),
        ("--to tokens", "Voles are hunted ."),
        ("--to tokens --raw", "Voles are hunted *-1 ."),
        ("--to tagged", "Voles/NNS are/VBP hunted/VBN ./."),
        ("--to deps", "4\t.\t_\tPUNCT\t.\t_\t2\tdep\t_\t_"),
        ("--to supertags", ".\t."),
    ],
)
def test_convert(options, last):
    assert run(f"convert gold.mrg {options}").stdout.strip().splitlines()[-1] == last


def test_pretty_and_raw_lose_nothing():
    indented = run("convert --to pretty --raw", GOLD).stdout
    assert run("convert --raw", indented).stdout == run("convert gold.mrg --raw").stdout
    assert "(NP-SBJ-1 (NNS Voles))" in indented


def test_jsonl_takes_heads_from_the_rules():
    Path("rules").write_text("* left\n")
    records = [run(f"convert --to jsonl {o}", SECOND).stdout for o in ("", "--head-rules rules")]
    english, own = map(json.loads, records)
    assert english["tokens"] == ["Voles", "are", "hunted", "."]
    assert english["spans"][1] == {"label": "S", "start": 0, "end": 4, "head": 1}
    assert own["spans"][1]["head"] == 0


def test_tokens_keep_one_item_for_each_word():
    tree = "(X (A a-LRB-s-RRB-) (B New-U+0020-York) (C -EMPTY-) (D 10\xa0000))"
    expected = "a-LRB-s-RRB- New-U+0020-York -EMPTY- 10\xa0000\n"
    assert run("convert --to tokens", tree).stdout == expected


def test_a_failed_conversion_leaves_no_file_and_spares_its_input():
    assert "<stdin>:5: unbalanced" in error("convert -o out.mrg", f"{GOLD}( (S")
    assert "would replace an input" in error("convert . -o gold.mrg")
    assert [(p.name, p.read_text()) for p in Path().iterdir()] == [("gold.mrg", GOLD)]


def test_conversion_to_ccg_counts_by_reason():
    report = run("convert --to ccg -o gold.auto", UNCONVERTIBLE + GOLD).stderr.splitlines()
    assert report[0] == "Converted 2 of 3 trees (66.7%)"
    assert report[1].split()[0] == "1"
    assert Path("gold.auto").read_text().startswith("ID=2 PARSER=TREEFOLD NUMPARSE=1\n(<T S[dcl] ")
    assert run("convert gold.auto --to tokens").stdout == run("convert --to tokens", GOLD).stdout
    record = json.loads(run("convert gold.auto --to jsonl").stdout.splitlines()[0])
    assert record["categories"][2] == "(S[dcl]\\NP)/NP"
    assert "(S[dcl]\\NP)/NP" in run("convert gold.auto --to deps").stdout


def test_eval_of_ccg():
    run("convert gold.mrg --to ccg -o gold.auto")
    auto = Path("gold.auto").read_text()
    Path("rough.mrg").write_text(UNCONVERTIBLE + GOLD)
    for gold in ("gold.auto", "rough.mrg"):
        found = figures(f"eval {gold} -", auto)
        assert (found["sentences"], found["f1"], found["coverage"]) == (2, 100, 100)
    half = "\n".join([*auto.splitlines()[:2], "ID=2 PARSER=X NUMPARSE=0"])
    found = figures("eval gold.auto -", half)
    assert (found["precision"], found["coverage"]) == (100, 50)
    assert 0 < found["recall"] < 100
    found = figures("eval - gold.auto", run("convert gold.auto --to supertags").stdout)
    assert found == {"sentences": 2, "category_accuracy": 100, "coverage": 100}
    assert "gold.auto is CCG but gold.mrg holds Penn" in error("eval gold.auto gold.mrg")
    assert "--evalb scores Penn trees" in error("eval gold.auto gold.auto --evalb")


def drawn(svg):
    return [each.text for each in ElementTree.fromstring(svg).findall("{*}text")]


def test_draw():
    assert {"owl", "Voles", "NP-SBJ"} <= set(drawn(run("draw", GOLD).stdout))
    run("draw gold.mrg -n 2 -o two.svg")
    assert {"owl", "Voles"} & set(drawn(Path("two.svg").read_bytes())) == {"Voles"}
    assert "S[dcl]\\NP" in drawn(run("draw", run("convert --to ccg", GOLD).stdout).stdout)
    assert "gold.mrg: no tree 3: the last is 2" in error("draw gold.mrg -n 3")


def test_draw_says_when_it_leaves_trees_out():
    result = run("draw", GOLD * 11)
    assert drawn(result.stdout).count("TOP") == 20
    assert "only the first 20" in result.stderr


@pytest.mark.parametrize("line", ["eval gold.mrg", "convert", "draw"])
def test_unreadable_files(line):
    Path("data.bin").write_bytes(bytes(50))
    assert "data.bin: a binary file" in error(f"{line} data.bin")
    assert "absent: no such file" in error(f"{line} absent")


def test_draw_highlights_the_trees_that_match():
    svg = run("draw gold.mrg --highlight VP<VBN=verb --node verb").stdout
    assert ({"owl", "Voles"} & set(drawn(svg)), svg.count('class="match"')) == ({"Voles"}, 1)
    assert "owl" in drawn(run("draw gold.mrg --highlight VBN -n 1").stdout)
    assert "no tree matches" in error("draw gold.mrg --highlight SBAR")


def test_function_tags_are_scored_on_the_phrases_that_both_trees_have():
    Path("gold.mrg").write_text(
        "(S (NP-SBJ-1 (NN a)) (VP (VB b) (PP-LOC-PRD (IN c) (. .)) (NP-TMP (NN d))))"
    )
    test = "(S (NP-SBJ (NN a)) (VP-UNF (VB b) (PP-DIR-PRD (IN c)) (. .) (ADVP-TMP (NN d))))"
    found = figures("eval gold.mrg - --function-tags", test)
    scores = [found[f"function_{name}"] for name in ("precision", "recall", "f1")]
    assert scores == pytest.approx([50, 200 / 3, 400 / 7])
    assert {tag: each["matched"] for tag, each in found["functions"].items()} == {
        "SBJ": 1, "PRD": 1, "LOC": 0, "DIR": 0, "UNF": 0,
    }  # fmt: skip
    plain = figures("eval gold.mrg -", test)
    assert plain == {key: value for key, value in found.items() if "function" not in key}
    gold, parses = list(treefold.read_trees("gold.mrg", raw=True)), [parse_tree(test)]
    assert (
        treefold.evaluate(gold, parses, function_tags=True)["function_f1"] == found["function_f1"]
    )
    assert "function_f1" not in treefold.evaluate(gold, parses)


def test_function_tags_that_are_missing_draw_a_warning():
    result = run("eval gold.mrg - --function-tags", f"{FIRST}\n{SECOND}")
    assert "parse with --function-tags" in result.stderr
    assert ["Function", "F1", "0.00"] in [line.split() for line in result.stdout.splitlines()]


def test_evalb_takes_a_line_with_no_root_for_one_sentence():
    test = f"(NP (DT The) (NN owl))  (VP (VBD caught) (NP (DT a) (NN vole))) (. .)\n{SECOND}"
    first, _ = figures("eval gold.mrg - --evalb", test)["each"]
    assert [first[key] for key in ("status", "matched", "gold", "test")] == [0, 3, 5, 3]


def test_evalb_reads_a_parameter_file():
    Path("own.prm").write_text("LABELED 0\nCUTOFF_LEN 5\nDELETE_LABEL -NONE-\n")
    found = figures("eval gold.mrg - --prm own.prm", f"{FIRST}\n{WRONG_SECOND}")
    assert (found["f1"], found["cutoff"]["length"], found["cutoff"]["sentences"]) == (100, 5, 1)


@pytest.mark.parametrize("branching", ["left", "right", "head"])
@pytest.mark.parametrize("raw", ["", "--raw"])
def test_convert_binarises_and_undoes_it(branching, raw):
    binary = run(f"convert gold.mrg --binarise {branching} {raw}").stdout
    assert binary.count("(@S (NP" if branching == "left" else "(@S (VP") == 2
    assert run(f"convert --unbinarise {raw}", binary).stdout == run(f"convert {raw}", GOLD).stdout


def test_jsonl_visits_no_chain_twice(monkeypatch):
    monkeypatch.delattr(treefold.Tree, "head_leaf")
    record = json.loads(run("convert --to jsonl", "(A (B " * 500 + "(C c)" + "))" * 500).stdout)
    assert [span["head"] for span in record["spans"]] == [0] * 1001


def test_english_head_rules_on_other_trees_draw_a_warning():
    spanish = "(O (SN (art el) (nom búho)) (SV (ver duerme)))"
    assert "English head rules do not know" in run("convert --to deps", spanish).stderr
    assert run("convert", spanish).stderr == run("convert --to deps", GOLD).stderr == ""


def test_convert_to_parg():
    assert run("convert gold.mrg --to parg").stdout.count("<s id=") == 2


@pytest.mark.parametrize("name", ["fig.png", "fig.PDF", "fig.jpeg"])
def test_draw_refuses_a_suffix_that_it_cannot_honour(name):
    assert f"{name}: draw writes .svg and .tex" in error(f"draw gold.mrg -o {name}")
    assert not Path(name).exists()


def test_draw_writes_latex():
    run("draw gold.mrg -o fig.TEX --highlight DT")
    latex = Path("fig.TEX").read_text()
    assert latex == run("draw --to latex --highlight DT", GOLD).stdout
    assert (latex.count(r"\begin{forest}"), latex.count("tikz="), "[owl," in latex) == (1, 2, True)
    derivation = run("draw --to latex -n 1", run("convert --to ccg", GOLD).stdout).stdout
    assert r"[{S[dcl]\textbackslash{}NP}" in derivation
    assert invoke("draw", "gold.mrg", "--to", "latex", "-o", "fig.svg").exit_code == 2


def test_draw_numbers_through_files_and_folders_and_spares_them():
    Path("more").mkdir()
    Path("more/a.mrg").write_text("(NP (NN bat))")
    assert "bat" in drawn(run("draw gold.mrg more -n 3").stdout)
    assert "would replace an input" in error("draw more -o more/a.mrg")


@pytest.mark.parametrize(
    ("parser", "flags"), [("cascade", []), ("cascade", ["--evalb"]), ("ccg", [])]
)
def test_eval_with_a_model_scores_what_the_model_would_write(parser, flags):
    Path("gold.mrg").write_text(GOLD + UNCONVERTIBLE + "(S (NN -LRB-) (VP (VBD ran)))")
    parses = succeed("parse", "--input", "penn", "gold.mrg", "-m", MODELS[parser])
    expected = succeed("eval", "gold.mrg", "-", *flags, stdin=parses)
    assert succeed("eval", "gold.mrg", "-m", MODELS[parser], *flags) == expected


def test_eval_asks_a_model_for_function_tags():
    assert figures("eval gold.mrg -m span --function-tags")["functions"]["SBJ"]["test"]


@pytest.mark.parametrize(
    "line", ["gold.mrg", "gold.mrg gold.mrg -m span", "gold.mrg gold.mrg --evalb --html a.html"]
)
def test_eval_refuses_flags_that_do_not_fit(line):
    assert invoke("eval", *line.split()).exit_code == 2


def test_the_page_of_errors():
    word = "<script>&amp;"
    Path("gold.mrg").write_text(GOLD.replace("Voles", word))
    test = f"{FIRST}\n{WRONG_SECOND}".replace("Voles", word)
    assert run("eval gold.mrg - --html e.html", test).stdout == run("eval gold.mrg -", test).stdout
    page = Path("e.html").read_text(encoding="utf-8")
    assert not re.search("<script|src=|href=|url[(]", page)

    def elements(tag):
        return map(ElementTree.fromstring, re.findall(f"(?s)<{tag}.*?</{tag}>", page))

    tables = {
        table.findtext("caption"): [[cell.text for cell in row] for row in table.find("tbody")]
        for table in elements("table")
    }
    assert ["F1", "87.50"] in tables["Overall"]
    assert ["VP", "100.00", "66.67", "80.00", "2", "3", "2"] in tables["By label"]
    assert tables["By length"] == [["1–10", "2", "87.50", "87.50", "87.50", "50.00"]]
    assert tables["Wrong labels"] == [["VP", "ADJP", "1"]]
    assert tables["Wrong tags"] == [["VBN", "JJ", "1"]]
    gold, parse = elements("svg")
    for picture, labels in ((gold, ["VP", "VBN"]), (parse, ["ADJP", "JJ"])):
        assert word in [each.text for each in picture]
        assert [b.text for a, b in pairwise(picture) if a.get("class") == "difference"] == labels
    assert "would replace an input" in error("eval gold.mrg - --html gold.mrg", test)


def test_the_page_bands_lengths_and_shows_a_missing_parse():
    Path("gold.mrg").write_text("".join(f"(S {'(NN a)' * n})\n" for n in (10, 11, 51, 70)))
    run("eval gold.mrg - --html e.html --worst 1", f"(S {'(NN a)' * 10})\n\n\n\n")
    page = Path("e.html").read_text(encoding="utf-8")
    bands = re.findall(r">(\d+–\d+|\d+ or more)</td><td>(\d+)", page)
    assert bands == [("1–10", "1"), ("11–20", "1"), ("51 or more", "2")]
    assert page.count("There is no tree") == 1
    Path("many.mrg").write_text(f"{SECOND}\n" * 21)
    run("eval many.mrg - --html many.html", f"{WRONG_SECOND}\n" * 21)
    assert Path("many.html").read_text(encoding="utf-8").count("<h3>") == 20
    assert '>S</td><td class="text">(none)</td><td>3<' in page


@pytest.mark.parametrize("parser", ["cascade", "ccg"])
@pytest.mark.parametrize("line", ["eval gold.mrg", "convert --to jsonl", "draw"])
def test_the_json_lines_of_parse_are_read_as_their_trees(line, parser):
    parse = ("parse", "--input", "penn", "gold.mrg", "-m", MODELS[parser])
    Path("parsed").mkdir()
    succeed(*parse, "--output", "jsonl", "-o", "parsed/a.jsonl")
    expected = run(f"{line} -", succeed(*parse)).stdout
    assert run(f"{line} parsed/a.jsonl").stdout == run(f"{line} parsed").stdout == expected


def test_eval_scores_the_best_of_several_trees():
    assert figures("eval gold.mrg -", f"{FIRST}\n{SECOND}\t{WRONG_SECOND}\n")["f1"] == 100
