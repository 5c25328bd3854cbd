"""A small model of each parser, and ways to run the command."""

import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
from click.testing import CliRunner

import treefold
from treefold._cli.group import cli
from treefold._models.families import NAMES

GOLDEN = Path(__file__).parents[2] / "golden"
TREEBANK = GOLDEN / "treebank.mrg"
# The paper presets come last: the bundled models are the other kind.
_FILES = sorted(GOLDEN.glob("*/*.treefold"), key=lambda path: ("paper" in path.name, path))
MODELS = {name: own[0] for name in NAMES if (own := [f for f in _FILES if f.parent.name == name])}
CASCADE = GOLDEN / "cascade" / "paper.treefold"
COMMAND = (sys.executable, "-m", "treefold")
PATIENCE = 120  # seconds, after which a process counts as hung

each_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
parser_of = cache(treefold.load)


@cache
def sentences(count):
    """Golden sentences of all kinds but the long ones."""
    short = [tree.words for tree in treefold.read_trees(TREEBANK) if tree.span[1] <= 15]
    return short[:: len(short) // count][:count]


def as_lines(token_lists):
    return "".join(" ".join(tokens) + "\n" for tokens in token_lists)


def summary(parse):
    """All that a caller can see of a parse, in a form that compares."""
    nodes = [(node.span, node.head, node.offsets, node.probability) for node in parse.walk()]
    return str(parse), nodes, parse.score, parse.fallback, parse.details


def invoke(*arguments, stdin=None):
    """Run the command in this process."""
    return CliRunner().invoke(cli, list(map(str, arguments)), input=stdin, catch_exceptions=False)


def succeed(*arguments, stdin=None):
    result = invoke(*arguments, stdin=stdin)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def fail(*arguments, stdin=None):
    """The one line with which the command fails."""
    result = invoke(*arguments, stdin=stdin)
    assert result.exit_code == 1
    [line] = result.stderr.splitlines()
    return line


def run_after(prelude, *arguments, stdin=""):
    """Run the command in a new process, after some Python that sets the scene."""
    code = f"{prelude}\nfrom treefold._cli import main\nmain()"
    command = [sys.executable, "-B", "-c", code, *map(str, arguments)]
    return subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=PATIENCE)


def disk_full_at(size):
    """A prelude after which no file can grow past `size` bytes."""
    return f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))"


def contents(folder):
    return {path.name: path.read_bytes() for path in sorted(folder.iterdir())}
