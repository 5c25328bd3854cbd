"""Telling whether a file is the one that an interrupted run was reading."""

import hashlib
import os
from pathlib import Path


def file_digest(file: Path) -> str:
    if not file.is_file():
        return os.urandom(8).hex()  # a pipe cannot be read again, so its run cannot resume
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
