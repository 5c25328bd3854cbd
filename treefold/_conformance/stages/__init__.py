"""What the engines of the four papers compute on the way to a tree.

golden/stages.md defines each stage. A parser's module has a function for each engine, which
yields the name and value of each stage that the engine exposes, in the order of computing.
"""

from collections.abc import Iterator
from pkgutil import resolve_name
from typing import Any

from treefold._conformance.cases import Case
from treefold._engine.loaded import LoadedModel
from treefold_trees.errors import input_error
from treefold_trees.model.manifest import Origin

Stages = Iterator[tuple[str, Any]]


def stages_of(model: LoadedModel, case: Case) -> dict[str, Any]:
    parser, source = model.family.name, model.file.source
    if model.file.settings(Origin).preset != "paper":
        raise input_error(source, None, "only a model of the paper preset has stages")
    if parser != "cascade" and case.tags is None:
        raise input_error(source, None, "its stages need cases with tags")
    trace = resolve_name(f"{__name__}.{parser}:{model.engine_name}")
    return dict(trace(model.file, case, model.settled(case.options)))
