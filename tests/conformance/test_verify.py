"""`treefold verify`"""

import re

import onnx
import pytest
from click.testing import CliRunner
from onnx import numpy_helper

from treefold._cli.group import cli
from treefold._conformance.golden import TREEBANK, golden_models
from treefold._conformance.sentences import read_sentences
from treefold._models.families import NAMES, family
from treefold_trees.model.file import ModelFile

WORDS = ["Owls", "hoot"]
FILES = {
    "penn": "( (S (NP-SBJ (NNS Owls))\n  (VP (VBP hoot) (NP (-NONE- *)))) )\n",
    "commented penn": "# a comment\n(ROOT\n  (S (NNS Owls)\n    (VBP hoot)\n  )\n)\n",
    "tokens": "Owls hoot\n",
    "conllu": "# text\n1\tOwls\t_\t_\tNNS\t_\t2\t_\t_\t_\n2\thoot\t_\t_\tVBP\t_\t0\t_\t_\t_\n",
    "auto": "ID=1\n(<T S[dcl] 1 2> (<L NP NN NN Owls NP>) (<L S[dcl]\\NP VB VB hoot S\\NP>) )\n",
    "supertags": "Owls\tnp\nhoot\ts:dcl\\np\n",
}


@pytest.fixture(scope="module")
def cascade(golden):
    models = golden_models(golden, ["cascade"])
    return next(each.path for each in models if each.train.get("preset") == "paper")


def verify(*arguments, stdin=None):
    arguments = ["verify", *map(str, arguments)]
    return CliRunner().invoke(cli, arguments, input=stdin, catch_exceptions=False)


def with_one_wrong_weight(source, target, error):
    """Add `error(weight)` to the largest weight in the base chunker's graph."""
    model = ModelFile.open(source)
    proto = onnx.load_from_string(model.graph("base/base"))
    [tensor] = [each for each in proto.graph.initializer if each.name == "weights"]
    weights = numpy_helper.to_array(tensor).copy()
    weights.flat[weights.argmax()] += error(weights.max())
    tensor.CopyFrom(numpy_helper.from_array(weights, tensor.name))
    model.add_graph("base/base", proto.SerializeToString())
    model.save(target)
    return target


@pytest.mark.parametrize("parser", NAMES)
def test_verify_passes_each_parser_under_each_option_set(golden, parser):
    result = verify("-m", golden_models(golden, [parser])[0].path, "--limit", 4)
    assert result.exit_code == 0, result.output
    assert result.stdout.count("all 4 agree") == len(family(parser).verified_options)


@pytest.mark.parametrize(
    ("error", "reported"),
    [(lambda weight: -2 * weight, "tree"), (lambda weight: -weight // 20, "score")],
    ids=["sign", "a twentieth"],
)
def test_verify_fails_when_one_exported_weight_is_wrong(cascade, tmp_path, error, reported):
    arguments = "--beam", 1, "--limit", 30, "--show", 30
    assert verify("-m", cascade, *arguments).exit_code == 0
    result = verify("-m", with_one_wrong_weight(cascade, tmp_path / "wrong", error), *arguments)
    assert result.exit_code == 1
    assert "of 30 DIFFER" in result.stdout
    assert re.search(rf"golden.tokens:\d+: .*\n    {reported}\n      reference: ", result.stdout)
    assert "the runtime and the reference differ" in result.stderr


def test_flags_choose_the_options_and_the_sentences(cascade, golden):
    flags = "--beam", 2, "--nbest", 3, "--max-length", 1, "--keep-tags", "--jobs", 2
    result = verify(golden / TREEBANK, "-m", cascade, *flags)
    assert result.exit_code == 0
    [line] = result.stdout.splitlines()
    assert line.startswith("--beam 2 --nbest 3: all 4 agree")


def test_standard_input_with_blank_lines_and_tags(cascade):
    text = "Owls/NNS hoot/VBP\n\nGo/UNHEARD-OF\n"
    result = verify("-", "-m", cascade, "--input", "tagged", stdin=text)
    assert (result.exit_code, result.stdout.count("all 2 agree")) == (0, 2)


@pytest.mark.parametrize("kind", FILES)
def test_the_format_is_recognised(tmp_path, kind):
    (tmp_path / "file").write_text(FILES[kind])
    assert [list(each.tokens) for each in read_sentences([tmp_path], None, None, None)] == [WORDS]


def test_tokens_that_start_with_a_bracket_are_not_a_tree(tmp_path):
    (tmp_path / "file").write_text("( See ( b ) )\n")
    [found] = read_sentences([tmp_path / "file"], None, None, None)
    assert found.tokens == ["(", "See", "(", "b", ")", ")"]


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (None, [], "input: "),
        ("\n", [], "input: no sentences to verify"),
        ("Owls hoot\n", ["--max-length", 1], "no sentences of at most 1 tokens"),
        ("Owls hoot\n", ["--keep-tags"], "input:1: this sentence has no tags"),
        ("Owls hoot\n", ["--beam", 0], "beam must be at least 1"),
        ("(S (NN a))\n(S (NN b)\n", [], "input:2: "),
    ],
)
def test_bad_input_gets_one_line(cascade, tmp_path, text, flags, message):
    if text is not None:
        (tmp_path / "input").write_text(text)
    result = verify(tmp_path / "input", "-m", cascade, *flags)
    assert result.exit_code == 1
    [line] = result.output.splitlines()
    assert message in line


def test_bad_trees_can_be_skipped(cascade):
    result = verify("-", "-m", cascade, "--skip-bad", stdin="(S (NN a))\n(S (NN b)\n")
    assert result.exit_code == 0
    assert "skipped 1 bad tree" in result.stderr
