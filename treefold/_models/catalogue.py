"""The models that come with the package. Commands list them without loading NumPy."""

import os
from pathlib import Path

DEFAULT_MODEL = "span"

BUNDLED_FOLDER = Path(__file__).parents[1] / "models"

# The default comes first, and then its variants.
BUNDLED = tuple(
    sorted(
        (path.stem for path in BUNDLED_FOLDER.glob("*.treefold")),
        key=lambda name: (not name.startswith(DEFAULT_MODEL), name),
    )
)


def model_path(model: str | os.PathLike[str]) -> Path:
    """A bundled name wins over a file of that name, which can be given as `./cascade`."""
    return BUNDLED_FOLDER / f"{model}.treefold" if model in BUNDLED else Path(model)
