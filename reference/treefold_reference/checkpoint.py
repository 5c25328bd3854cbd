"""Named arrays on disk, from which interrupted training resumes."""

import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from treefold_trees.io.atomic import atomic_write


def checkpoint_path(folder: Path | None, name: str) -> Path | None:
    return None if folder is None else folder / f"{name}.npz"


def save_checkpoint(path: Path | None, arrays: Mapping[str, Any]) -> None:
    if path is not None:
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as stream:
            np.savez(stream, **arrays)


def load_checkpoint(path: Path | None) -> dict[str, np.ndarray] | None:
    """None if there is nothing usable: a damaged checkpoint only costs the time to redo it."""
    if path is None:
        return None
    try:
        with path.open("rb") as stream, np.load(stream, allow_pickle=False) as arrays:
            return dict(arrays)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile):
        return None
