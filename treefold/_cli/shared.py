"""Flags and messages that several commands have in common."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import click

from treefold._models.catalogue import BUNDLED, DEFAULT_MODEL
from treefold_trees.errors import InputError
from treefold_trees.io.atomic import atomic_write, refuse_url

_BAD_TREES_NAMED = 10


def _local(ctx: click.Context, parameter: click.Parameter, path: Any) -> Any:
    if path is not None:
        refuse_url(path)
    return path


def model_option_with(default: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(
        "-m",
        "--model",
        default=default,
        show_default=True,
        metavar="MODEL",
        help=f"A bundled model ({', '.join(BUNDLED)}) or a model file.",
    )


model_option = model_option_with(DEFAULT_MODEL)
output_file_option = click.option(
    "-o",
    "--output-file",
    metavar="FILE",
    callback=_local,
    help="Write here, whole or not at all, instead of to standard output.",
)
output_folder_option = click.option(
    "-o",
    "--output-folder",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    metavar="DIR",
    callback=_local,
    help="The folder to write to; it is made if it is missing.",
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="The encoding of the input, where it cannot be detected."
)
skip_bad_option = click.option(
    "--skip-bad", is_flag=True, help="Count malformed trees and go on, instead of stopping."
)
jobs_option = click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    default=1,
    show_default=True,
    metavar="N",
    help="Processes to work in.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


@contextmanager
def open_output(
    path: str | os.PathLike[str] | None, inputs: Iterable[str | os.PathLike[str]] = ()
) -> Iterator[BinaryIO]:
    """Standard output, or a file that appears when the block succeeds and is none of `inputs`."""
    if path is None or path == "-":
        yield sys.stdout.buffer
        return
    refuse_overwriting(path, inputs)
    with atomic_write(path) as stream:
        yield stream


def refuse_overwriting(
    output: str | os.PathLike[str], inputs: Iterable[str | os.PathLike[str]]
) -> None:
    if not Path(output).is_file():
        return
    for source in inputs:
        try:
            status = os.fstat(sys.stdin.fileno()) if source == "-" else Path(source).stat()
        except OSError:
            continue
        if os.path.samestat(status, Path(output).stat()):
            raise InputError(f"{output}: the output would replace an input; give it another name")


def warn(message: str) -> None:
    click.echo(f"Warning: {message}", err=True)


def warn_of_skipped(bad: Sequence[Exception]) -> None:
    """Name the first trees that `--skip-bad` left out, and count them all."""
    for error in bad[:_BAD_TREES_NAMED]:
        warn(str(error))
    if bad:
        warn(f"skipped {len(bad)} bad {'tree' if len(bad) == 1 else 'trees'}")
