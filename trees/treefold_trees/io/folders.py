"""Listing the files of a folder, with nothing left out in silence."""

import warnings
from collections import deque
from collections.abc import Callable
from pathlib import Path

_BROKEN = "it is a broken link"


def files_in(folder: Path, why_skip: Callable[[Path], str | None] = lambda _: None) -> list[Path]:
    """The files at any depth, in order of name. Links are followed, and no folder is read twice.

    Whatever is left out is named in a warning. `why_skip` can give a reason to leave out a file
    or a subfolder; an empty reason leaves it out with no warning.
    """
    files: list[Path] = []
    skipped: list[tuple[Path, str]] = []
    read: dict[Path, Path] = {}
    waiting = deque([folder])
    while waiting:
        current = waiting.popleft()
        real = current.resolve()
        if real in read:
            skipped.append((current, f"it is the same folder as {read[real]}"))
            continue
        if any(inner.is_relative_to(real) for inner in _way_to(current, folder)):
            skipped.append((current, "it links to a folder that holds it"))
            continue
        read[real] = current
        try:
            entries = [(entry, _fault(entry)) for entry in sorted(current.iterdir())]
        except PermissionError as error:
            if current is folder:
                raise
            skipped.append((current, f"it cannot be read ({error.strerror})"))
            continue
        for entry, fault in entries:
            reason = None if fault == _BROKEN else why_skip(entry)
            if fault and reason != "":
                reason = fault
            if reason is not None:
                skipped.append((entry, reason))
            elif entry.is_file():
                files.append(entry)
            elif entry.is_symlink():  # links come last, so that a folder goes by its own name
                waiting.append(entry)
            else:
                waiting.appendleft(entry)
    for path, reason in sorted(skipped):
        if reason:
            warnings.warn(f"{path}: skipped: {reason}", stacklevel=2)
    return sorted(files)


def _way_to(link: Path, top: Path) -> list[Path]:
    """Where the folders from `top` down to a link really are."""
    if link is top or not link.is_symlink():
        return []
    return [(top / part).resolve() for part in link.relative_to(top).parents]


def _fault(entry: Path) -> str | None:
    if entry.name.startswith("."):
        return "it is hidden"
    if entry.is_file() or entry.is_dir():
        return None
    return "it is not a regular file" if entry.exists() else _BROKEN
