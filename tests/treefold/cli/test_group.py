"""What every command shares: warnings, and output that cannot be written."""

import errno
import os
import subprocess
import warnings

import pytest

from tests.treefold.support import CASCADE, COMMAND, PATIENCE, fail, invoke, run_after
from treefold._corpus.pipeline import Pipeline

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs a Unix")


@posix_only
@pytest.mark.parametrize("jobs", [1, 2])
def test_each_warning_is_one_line_and_is_given_once(jobs, monkeypatch, tmp_path):
    outputs = Pipeline._outputs

    def warning_outputs(self, task):
        warnings.warn("the same\nevery time", stacklevel=1)
        warnings.warn(f"about {task.chunk.text.strip()}", stacklevel=1)
        return outputs(self, task)

    monkeypatch.setattr(Pipeline, "_outputs", warning_outputs)
    for name in "abc":
        (tmp_path / name).write_text(name)
    result = invoke("parse", "-m", CASCADE, "-j", jobs, *sorted(tmp_path.iterdir()))
    assert result.exit_code == 0 and len(result.stdout.splitlines()) == 3
    expected = ["the same every time", "about a", "about b", "about c"]
    assert result.stderr.splitlines() == [f"Warning: {text}" for text in expected]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")  # noqa: PTH110
@pytest.mark.parametrize("arguments", ["--help", "--version", "draw --help"])
@pytest.mark.parametrize(
    ("redirection", "cause"), [(">/dev/full", errno.ENOSPC), (">&-", errno.EBADF)]
)
def test_help_that_cannot_be_written(arguments, redirection, cause):
    shell = ["sh", "-c", f'"$@" {arguments} {redirection}', "sh", *COMMAND]
    result = subprocess.run(shell, capture_output=True, text=True, timeout=PATIENCE)
    assert (result.returncode, result.stderr) == (1, f"Error: {os.strerror(cause)}\n")


@pytest.mark.parametrize(
    ("on_windows", "file", "status"), [(True, None, 141), (True, "a?b", 1), (False, None, 1)]
)
def test_einval_from_a_pipe_is_a_closed_pipe_on_windows(on_windows, file, status):
    prelude = f"""
import click, errno, treefold._cli.group as group
group._ON_WINDOWS = {on_windows}
def echo(*_, **__): raise OSError(errno.EINVAL, "Invalid argument", {file!r})
click.decorators.echo = echo
"""
    result = run_after(prelude, "--version")
    assert result.returncode == status
    assert len(result.stderr.splitlines()) == (status == 1)


def test_every_blas_is_given_one_thread():
    prelude = """
import atexit, os
names = "OMP_NUM_THREADS OPENBLAS_NUM_THREADS MKL_NUM_THREADS VECLIB_MAXIMUM_THREADS".split()
for name in names: os.environ.pop(name, None)
atexit.register(lambda: print(*map(os.getenv, names)))
"""
    assert run_after(prelude, "--version").stdout.endswith("1 1 1 1\n")


@pytest.mark.parametrize("url", ["memory://x", "s3://bucket/x", "simplecache::memory://x"])
def test_an_output_file_cannot_be_a_url(url, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert "cannot write to a URL" in fail("parse", "-m", CASCADE, "-o", url, stdin="Go.")
    assert not list(tmp_path.iterdir())
