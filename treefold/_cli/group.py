"""Finds the commands, and turns whatever stops one into an exit status and at most one line."""

import os
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

from treefold import __version__
from treefold._cli import INTERRUPTED, PIPE_CLOSED
from treefold_trees.errors import TreefoldError

# Each is a module here that defines `command`, and is imported only when it is needed.
COMMANDS = (
    *("parse", "corpus", "train", "eval", "verify"),
    *("convert", "draw", "export", "info", "report"),
)


class _Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"treefold._cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        _write_utf8()
        try:
            super().invoke(ctx)
            sys.stdout.flush()
        except BrokenPipeError:
            _settle_output()
            ctx.exit(PIPE_CLOSED)
        except KeyboardInterrupt:
            _settle_output()
            ctx.exit(INTERRUPTED)
        except (TreefoldError, OSError, MemoryError) as error:
            _settle_output()
            raise click.ClickException(_one_line(error)) from error


def _write_utf8() -> None:
    """Results are the same bytes in every locale."""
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
