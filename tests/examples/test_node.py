import pytest

from tests.examples.support import run_node
from tests.export.span.support import MODEL, odd_sentences
from tests.segmenting import golden_texts, odd_texts
from tests.treefold.support import as_lines, sentences, succeed


def printed(text, folder):
    (folder / "input").write_bytes(text.encode())
    return succeed("parse", "-m", MODEL, "--input=tokens", "--encoding=utf-8", folder / "input")


def test_it_prints_what_the_command_prints(exported, tmp_path):
    """The input is several reads long, so lines and characters are cut between reads."""
    odd = as_lines(odd_sentences(1500)).replace("\0", "\1")  # the command takes NUL for binary
    layouts = "\ufeffa\tb \r\n\r\n \t\nc\rno\xa0plain\xa0spaces\n\xa0\u2003\n\ufeffno line end"
    text = as_lines(sentences(100)) + odd + "雪の日 " * 150 + "\n" + "雪" * 30_000 + "\n" + layouts
    done = run_node(exported / "parser.onnx", stdin=text.encode())
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout.decode().split("\n") == printed(text, tmp_path).split("\n")


def test_it_parses_prose_as_the_command_does(exported, model, tmp_path):
    """Sentences are cut between reads, with no blank line nearby, and one is over the limit."""
    texts = [*golden_texts(), "\n" + "the boat sank , " * 60 + "\n\n", *odd_texts(4, 600, 0, 0)]
    # Long runs of spaces make the input several reads long at little cost.
    text = "\n".join(texts).replace("\0", "\1").replace("\t", " " * 2500) + " no line end"
    (tmp_path / "input").write_bytes(text.encode())
    done = run_node(exported / "text-parser.onnx", stdin=text.encode())
    trees = succeed("parse", "-m", model, "--segmenter=learned", tmp_path / "input")
    assert done.stdout.decode().split("\n") == trees.split("\n")
    assert done.returncode == 0
    assert b"tokens were parsed in fragments" in done.stderr


def test_a_sentence_over_the_limit_is_reported_and_keeps_its_line(exported, tmp_path):
    done = run_node(
        exported / "parser.onnx", stdin=b"It rained .\n" + b"word " * 201 + b"\nIt stopped .\n"
    )
    assert done.stdout.decode() == printed("It rained .\n\nIt stopped .\n", tmp_path)
    assert done.stderr == b"Error: line 2: 201 tokens are too many for this graph\n"
    assert done.returncode == 1


@pytest.mark.parametrize(
    ("name", "stdin", "cause"),
    [
        (None, b"", b"usage"),
        ("absent.onnx", b"", b"absent.onnx"),
        ("parser.onnx", b"\xe9", b"utf-8"),
    ],
)
def test_a_mistake_gets_one_line(exported, name, stdin, cause):
    done = run_node(*([exported / name] if name else []), stdin=stdin)
    [line] = done.stderr.splitlines()
    assert cause in line
    assert (done.returncode, done.stdout) == (1, b"")
