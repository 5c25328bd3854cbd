"""Fast constituency and CCG parsing on a CPU.

Start with `load`, which returns a `Parser`. Its results are `Parse`s, which are `Tree`s.

Example:
    >>> parser = treefold.load()
    >>> [phrase.text for phrase in parser.parse("The owl caught a vole.").phrases("NP")]
    ['The owl', 'a vole']
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from treefold._measures.counting import measure
    from treefold._parse import Parse
    from treefold._parser import Parser, load
    from treefold._training.api import train
    from treefold._treebanks import evaluate, read_trees
    from treefold_trees.errors import InputError, ModelError, TreefoldError
    from treefold_trees.query.pattern import Pattern
    from treefold_trees.tree import Tree

__version__ = "0.2.0"

# Unless this is set before it is imported, onnxruntime starts a thread that uploads usage data.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

__all__ = [
    "InputError",
    "ModelError",
    "Parse",
    "Parser",
    "Pattern",
    "Tree",
    "TreefoldError",
    "__version__",
    "evaluate",
    "load",
    "measure",
    "read_trees",
    "train",
]

# Imported on first use, so that the command line starts quickly and can set NumPy's threads.
_HOMES = {
    "InputError": "treefold_trees.errors",
    "ModelError": "treefold_trees.errors",
    "Parse": "treefold._parse",
    "Parser": "treefold._parser",
    "Pattern": "treefold_trees.query.pattern",
    "Tree": "treefold_trees.tree",
    "TreefoldError": "treefold_trees.errors",
    "evaluate": "treefold._treebanks",
    "load": "treefold._parser",
    "measure": "treefold._measures.counting",
    "read_trees": "treefold._treebanks",
    "train": "treefold._training.api",
}


if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
