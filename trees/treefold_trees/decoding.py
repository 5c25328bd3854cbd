"""The one place that turns files and standard input into text.

Reading streams, and never waits for more than the end of a line. Gzip is undone; LF, CRLF and CR,
and nothing else, end a line. `charsets` chooses the encoding. When a file turns out to be
unreadable, the lines before the fault are delivered first.
"""

import os
import select
import sys
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import IO

from treefold_trees.charsets import UnreadableError, check_encoding, decode
from treefold_trees.errors import input_error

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


def read_blocks(source: Source, encoding: str | None = None) -> Iterator[str]:
    """The text in blocks of whole lines, each line (even the last) ending in a line feed.

    A block is what had arrived: some 64 kB from a file, a single line from a terminal.
    """
    check_encoding(encoding)
    lines = 0
    try:
        for block in _whole_lines(decode(_uncompressed(_read(source)), encoding)):
            lines += block.count("\n")
            yield block
    except UnreadableError as error:
        line = None if error.whole_file else lines + 1
        raise input_error(source_name(source), line, str(error)) from None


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


def _whole_lines(pieces: Iterator[str]) -> Iterator[str]:
    unfinished: list[str] = []
    after_return = False
    for piece in filter(None, pieces):
        # A CR ends its line at once; if an LF follows in the next piece, it is dropped then.
        text = piece.removeprefix("\n") if after_return else piece
        after_return = piece[-1] == "\r"
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        end = text.rfind("\n") + 1
        if end:
            yield _without_marks("".join([*unfinished, text[:end]]))
            unfinished = []
        unfinished.append(text[end:])
    if last := _without_marks("".join(unfinished)).removesuffix(_DOS_END_OF_FILE):
        yield last + "\n"


def _without_marks(lines: str) -> str:
    """Files joined by `cat` have a byte-order mark at the start of each."""
    return lines.removeprefix(_BOM).replace("\n" + _BOM, "\n") if _BOM in lines else lines
