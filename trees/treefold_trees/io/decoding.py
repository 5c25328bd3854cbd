"""The one place that turns files and standard input into text.

Reading streams, and never waits for more than the end of a line. Gzip is undone; LF, CRLF and CR,
and nothing else, end a line. `charsets` chooses the encoding. When a file turns out to be
unreadable, the lines before the fault are delivered first.
"""

import io
import os
import select
import sys
import warnings
import zlib
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import IO

from treefold_trees.errors import input_error
from treefold_trees.io.charsets import UnreadableError, check_encoding, decode

Source = str | os.PathLike[str]

STDIN = "-"

_CHUNK = 1 << 16
_GZIP = b"\x1f\x8b"
_BOM = "\ufeff"
_DOS_END_OF_FILE = "\x1a"


def is_stdin(source: Source) -> bool:
    return os.fspath(source) == STDIN


def source_name(source: Source) -> str:
    """What errors call the source."""
    return "<stdin>" if is_stdin(source) else os.fspath(source)


def read_lines(source: Source, encoding: str | None = None) -> Iterator[str]:
    """Each line, without its line end."""
    for block in read_blocks(source, encoding):
        yield from block[:-1].split("\n")


def read_blocks(
    source: Source, encoding: str | None = None, whole_lines: bool = True
) -> Iterator[str]:
    """The text in blocks of whole lines, each line (even the last) ending in a line feed.

    A block is what had arrived: some 64 kB from a file, a single line from a terminal.
    Without `whole_lines`, a longer line comes in parts, so that it need not fit in memory.
    """
    return _placed(source, encoding, lambda parts: _blocks(parts, whole_lines))


def read_ended_lines(source: Source, encoding: str | None = None) -> Iterator[str]:
    """Each line with the very line end that it has in the file, for formats that can quote one."""
    return _placed(source, encoding, _ended_lines)


def _placed(
    source: Source, encoding: str | None, cut: Callable[[Iterator[str]], Iterator[str]]
) -> Iterator[str]:
    """The text as `cut` cuts it. Errors and warnings get the file and the line."""
    check_encoding(encoding)
    lines = 0

    def doubt(cause: str) -> None:
        warnings.warn(f"{source_name(source)}:{lines + 1}: {cause}", stacklevel=2)

    try:
        for text in cut(decode(_uncompressed(_read(source)), encoding, doubt)):
            lines += text.count("\n") or text.endswith("\r")
            yield text
    except UnreadableError as error:
        line = None if error.whole_file else lines + 1
        raise input_error(source_name(source), line, str(error)) from None


def _ended_lines(parts: Iterator[str]) -> Iterator[str]:
    unfinished: list[str] = []
    for part in parts:
        unfinished.append(part)
        if "\n" in part or "\r" in part:
            lines = io.StringIO("".join(unfinished), newline="").readlines()
            # A line that ends in CR waits too, as an LF may follow.
            unfinished = [] if lines[-1].endswith("\n") else [lines.pop()]
            yield from (line.removeprefix(_BOM) for line in lines)
    for line in io.StringIO("".join(unfinished).removesuffix(_DOS_END_OF_FILE), newline=""):
        yield line.removeprefix(_BOM)


def _read(source: Source) -> Iterator[bytes]:
    try:
        if not is_stdin(source):
            with Path(source).open("rb", buffering=0) as stream:
                yield from _chunks(stream)
        elif sys.stdin is not None:
            # Unbuffered, so a thread that waits here holds no lock when the interpreter exits.
            yield from _chunks(getattr(sys.stdin.buffer, "raw", sys.stdin.buffer))
    except OSError as error:
        raise UnreadableError((error.strerror or str(error)).lower(), whole_file=True) from None


def _chunks(stream: IO[bytes]) -> Iterator[bytes]:
    while (chunk := stream.read(_CHUNK)) != b"":
        if chunk is None:  # a non-blocking pipe with nothing in it yet
            select.select([stream], [], [])
        else:
            yield chunk


def _uncompressed(chunks: Iterator[bytes]) -> Iterator[bytes]:
    head = next(chunks, b"")
    if head == _GZIP[:1]:
        head += next(chunks, b"")
    if head.startswith(_GZIP):
        yield from _gunzip(chain([head], chunks))
    elif head:
        yield from chain([head], chunks)


def _gunzip(chunks: Iterator[bytes]) -> Iterator[bytes]:
    # The gzip module would wait for a full buffer on a pipe.
    member = zlib.decompressobj(wbits=31)
    try:
        for chunk in chunks:
            while chunk := chunk.lstrip(b"\0") if member.eof else chunk:
                if member.eof:
                    member = zlib.decompressobj(wbits=31)
                yield member.decompress(chunk, _CHUNK)
                chunk = member.unused_data if member.eof else member.unconsumed_tail
        yield member.flush()
    except zlib.error:
        raise UnreadableError("the gzip data is damaged") from None
    if not member.eof:
        raise UnreadableError("the gzip data is cut short")


def _blocks(parts: Iterator[str], whole_lines: bool) -> Iterator[str]:
    unfinished: list[str] = []
    held = 0
    for text in _with_line_feeds(parts):
        end = text.rfind("\n") + 1
        if not end and not whole_lines and held + len(text) > _CHUNK:
            end = len(text) - 1  # the character kept back makes sure that the line gets its end
        if end:
            yield "".join([*unfinished, text[:end]])
            unfinished, held = [], 0
        unfinished.append(text[end:])
        held += len(text) - end
    if last := "".join(unfinished).removesuffix(_DOS_END_OF_FILE):
        yield last + "\n"


def _with_line_feeds(parts: Iterator[str]) -> Iterator[str]:
    """Every line end as LF, and no byte-order marks, which joined files have at each start."""
    previous = "\n"
    for part in filter(None, parts):
        # A CR ends its line at once; if an LF follows in the next part, it is dropped then.
        text = part.removeprefix("\n") if previous == "\r" else part
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        if _BOM in text:
            text = (text.removeprefix(_BOM) if previous in "\r\n" else text).replace(
                "\n" + _BOM, "\n"
            )
        previous = part[-1]
        if text:
            yield text
