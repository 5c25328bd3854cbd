"""The one place that turns files and standard input into text."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path

Source = str | PathLike[str]


def source_name(source: Source) -> str:
    return "<stdin>" if source == "-" else str(source)


def read_lines(source: Source, encoding: str | None = None) -> Iterator[str]:
    """Each line, without its line end."""
    with Path(source).open(encoding=encoding or "utf-8-sig") as stream:
        for line in stream:
            yield line.removesuffix("\n")
