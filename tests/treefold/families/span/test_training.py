import os
import sys
import warnings
from dataclasses import replace

import pytest
from click.testing import CliRunner

import treefold
from tests.encoders import save_encoder
from treefold._cli.group import cli
from treefold._parser import loaded_model
from treefold._training import distillation
from treefold._training.run import Training
from treefold_reference.span import presets
from treefold_trees.model.progress import silent

SPANISH = """\
(O (SN (art el) (nom gato)) (SV (ver duerme)) (pun .))
( (SN (art la) (nom vecina)) (SV (ver lee) (SN (art un) (nom libro))))
(O (SN (art un) (nom perro)) (SV (ver ve) (SN (art el) (nom gato))) (pun .))
"""


class Stop(Exception):
    pass


@pytest.fixture(autouse=True)
def small_networks(monkeypatch):
    monkeypatch.setitem(presets.SIZES, "small", replace(presets.SIZES["small"], width=32, layers=2))
    monkeypatch.setattr(presets, "LARGE", replace(presets.LARGE, span_width=16, label_width=16))


@pytest.fixture
def treebank(golden, tmp_path):
    path = tmp_path / "few.mrg"
    path.write_text("".join((golden / "treebank.mrg").read_text().splitlines(True)[:30]))
    return path


@pytest.fixture
def teaching(golden, tmp_path, monkeypatch):
    monkeypatch.setattr(distillation, "_SHARD_TOKENS", 100)
    text = tmp_path / "text.txt"
    trees = list(treefold.read_trees(golden / "treebank.mrg"))[100:140]
    text.write_text("\n\n".join(["The zebra slept."] * 9 + [" ".join(t.words) for t in trees]))
    return {"teacher": golden / "span" / "tuned.treefold", "text": [text]}


def training(treebank, output, **settings):
    usual = dict.fromkeys(["bad", "head_rules", "tagger", "encoding"])
    usual |= {"dev": [], "preset": "tuned", "seed": 0, "credit": "", "jobs": 1, "iterations": 2}
    return Training("span", [treebank], output, **usual | settings)


def assert_resumes(treebank, folder, stop_at, **settings):
    """Returns the steps that the resumed run reported."""
    training(treebank, folder / "whole.treefold", **settings).run(silent)

    def stop(stage, done, total, remark):
        if stop_at(stage, done):
            raise Stop

    with pytest.raises(Stop):
        training(treebank, folder / "resumed.treefold", **settings).run(stop)
    again, steps = training(treebank, folder / "resumed.treefold", **settings), []
    assert again.resumes
    again.run(lambda stage, done, *_: steps.append((stage, done)))
    assert (folder / "resumed.treefold").read_bytes() == (folder / "whole.treefold").read_bytes()
    return steps


def assert_engines_agree(model, sentences):
    runtime, reference = (
        [(str(parse), parse.score) for parse in treefold.load(model, engine=each).pipe(sentences)]
        for each in ("runtime", "reference")
    )
    assert runtime == reference


def test_any_language_needs_numpy_alone(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    (tmp_path / "es.mrg").write_text(SPANISH * 10)
    parser = treefold.train("span", tmp_path / "es.mrg", tmp_path / "es.treefold", iterations=8)
    assert str(parser.parse("un perro ve el gato.")) == f"(TOP {SPANISH.splitlines()[2]})"
    assert [child.label for child in parser.parse("la vecina lee un libro").children] == [
        "SN",
        "SV",
    ]


@pytest.mark.parametrize("trees", ["(TOP (NN word))", "(S (NN word))", "(TOP (A a) (B b))"])
def test_the_smallest_treebanks_give_a_model(trees, tmp_path):
    (tmp_path / "one.mrg").write_text(trees)
    treefold.train("span", tmp_path / "one.mrg", tmp_path / "one.treefold", iterations=2)
    assert_engines_agree(tmp_path / "one.treefold", [["word"], ["a", "b", "c"]])


def test_the_encoder_has_the_size_that_is_asked_for(treebank, tmp_path):
    model = tmp_path / "m.treefold"
    parser = treefold.train("span", treebank, model, iterations=1, width=20, layers=9)
    assert [layer["width"] for layer in parser.manifest["tagger"]["layers"]] == [20] * 10
    assert_engines_agree(model, [tree.words for tree in treefold.read_trees(treebank)][:5])


def test_the_medium_size_has_attention_and_needs_numpy_alone(treebank, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    model = tmp_path / "m.treefold"
    parser = treefold.train("span", treebank, model, iterations=2, size="medium", width=18)
    kinds = [layer["kind"] for layer in parser.manifest["tagger"]["layers"]]
    assert (len(kinds), kinds.count("attention")) == (12, 3)
    assert_engines_agree(model, [tree.words for tree in treefold.read_trees(treebank)][:5])


def test_pretrained_vectors_list_their_own_words_too(treebank, tmp_path):
    vectors, model = save_encoder(tmp_path / "tiny"), tmp_path / "m.treefold"
    assert_resumes(treebank, tmp_path, lambda _, done: done > 600, vectors=vectors)
    parser = treefold.train("span", treebank, model, iterations=1, vectors=vectors)
    assert parser.manifest["training"]["vectors"] == "tiny"
    assert "m" in loaded_model(parser).file.strings("tagger/folded")
    assert_engines_agree(model, [["the", "m", "mm"]])


def test_the_learning_rate_suits_the_encoder_unless_it_is_given(treebank, tmp_path):
    def trained(**settings):
        output = tmp_path / "m.treefold"
        parser = treefold.train("span", treebank, output, iterations=1, **settings)
        return parser.manifest["training"]["learning_rate"], parser.parse("the cat").score

    encoder = save_encoder(tmp_path / "tiny")
    usual, given = trained(encoder=encoder), trained(encoder=encoder, learning_rate=0.01)
    assert (usual[0], given[0]) == (0.0003, 0.01)
    assert usual[1] != given[1]
    base = save_encoder(tmp_path / "base", hidden_size=768, num_hidden_layers=1)
    assert distillation.load_pretrained(str(base), 1).learning_rate == 0.0001


def test_kept_labels_serve_later_runs_of_the_same_teacher_alone(
    treebank, teaching, golden, tmp_path
):
    def shards_after(**settings):
        output, labels = tmp_path / "m.treefold", tmp_path / "labels"
        treefold.train("span", treebank, output, iterations=1, labels=labels, **teaching | settings)
        return {path: path.stat().st_mtime_ns for path in labels.iterdir()}

    first = shards_after()
    assert shards_after(width=16) == first
    assert len(shards_after(teacher=golden / "cascade" / "tuned.treefold")) == 2 * len(first)
    min(first).write_text("[[")
    with pytest.raises(treefold.InputError, match=f"{min(first).name}: these labels are damaged"):
        shards_after()


def test_a_pretrained_encoder_cannot_be_resized(treebank, tmp_path):
    encoder = save_encoder(tmp_path / "tiny")
    with pytest.raises(treefold.InputError, match="takes no size, width or layers"):
        treefold.train("span", treebank, tmp_path / "m.treefold", encoder=encoder, layers=1)


def test_training_resumes_exactly(treebank, tmp_path):
    steps = assert_resumes(treebank, tmp_path, lambda _, done: done > 600)
    assert steps[0][1] > 500


def test_a_student_learns_the_words_of_the_text(treebank, teaching, tmp_path):
    parser = treefold.train("span", treebank, tmp_path / "m.treefold", iterations=8, **teaching)
    taught = treefold.load(teaching["teacher"]).parse("The zebra slept.")
    assert parser.parse("The zebra slept.") == taught
    assert "zebra" in loaded_model(parser).file.strings("tagger/folded")
    record = parser.manifest["training"]
    assert record["teacher"]["file"] == "tuned.treefold"
    assert (record["text"]["files"], record["text"]["labels"]) == (["text.txt"], "model-labelled")


def test_labelling_resumes_without_labelling_anything_twice(
    treebank, teaching, tmp_path, monkeypatch
):
    written, write = [], distillation.write_shard
    monkeypatch.setattr(distillation, "write_shard", lambda *a: (written.append(a[0]), write(*a)))
    assert_resumes(treebank, tmp_path, lambda _, done: done > 20, iterations=1, **teaching)
    assert len(written) == len(set(written)) > 6


def test_the_text_may_be_a_folder(treebank, teaching, tmp_path):
    (folder := tmp_path / "texts").mkdir()
    for name in ("a.txt", "b.txt"):
        (folder / name).write_text("It rained.")
    settings = teaching | {"text": folder, "iterations": 1}
    parser = treefold.train("span", treebank, tmp_path / "m.treefold", **settings)
    assert parser.manifest["training"]["text"]["files"] == ["a.txt", "b.txt"]


def test_text_that_is_left_out_is_counted(treebank, teaching, tmp_path):
    teaching["text"][0].write_text("It rained.\n\n" + "word " * 150)
    with pytest.warns(UserWarning, match="1 of the text's 2 sentences were left out"):
        training(treebank, tmp_path / "m.treefold", iterations=1, **teaching).run(silent)


def test_the_command_takes_several_texts_and_any_penn_parser_as_teacher(
    treebank, teaching, golden, tmp_path
):
    [text], output = teaching["text"], tmp_path / "m.treefold"
    teacher = golden / "cascade" / "tuned.treefold"
    arguments = [treebank, "--teacher", teacher, "--text", text, text, "-o", output]
    with warnings.catch_warnings():
        result = CliRunner().invoke(cli, ["train", "span", *map(str, arguments), "--iterations=1"])
    assert result.exit_code == 0, result.output
    record = treefold.load(output).manifest["training"]
    assert (record["files"], record["text"]["files"]) == (["few.mrg"], ["text.txt"] * 2)


@pytest.mark.parametrize(
    ("parser", "settings", "cause"),
    [
        ("span", {"teacher": "cascade"}, "a teacher and text go together"),
        ("span", {"text": __file__}, "a teacher and text go together"),
        ("span", {"teacher": "cascade", "text": "absent.txt"}, "absent.txt: no such file"),
        ("span", {"teacher": "ccg", "text": __file__}, "must give Penn-style trees"),
        ("span", {"preset": "paper"}, "has no paper preset"),
        ("span", {"labels": "kept"}, "give a teacher and text too"),
        ("span", {"learning_rate": 0.001}, "that of a pretrained encoder"),
        ("span", {"encoder": "any", "learning_rate": 3}, "between 0 and 1"),
        ("span", {"encoder": "any", "vectors": "any"}, "has its own"),
        ("span", {"size": "huge"}, "small, medium"),
        ("window", {"vectors": "any"}, "takes no pretrained vectors"),
        ("window", {"encoder": "any"}, "takes no encoder"),
    ],
)
def test_settings_that_do_not_fit_are_refused(parser, settings, cause, treebank, tmp_path):
    with pytest.raises(treefold.InputError, match=cause):
        treefold.train(parser, treebank, tmp_path / "m.treefold", **settings)


def test_without_pytorch_the_error_says_what_to_install(treebank, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    monkeypatch.delitem(sys.modules, "treefold_reference.neural.pretrained", raising=False)
    with pytest.raises(treefold.InputError, match=r"pip install '\.\[encoder\]'"):
        treefold.train("span", treebank, tmp_path / "m.treefold", encoder="any")


def test_another_parser_can_copy_the_tagger(golden, treebank, tmp_path):
    source = golden / "span" / "tuned.treefold"
    copy = treefold.train(
        "window", treebank, tmp_path / "w.treefold", tagger=source, preset="paper"
    )
    sentence = "Nobody expected the strange zebra to win."
    assert copy.parse(sentence).tags == treefold.load(source).parse(sentence).tags


def test_fine_tuning_resumes_and_gives_a_model_that_parses_anything(treebank, tmp_path):
    encoder = save_encoder(tmp_path / "tiny")
    assert_resumes(treebank, tmp_path, lambda _, done: done > 600, encoder=encoder)
    model = tmp_path / "whole.treefold"
    sentences = [
        ["the"],
        ["\u0301", "字", "x" * 500],
        ["many", "letters"] * 30,
        ["and"],
        ["a", "b"],
    ]
    assert [each.words for each in treefold.load(model).pipe(sentences)] == sentences
    assert treefold.load(model).manifest["training"]["encoder"] == "tiny"
    assert_engines_agree(model, sentences)


@pytest.mark.skipif("TREEFOLD_TEST_DOWNLOADS" not in os.environ, reason="it downloads an encoder")
def test_a_published_encoder_learns_in_a_few_steps(treebank, tmp_path, monkeypatch):
    monkeypatch.undo()
    name, model = "sentence-transformers/all-MiniLM-L6-v2", tmp_path / "m.treefold"
    parser = treefold.train("span", treebank, model, encoder=name, iterations=4)
    gold = list(treefold.read_trees(treebank))
    assert treefold.evaluate(gold, parser.pipe(tree.words for tree in gold))["f1"] > 60
    assert_engines_agree(model, [tree.words for tree in gold[:8]])


@pytest.mark.parametrize(
    "text", ["play some jazz\nwhat time is it\n", "Play some\njazz.\n\nWhat time\nis it?\n"]
)
def test_text_has_a_paragraph_a_line_unless_it_has_blank_lines(text, treebank, teaching, tmp_path):
    teaching["text"][0].write_text(text)
    parser = treefold.train("span", treebank, tmp_path / "m.treefold", iterations=1, **teaching)
    assert parser.manifest["training"]["text"]["sentences"] == 2
