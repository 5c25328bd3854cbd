import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import treefold
from tests.encoders import save_encoder
from treefold._parser import loaded_model
from treefold_reference.neural.transformer import load_transformer

ROOT = Path(__file__).parents[2]
LONG = "( (S (NP (DT The) (JJ old) (NN owl)) (VP (VBD caught) (NP (DT a) (NN vole)))))\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(script, *arguments, status=0):
    command = [sys.executable, ROOT / "recipes" / f"{script}.py", *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == status, result.stderr
    return result.stdout + result.stderr


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")


def read(name):
    return Path(name).read_text(encoding="utf-8")


def test_masc_is_mended_filtered_and_split():
    train = """( (CODE <start>))
( (S (SU /) (" ") (REF (NP (NNP Ann) (POS RSQUOs))) (NP (NN 1,984) (NN 3D) (SYM [)) (" ") (' ')
     (-NONE- *)))
( (NP (NN unclosed)
( (NP (NN two)) (NP (NN phrases)))
( (NP (ADD ann@example.org)))
( (NP (CD 555) (HYPH -) (CD x) (CD 555-555-0100)))
( (NP (ODD label)))
( (NP (NP tag)))
( (INTJ (UH Hello)))
"""
    write({
        "in/Penn_Treebank/1/a.mrg": train + LONG,
        "in/Penn_Treebank/1/wsj_0001.mrg": "( (NP (NN journal)))",
        "in/Penn_Treebank/2/deep/ucb4.mrg": f"{LONG}( (INTJ (UH Hello)))",
        "in/Penn_Treebank/2/Bartok.mrg": "( (NP (NN test)))",
        "in/older/b.mrg": "( (NP (NN older)))",
    })  # fmt: skip
    report = run("prepare", "masc", "in", "-o", "out")
    assert read("out/train.mrg") == (
        """( (S (`` ") (NP (NNP Ann) (POS 's)) (NP (CD 1,984) (NN 3D) (-LRB- [)) ('' ") ('' ')"""
        f" (-NONE- *)))\n( (INTJ (UH Hello)))\n{LONG}"
    )
    assert read("out/dev.mrg") == "( (INTJ (UH Hello)))\n"
    assert "malformed: 1" in report
    assert "found 1 of the 264 train files" in report


def test_craft_loses_its_headings_also_when_the_output_is_inside_the_input():
    write({"in/1.tree": "( (TITLE (NP (NN p53\u2009) (CIT (CD 7)) (NN 3))) )", "in/notes.txt": ""})
    for _ in range(2):
        run("prepare", "craft", "in", "-o", "in/out")
        assert read("in/out/train.mrg") == "( (NP (NN p53\u2009) (CD 7) (NN 3)))\n"


def test_a_second_run_does_not_read_the_first():
    write({"in/a.mrg": LONG})
    for _ in range(2):
        run("prepare", "masc", "in", "-o", "in/out")
    assert read("in/out/train.mrg") == LONG


def test_mistakes():
    write({"in/a/x.mrg": LONG, "in/b/x.mrg": ""})
    assert "differ but have one name" in run("prepare", "masc", "in", "-o", "out", status=1)
    assert "no .tree files of CRAFT" in run("prepare", "craft", "in", "-o", "out", status=1)
    assert not Path("out").exists()


@pytest.mark.parametrize(("corpus", "trees"), [("masc", 1588), ("craft", 745)])
def test_published_files_come_out_as_in_dev(shared_data, corpus, trees):
    run("prepare", corpus, shared_data / corpus / "published", "-o", "out")
    dev = set(read(shared_data / corpus / "dev.mrg").split("\n"))
    lines = read("out/dev.mrg").split("\n")[:-1]
    assert sum(line in dev for line in lines) == trees
    # The rest would be left out if the training files were there.
    assert len(lines) - trees == {"masc": 11, "craft": 6}[corpus]


def test_text_is_cleaned_and_kept_apart_from_held_out_trees():
    held_out = ["Owls", "do", "n't", "hunt", "by", "day", "in", "the", "far", "north"]
    write({
        "masc/Bartok.mrg": f"( (S {' '.join(f'(NN {word})' for word in held_out)}))",
        "in/mixed/a.txt": "One\n  paragraph.\n\nWrite to ann@example.org.\n\nAnother.",
        "in/mixed/b.txt": "Lost with it.\n\n“Owls don’t hunt by day in the far north.”",
        "in/mixed/c.md": "---\ntitle: x\n---\n# Head\n- A [link](x) and **more**\n```\ncode\n```\n",
        "in/mixed/d.xhtml": "<h2>I</h2><p class='a'>Tom &amp;<br/><i>Ann</i>.</p>",
        "in/requests/a.csv": 'text,category\n"Where, then?",place\n',
        "in/requests/b.json": '{"train": [["set a timer", "timer"]]}',
    })  # fmt: skip
    report = run("prepare", "text", "in", "--masc", "masc", "-o", "out")
    assert read("out/mixed.txt") == "One paragraph.\nAnother.\nHead\nA link and more\nTom & Ann.\n"
    assert read("out/requests.txt") == "Where, then?\nset a timer\n"
    assert "1 documents that overlap held-out trees, 1 paragraphs" in report


def test_talk_statutes_and_proposals_give_their_prose():
    write({
        "masc/Bartok.mrg": LONG,
        "in/all/a.raw.txt": "=== kit has joined\n[10:02] <kit> my disk is full\n"
        "[10:03] <Lou> kit: empty it\n[10:04] <kit> see https://example.org\n",
        "in/all/b.json": '{"Events": [{"Action": "utter", "Text": "Book it."}, {"Action": "x"}]}',
        "in/all/c.json": '[{"chat_logs": [{"text": "Two logs?", "task_data": {}},'
        '{"text": "Accept-Deal", "task_data": {"data": 1}}]}]',
        "in/all/d.json": '{"meeting_transcripts": [{"content": "So , {gap} the T_V_ ."}]}',
        "in/all/e.rst": "Title: Owls\n\nUse :func:`hoot` as `Ann <x>`_ does [#a]_.\n\n  owl.\n\n"
        "Copyright\n=========\n\n(Placed in the public\ndomain)",
        "in/all/f.rst": "Not this.\n\nCopyright\n=========\n\nAll rights are reserved.",
        "in/all/m__us_usc_t1_s2.md": "Above.\n\n## § 2. Owls\n\n    (a)\n\n     Owls may—\n\n"
        "    (b)(1) No owl under [section 1][/s1] shall hoot.\n\n(Added.)\n\n    Amended later.",
    })  # fmt: skip
    run("prepare", "text", "in", "--masc", "masc", "-o", "out")
    assert read("out/all.txt").splitlines() == [
        "my disk is full",
        "Book it.",
        "Two logs?",
        "So, the TV.",
        "Use hoot as Ann does.",
        "No owl under section 1 shall hoot.",
    ]


def test_a_mix_shares_by_the_root_of_size_and_a_smaller_one_is_its_start():
    write({f"{name}.txt": "".join(f"{name} {i}\n" for i in range(size)) for name, size in
           [("big", 900), ("small", 100)]})  # fmt: skip
    for words in (80, 400):
        run(
            "mix",
            "big.txt",
            "small.txt",
            "odd.txt",
            "--without",
            "odd.txt",
            "--words",
            words,
            "-o",
            f"{words}.txt",
        )
    assert read("400.txt").startswith(read("80.txt"))
    assert (read("400.txt").count("big"), read("400.txt").count("small")) == (150, 50)
    assert len(set(read("400.txt").splitlines())) == 200


def test_every_bundled_model_has_a_recipe_and_its_needs_come_first():
    commands = tomllib.loads(read(ROOT / "recipes" / "models.toml"))["commands"]
    assert {path.stem for path in ROOT.glob("treefold/models/*.treefold")} <= commands.keys()
    names = ["masc/train.mrg", "masc/dev.mrg", "craft/train.mrg"]
    texts = ("fiction", "blogs", "speeches", "requests", "reports", "books", "science")
    texts += ("chat", "journalism", "meetings", "software", "statutes", "textbooks")
    write({f"data/{name}": LONG for name in [*names, *(f"text/{text}.txt" for text in texts)]})
    made = set()
    for line in run("rebuild", "all", "data", "--dry-run").splitlines():
        line = line.replace(str(Path("rebuilt", "labels")), "")
        *needed, output = (word for word in line.split() if word.startswith("rebuilt"))
        assert set(needed) <= made
        made.add(output)
    assert len(made) == len(commands)


def test_rebuild_makes_what_a_model_needs_only_once():
    table = """[credits]\nown = "My own trees"\n[commands]
"plain.mrg" = "treefold convert {data}/masc/*.mrg -o {output}"
small = "treefold train cascade {plain.mrg} --preset paper --credit {own} -o {output}"
"""
    write({"table.toml": table, "data/notes": ""})
    arguments = ("rebuild", "small", "data", "--table", "table.toml")
    assert "prepare.py masc DIR" in run(*arguments, status=1)
    write({"data/masc/train.mrg": LONG * 5})
    run(*arguments)
    assert "My own trees" in str(treefold.load("rebuilt/small.treefold").manifest)
    assert "convert" not in run(*arguments, "--dry-run")


def test_questions_are_made_from_short_clauses():
    subject = "(NP-SBJ (DT The) (NN shop))"
    trees = [
        f"( (S {subject} (VP (VBD opened) (PP-TMP (IN at) (NP (NN noon))))))",
        f"( (S {subject} (VP (VBZ opens) (NP (-NONE- *T*-1)))))",
        f"( (S {subject} (VP (VBD was) (ADJP-PRD (JJ open)))))",
        "( (S (NP-SBJ (-NONE- *)) (VP (VB open))))",
    ]
    table = """[commands]
"asked.mrg" = "python {recipes}/questions.py {data}/masc/train.mrg -o {output}"
"""
    write({"data/masc/train.mrg": "\n".join(trees), "table.toml": table})
    run("rebuild", "asked.mrg", "data", "--table", "table.toml")
    short, long = map(str, treefold.read_trees("rebuilt/asked.mrg"))
    assert "id) (NP (DT the) (NN shop)) (VP (VB open))" in short
    assert "id) (NP (DT the) (NN shop)) (VP (VB open) (PP (IN at) (NP (NN noon))))" in long


def test_a_sample_has_every_nth_paragraph_of_each_text():
    write({"a.txt": "a1\na2\na3\na4", "b.txt": "b1\r\nb2\r\n"})
    run("sample", "a.txt", "b.txt", "--every", 3, "-o", "some.txt")
    assert read("some.txt") == "a1\na4\nb1\n"
    assert "c.txt" in run("sample", "a.txt", "c.txt", "--every", 1, "-o", "some.txt", status=1)
    assert read("some.txt") == "a1\na4\nb1\n"


def test_an_unpacked_encoder_has_the_lowest_layers_of_the_fine_tuned_one():
    save_encoder(Path("tiny"))
    from treefold_reference.neural.pretrained import Pretrained

    write({"train.mrg": LONG * 40})
    model = loaded_model(treefold.train("span", "train.mrg", "m.treefold", encoder="tiny")).file
    run("unpack_encoder", "m.treefold", "--layers", 1, "-o", "lower")
    tuned, before = load_transformer(model, "tagger"), Pretrained("tiny").weights({})
    unpacked = Pretrained("lower").weights({})
    assert unpacked.keys() == {key for key in before if not key.startswith("layer1/")}
    for key in unpacked.keys() - {"pieces"}:
        expected = tuned[key] * tuned.get(f"{key}/scales", 1)
        np.testing.assert_allclose(unpacked[key], expected, atol=1e-6)
        assert np.abs(before[key] - expected).max() > 1e-4


def test_only_a_pretrained_encoder_can_be_unpacked():
    assert "no span model with a pretrained" in run("unpack_encoder", "span", "-o", "x", status=1)
