"""Errors that a user can act on. The command line prints them as one line."""

from os import PathLike


class TreefoldError(Exception):
    """Base of every error that Treefold raises on purpose."""


class InputError(TreefoldError, ValueError):
    """Text, a treebank or an option that cannot be used."""


class ModelError(TreefoldError):
    """A model that is missing, damaged or too new."""


def input_error(source: str | PathLike[str], line: int | None, cause: str) -> InputError:
    """An error that reads `file:line: cause`."""
    place = source if line is None else f"{source}:{line}"
    return InputError(f"{place}: {cause}")
