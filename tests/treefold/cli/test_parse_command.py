import json
import os
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest

from tests.treefold.support import (
    CASCADE,
    COMMAND,
    PATIENCE,
    as_lines,
    disk_full_at,
    each_model,
    fail,
    invoke,
    parser_of,
    run_after,
    sentences,
    succeed,
)
from treefold._cli.group import COMMANDS
from treefold._engine.batching import MAX_TOKENS
from treefold_trees.formats.penn import parse_tree

PARSE = ("parse", "-m", CASCADE)
TOKENS = (*PARSE, "--input", "tokens")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")


@contextmanager
def running(*arguments):
    """The command on pipes, in a process group of its own, as a shell would start it."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [*COMMAND, *map(str, arguments)]
    with subprocess.Popen(command, bufsize=0, start_new_session=True, **pipes) as process:
        watchdog = threading.Timer(PATIENCE, process.kill)
        watchdog.start()
        try:
            yield process
        finally:
            watchdog.cancel()
            process.kill()


@pytest.mark.parametrize("name", COMMANDS)
def test_every_help_has_an_example(name):
    assert f"treefold {name} " in succeed(name, "--help").partition("Example")[2]


def test_help_lists_the_parsers_options():
    assert all(flag in succeed("parse", "-h") for flag in ("--beam", "--nbest", "--threshold"))
    assert "no option 'threshold'" in fail(*PARSE, "--threshold", "0.5", stdin="")
    assert invoke(*PARSE, "--no-such-flag").exit_code == 2


@each_model
def test_jsonl_holds_what_the_api_gives(model):
    text = "The old bridge fell. Who rebuilt it?"
    lines = succeed("parse", "-m", model, "--output", "jsonl", stdin=text).splitlines()
    for line, parse in zip(lines, parser_of(model).parse_text(text), strict=True):
        spans = [
            {"label": n.label, "start": n.span[0], "end": n.span[1], "head": n.head_leaf.span[0]}
            | ({} if n.probability is None else {"probability": n.probability})
            for n in parse.phrases()
        ]
        assert json.loads(line) == {
            "tokens": parse.tokens,
            "tags": parse.tags,
            "offsets": [list(leaf.offsets) for leaf in parse.leaves()],
            "spans": spans,
            "tree": str(parse),
            "score": parse.score,
            "fallback": parse.fallback,
            **json.loads(json.dumps(parse.details)),
        }


@each_model
def test_every_format_survives_blank_and_overlong_lines(model):
    stdin = f"Rain fell .\n\n{'w ' * (MAX_TOKENS + 1)}\nIt stopped .\n"
    for output in ([], ["--output", "deps"], ["--output", "jsonl"]):
        result = invoke("parse", "-m", model, "--input", "tokens", *output, stdin=stdin)
        assert result.exit_code == 0 and "stopped" in result.stdout
        assert result.stderr.startswith("Warning: <stdin>:3: the sentence has 20,001 tokens")
    _, blank, flat, _ = result.stdout.splitlines()
    assert blank == "" and json.loads(flat)["fallback"] and json.loads(flat)["score"] is None


def test_nbest_trees_share_their_line():
    tokens = "She saw the man with a telescope ."
    expected = parser_of(CASCADE).parse(tokens.split(), beam=8, nbest=3).nbest
    arguments = (*TOKENS, "--beam", 8, "--nbest", 3)
    first, blank, _ = succeed(*arguments, stdin=f"{tokens}\n\nYes\n").splitlines()
    assert (first.split("\t"), blank) == (list(map(str, expected)), "")
    record = json.loads(succeed(*arguments, "--output", "jsonl", stdin=tokens))
    assert [each["score"] for each in record["nbest"]] == [each.score for each in expected]


def test_pretty_and_deps_show_the_same_tree():
    tokens = max(sentences(20), key=len)
    parse, stdin = parser_of(CASCADE).parse(tokens), as_lines([tokens])
    assert parse_tree(succeed(*TOKENS, "--output", "pretty", stdin=stdin)) == parse
    conllu = succeed(*TOKENS, "--output", "deps", stdin=stdin)
    governors = [int(line.split("\t")[6]) - 1 for line in conllu.strip().splitlines()[2:]]
    assert governors[parse.head_leaf.span[0]] == -1
    for phrase in parse.phrases():
        for child in phrase.children:
            if child is not phrase.head_child:
                assert governors[child.head_leaf.span[0]] == phrase.head_leaf.span[0]
    assert succeed(*PARSE, "--input", "conllu", stdin=conllu) == f"{parse}\n"


def test_tags_in_the_input_are_used_only_on_request():
    tree = "(S (ODD Dogs) (VBP bark))"
    assert "ODD" not in succeed(*PARSE, "--input", "penn", stdin=tree)
    assert "ODD" in succeed(*PARSE, "--input", "penn", "--keep-tags", stdin=tree)
    assert "ODD" in succeed(*PARSE, "--input", "tagged", stdin="Dogs/ODD bark/VBP")


@each_model
def test_jobs_do_not_change_the_output(model, tmp_path):
    files = [tmp_path / name for name in "abc"]
    for index, file in enumerate(files):
        file.write_text(as_lines(sentences(12)[index::3]), encoding="utf-8")
    assert succeed("parse", "-m", model, *files, "-j", 2) == succeed("parse", "-m", model, *files)


def test_a_failed_run_leaves_the_output_file_alone(tmp_path):
    text, output = tmp_path / "text", tmp_path / "trees"
    text.write_text("Rain fell.")
    output.write_text("earlier")
    assert "missing: no such file" in fail(*PARSE, text, tmp_path / "missing", "-o", output)
    assert "would replace an input" in fail(*PARSE, tmp_path, "-o", output)
    assert "would replace an input" in fail(*PARSE, text, "-o", tmp_path / "." / "text")
    assert {path.read_text() for path in tmp_path.iterdir()} == {"Rain fell.", "earlier"}
    assert succeed(*PARSE, text, "-o", output) == ""
    assert output.read_text() == succeed(*PARSE, text)


@posix_only
def test_a_full_disk_leaves_no_output_file(tmp_path):
    result = run_after(disk_full_at(100), *PARSE, "-o", tmp_path / "trees", stdin="Go on. " * 20)
    assert result.stderr == f"Error: {tmp_path / 'trees'}: File too large\n"
    assert result.returncode == 1 and not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_device_that_refuses_the_output_is_named():
    result = run_after("pass", *PARSE, "-o", "/dev/full", stdin="Go on.")
    assert (result.returncode, result.stderr) == (1, "Error: /dev/full: No space left on device\n")


@posix_only
def test_termination_leaves_no_output_file(tmp_path):
    prelude = "import os, signal; os.fsync = lambda _: signal.raise_signal(signal.SIGTERM)"
    result = run_after(prelude, *PARSE, "-o", tmp_path / "trees", stdin="Go on.")
    assert (result.returncode, result.stderr, list(tmp_path.iterdir())) == (143, "", [])


@each_model
def test_parsing_imports_nothing_heavy(model):
    prelude = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    result = run_after(prelude, "parse", "-m", model, stdin="Rain fell.")
    imported = {name.partition(".")[0] for name in result.stderr.split()}
    assert "fell" in result.stdout and "onnxruntime" in imported
    assert not imported & {"onnx", "scipy", "treefold_reference", "treefold_export", "tqdm"}


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
def test_parsing_starts_no_thread_for_blas_or_telemetry():
    prelude = (
        "import atexit, os\n"
        "for name in ('OMP_NUM_THREADS', 'OPENBLAS_NUM_THREADS', 'ORT_DISABLE_TELEMETRY'):\n"
        "    os.environ.pop(name, None)\n"
        "import treefold\n"
        "assert os.environ['ORT_DISABLE_TELEMETRY'] == '1'\n"
        "atexit.register(lambda: print(len(os.listdir('/proc/self/task'))))"
    )
    assert run_after(prelude, *PARSE, stdin="Rain fell.").stdout.splitlines()[1:] == ["1"]


@pytest.fixture
def interruptible():
    """A shell's background job ignores Ctrl-C, and its children would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@posix_only
@pytest.mark.parametrize("jobs", [1, 2])
def test_each_line_is_answered_at_once_and_ctrl_c_ends_quietly(jobs, interruptible):
    with running(*TOKENS, "--jobs", jobs) as process:
        for word in (b"one", b"two"):
            process.stdin.write(word + b"\n")
            assert word in process.stdout.readline()
        os.killpg(process.pid, signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"", 130)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_closed_pipe_ends_quietly(jobs):
    with running(*TOKENS, "--jobs", jobs) as process:
        process.stdout.close()
        process.stdin.write(b"Rain fell .\n")
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_output_is_utf8_in_any_locale():
    environment = os.environ | {"LC_ALL": "C", "PYTHONIOENCODING": "ascii"}
    command = [*COMMAND, *map(str, PARSE)]
    assert "猫".encode() in subprocess.check_output(command, input="猫".encode(), env=environment)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere workers are spawned")
def test_jobs_need_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, treefold\n"
        "print('started')\n"
        "parses = treefold.load(sys.argv[1]).pipe(['a', 'b', 'c'], jobs=2, batch_size=1)\n"
        "print(next(parses).tokens)\n"
    )
    output = subprocess.check_output([sys.executable, script, CASCADE], timeout=PATIENCE)
    assert output.split() == [b"started", b"['a']"]


@each_model
def test_given_tags_of_another_tag_set_draw_one_warning(model):
    command = "parse", "-m", model, "--input", "tagged"
    [warning] = invoke(*command, stdin="Dogs/NOUN bark/VBP\nCats/NOUN\n").stderr.splitlines()
    assert "the model does not know the given tags NOUN, so" in warning
    assert not invoke(*command, stdin="Dogs/NNS bark/VBP\n").stderr
