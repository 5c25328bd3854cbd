"""Files that appear whole or not at all."""

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from treefold_trees.errors import input_error

PARTIAL_SUFFIX = ".partial"

# A scheme has two letters or more, unlike a drive, and fsspec chains several with `::`.
_SCHEME = r"(?:\w+::)*[A-Za-z][A-Za-z0-9+.-]+:"
_OWNER_ONLY = 0o600
_AS_UMASK_ALLOWS = 0o666


def refuse_url(path: str | os.PathLike[str]) -> None:
    """Call it before making an output: to the system, `s3://x` is a folder named `s3:`."""
    slashes = "//" if isinstance(path, str) else r"[/\\]"  # a Path has dropped the second
    if re.match(_SCHEME + slashes, os.fspath(path)):
        raise input_error(path, None, "cannot write to a URL; give a local path, and copy it after")


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Write beside `path` and rename on success. On failure `path` stays as it was.

    A file that is replaced hands on its permissions.
    """
    refuse_url(path)
    target = Path(path)
    if target.exists() and not target.is_file():
        # A device or a pipe must be written to, not replaced.
        with _naming(path), target.open("wb") as stream:
            yield stream
        return
    target = target.resolve()
    partial = target.with_name(f".{target.name}.{secrets.token_hex(4)}{PARTIAL_SUFFIX}")
    inherits = os.name == "posix" and target.exists()
    mode = _OWNER_ONLY if inherits else _AS_UMASK_ALLOWS
    try:
        with _naming(path, str(partial)):
            with open(
                partial, "xb", opener=lambda name, flags: os.open(name, flags, mode)
            ) as stream:
                if inherits:
                    _copy_permissions(target, partial)
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _copy_permissions(old: Path, new: Path) -> None:
    """The mode, owner, group and access list, as far as this user and file system allow."""
    import shutil

    status = old.stat()
    for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
        with suppress(OSError):
            os.chown(new, owner, group)
    with suppress(OSError):
        shutil.copystat(old, new)
        os.utime(new)


@contextmanager
def _naming(path: str | os.PathLike[str], stand_in: str | None = None) -> Iterator[None]:
    """Put `path` in the system errors that name no file, or only its stand-in."""
    try:
        yield
    except OSError as error:
        if error.errno and error.filename in (None, stand_in):
            raise OSError(error.errno, error.strerror, os.fspath(path)) from error
        raise
