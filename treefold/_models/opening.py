"""Finding a model, and refusing one that cannot be used."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from treefold._models.catalogue import BUNDLED, model_path
from treefold._models.families import NAMES, Family, family
from treefold._models.options import check_options
from treefold_trees.errors import InputError, ModelError
from treefold_trees.model.file import ModelFile
from treefold_trees.model.manifest import Parsing


def open_model(model: str | os.PathLike[str]) -> ModelFile:
    """A bundled model by its name, or any model by its path."""
    path = model_path(model)
    if model not in BUNDLED and not os.path.exists(path):  # noqa: PTH110 (never raises)
        raise ModelError(f"{model}: no such file, and not a bundled model ({', '.join(BUNDLED)})")
    return ModelFile.open(path)


def family_of(model: ModelFile) -> Family:
    name = model.manifest.get("parser")
    if not isinstance(name, str):
        raise model.damaged("its manifest names no parser")
    if name not in NAMES:
        raise ModelError(f"{model.source}: this Treefold has no {name!r} parser; upgrade Treefold")
    return family(name)


def default_options(model: ModelFile) -> dict[str, Any]:
    """A value for every parsing option. This checks all that the parsers' manifests share."""
    options = family_of(model).options
    defaults = model.settings(Parsing).defaults
    if missing := [option.name for option in options if option.name not in defaults]:
        raise model.damaged(f"its manifest has no default for {missing[0]!r}")
    values = {option.name: defaults[option.name] for option in options}
    try:
        return values | check_options(values, options, "the parser")
    except InputError as error:
        raise model.damaged(f"'defaults' of its manifest: {error}") from error


@contextmanager
def reading(model: ModelFile, *, user_errors: bool = False) -> Iterator[None]:
    """Report as damage what is wrong with the file, and let Treefold's own bugs go up as they are.

    An `InputError` is about the file's content, unless `user_errors` says that it may be about an
    argument. A wrong index, shape or input of a graph means that members do not fit each other
    only if someone has repacked them: in a file that Treefold sealed, they do.
    """
    try:
        yield
    except InputError as error:
        if user_errors:
            raise
        raise model.damaged(str(error)) from error
    except Exception as error:
        is_from_graph = type(error).__module__.startswith("onnxruntime")
        is_mismatch = is_from_graph or isinstance(error, IndexError | ValueError)
        if model.is_sealed or not is_mismatch:
            raise
        cause = str(error).strip().partition("\n")[0] or repr(error)
        raise model.damaged(
            f"it was changed after Treefold saved it, and its parts do not fit together ({cause})"
        ) from error
