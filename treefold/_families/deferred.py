"""Naming a family's functions without importing them, so that loading a model stays quick."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any


def deferred(name: str) -> Callable[..., Any]:
    """The function `module:name`, whose module is imported when it is first called."""
    return lambda *arguments, **keywords: resolve_name(name)(*arguments, **keywords)
