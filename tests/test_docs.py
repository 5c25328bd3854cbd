"""Runs the examples of the README and the docs.

A page's blocks run in order in a scratch folder that holds `golden/`. Its `python` blocks share
one namespace, and those with `>>>` prompts are doctests. In a `console` block each `$ ` line is
run, and any lines below it must be its standard output, where `...` stands for any text. Blocks of
other kinds, such as `sh`, are not run.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).parent.parent
PAGES = [REPOSITORY / "README.md", *sorted(REPOSITORY.glob("docs/*.md"))]
BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_page(page):
    text = page.read_text(encoding="utf-8")
    namespace = {"__name__": "__docs__"}
    for block in BLOCK.finditer(text):
        indent, language, code = block.groups()
        code = re.sub(f"(?m)^{indent}", "", code)
        line = text.count("\n", 0, block.start()) + 1
        if language == "console":
            run_console(code)
        elif language == "python" and code.startswith(">>>"):
            test = doctest.DocTestParser().get_doctest(code, namespace, page.name, str(page), line)
            results = doctest.DocTestRunner(optionflags=LOOSELY).run(test, clear_globs=False)
            assert not results.failed, f"{page.name}:{line}"
            namespace = test.globs
        elif language == "python":
            exec(compile("\n" * line + code, str(page), "exec"), namespace)


def run_console(code):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for command, shown in COMMAND.findall(code):
        result = subprocess.run(
            ["bash", "-c", command],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            env=os.environ | {"PATH": path},
            timeout=300,
        )
        failed = result.returncode or re.search("(?m)^(Error:|Traceback)", result.stderr)
        assert not failed, f"$ {command}\n{result.stderr}"
        matches = doctest.OutputChecker().check_output(shown, result.stdout, LOOSELY)
        assert matches or not shown.strip(), f"$ {command}\n{result.stdout}"


@pytest.mark.skipif(not shutil.which("bash"), reason="the examples are for a POSIX shell")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_work(page, golden, tmp_path, monkeypatch):
    shutil.copytree(golden, tmp_path / "golden")
    monkeypatch.chdir(tmp_path)
    run_page(page)


@pytest.mark.parametrize(
    "block",
    [
        "console\n$ echo one two\none ... three\n",
        "console\n$ echo one\none\n$ false\n",
        "python\nassert 1 == 2\n",
        "python\n>>> 1 + 1\n3\n",
    ],
)
def test_a_wrong_example_fails(block, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"```sh\nfalse\n```\n\n```{block}```\n")
    with pytest.raises(AssertionError):
        run_page(page)
