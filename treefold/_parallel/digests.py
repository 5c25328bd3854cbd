"""Telling whether a file, or Treefold itself, is the one that another process was using."""

import hashlib
import os
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import treefold

_PACKAGES = ("treefold", "treefold_reference", "treefold_runtime", "treefold_trees")
_SOURCE_SUFFIXES = (".py", ".heads")


def file_digest(file: Path) -> str:
    if not file.is_file():
        return os.urandom(8).hex()  # a pipe cannot be read again, so its run cannot resume
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def build() -> str:
    """The version and a checksum of the code, since a changed copy has the same version."""
    return f"{treefold.__version__}+{_source_digest()}"


@cache
def _source_digest() -> str:
    digest = hashlib.sha256()
    for package in _PACKAGES:
        spec = find_spec(package)
        assert spec and spec.origin
        folder = Path(spec.origin).parent
        sources = (file for file in folder.rglob("*") if file.suffix in _SOURCE_SUFFIXES)
        for name in sorted(file.relative_to(folder).as_posix() for file in sources):
            code = (folder / name).read_bytes().replace(b"\r\n", b"\n")
            digest.update(b"\0".join([name.encode(), code, b""]))
    return digest.hexdigest()[:12]
