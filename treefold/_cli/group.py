"""Finds the commands, and turns whatever stops one into an exit status and at most one line."""

import errno
import os
import stat
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib import import_module
from typing import Any

import click

from treefold import __version__
from treefold._cli import INTERRUPTED, PIPE_CLOSED
from treefold_trees.errors import TreefoldError

# Each is a module here that defines `command`, and is imported only when it is needed.
COMMANDS = (
    *("parse", "corpus", "search", "measure", "train", "eval", "verify"),
    *("convert", "draw", "export", "info", "report"),
)

_ON_WINDOWS = sys.platform == "win32"
_WARNINGS_REMEMBERED = 1000


class _Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"treefold._cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        _prepare_output()
        with _explained(ctx):  # --help and --version are written here
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _explained(ctx), _warnings_as_lines():
            super().invoke(ctx)
            sys.stdout.flush()


@contextmanager
def _explained(ctx: click.Context) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        _settle_output()
        ctx.exit(INTERRUPTED)
    except (TreefoldError, OSError, MemoryError, UserWarning) as error:
        closed = _is_closed_pipe(error)
        _settle_output()
        if closed:
            ctx.exit(PIPE_CLOSED)
        raise click.ClickException(_one_line(error)) from error


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    """Show each of Python's warnings as one line, and a repeated one only once."""

    @lru_cache(_WARNINGS_REMEMBERED)
    def show(text: str) -> None:
        click.echo(f"Warning: {text}", err=True)

    with warnings.catch_warnings():
        # Python's own memory of what it has shown grows without limit. PYTHONWARNINGS still wins.
        warnings.simplefilter("always", UserWarning, append=True)
        warnings.showwarning = lambda message, *_, **__: show(" ".join(str(message).splitlines()))
        yield


def _is_closed_pipe(error: BaseException) -> bool:
    if isinstance(error, BrokenPipeError):
        return True
    # Windows reports a write to a closed pipe as an invalid argument.
    if _ON_WINDOWS and isinstance(error, OSError) and error.errno == errno.EINVAL:
        with suppress(OSError):
            return not error.filename and stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    return False


def _prepare_output() -> None:
    """Results are the same bytes in every locale."""
    if sys.stdout is None:
        # It was closed before the start. Writing to this fails as writing to that would.
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def _settle_output() -> None:
    """Flush what can be flushed and drop the rest, or Python would complain of it on exit."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _one_line(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return " ".join(str(error).splitlines())


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="treefold %(version)s")
def cli() -> None:
    """Turn sentences into syntax trees.

    \b
    Example:
      echo "The cat sat on the mat." | treefold parse
    """
