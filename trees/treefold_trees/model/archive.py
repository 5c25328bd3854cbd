"""The zip that holds a model: sealed with a checksum, and never unpacked past a limit."""

import io
import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any

from treefold_trees.errors import InputError, ModelError

LIMIT_VARIABLE = "TREEFOLD_MODEL_LIMIT_MB"
DEFAULT_LIMIT_MB = 1000

_SEAL = b"crc32:"
_SEAL_LENGTH = len(_SEAL) + 8
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, OSError, RuntimeError)
# zipfile bounds what one read inflates for these methods alone.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_CHUNK = 1 << 20


class Archive:
    """An intact zip in memory. No member gives more bytes than its header declares."""

    def __init__(self, data: bytes, source: str) -> None:
        self._data, self._source = data, source
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
            entries = self._zip.infolist()
            self.is_sealed = self._zip.comment.startswith(_SEAL)
            if self.is_sealed and self._zip.comment != _seal(memoryview(data)[:-_SEAL_LENGTH]):
                raise damaged(source, "its checksum does not match")
            if any(entry.compress_type not in _METHODS for entry in entries):
                raise damaged(source, "it is packed by a method other than deflate")
            check_unpacked_size(sum(entry.file_size for entry in entries), source)
            # The seal checks every member without inflating any. A file repacked by hand has none.
            if not self.is_sealed and self._zip.testzip() is not None:
                raise damaged(source, "its checksum does not match")
        except InputError:
            raise
        except _ZIP_ERRORS as error:
            raise ModelError(
                f"{source}: not a Treefold model, or a damaged one: {error}"
            ) from error
        self.sizes = {entry.filename: entry.file_size for entry in entries}

    def __reduce__(self) -> tuple[Any, ...]:
        return Archive, (self._data, self._source)

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        """Read from it by `chunks`: one unbounded read would inflate all that a member hides."""
        if name not in self.sizes:
            raise damaged(self._source, f"{name} is missing")
        try:
            with self._zip.open(name) as stream:
                yield stream
        except _ZIP_ERRORS as error:
            raise damaged(self._source, f"{name} cannot be read: {error}") from error

    def read(self, name: str) -> bytes:
        with self.open(name) as stream:
            return joined(chunks(stream), self.sizes[name])


def chunks(stream: IO[bytes]) -> Iterator[bytes]:
    while chunk := stream.read(_CHUNK):
        yield chunk


def joined(parts: Iterable[bytes], size: int) -> bytes:
    """The parts, which must be `size` bytes in all, with no second copy in memory at any time."""
    buffer = io.BytesIO(bytes(size))
    for part in parts:
        if buffer.tell() + len(part) > size:
            raise ValueError(f"it is longer than the {size:,} bytes declared")
        buffer.write(part)
    if buffer.tell() < size:
        raise ValueError(f"it is shorter than the {size:,} bytes declared")
    return buffer.getvalue()


def packed(members: Iterable[tuple[str, bytes]]) -> bytes:
    """A sealed zip. The same members always give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members:
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
        archive.comment = bytes(_SEAL_LENGTH)
    with buffer.getbuffer() as view:
        view[-_SEAL_LENGTH:] = _seal(view[:-_SEAL_LENGTH])
    return buffer.getvalue()


def check_unpacked_size(size: int, source: str) -> None:
    limit = os.environ.get(LIMIT_VARIABLE) or str(DEFAULT_LIMIT_MB)
    if not limit.isdecimal():
        raise InputError(f"{LIMIT_VARIABLE} must be a whole number, not {limit!r}")
    if size > int(limit) * 10**6:
        raise ModelError(
            f"{source}: the model unpacks to {-(-size // 10**6):,} MB, over the limit of "
            f"{int(limit):,} MB; if you trust it, set {LIMIT_VARIABLE} higher"
        )


def damaged(source: str, cause: str) -> ModelError:
    return ModelError(f"{source}: damaged model: {cause}")


def _seal(body: bytes | memoryview) -> bytes:
    return _SEAL + b"%08x" % zlib.crc32(body)
