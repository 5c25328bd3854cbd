"""The engines for a model of either preset."""

from typing import TYPE_CHECKING

from treefold_trees.model.file import ModelFile
from treefold_trees.settings.cascade import CascadeSettings

if TYPE_CHECKING:
    from treefold_reference.cascade.parser import Cascade as ReferenceCascade
    from treefold_runtime.cascade.parser import Cascade as RuntimeCascade


def runtime(model: ModelFile) -> "RuntimeCascade":
    from treefold_runtime.cascade.parser import Cascade
    from treefold_runtime.cascade.tuned.parser import TunedCascade

    return TunedCascade(model) if model.settings(CascadeSettings).is_tuned else Cascade(model)


def reference(model: ModelFile) -> "ReferenceCascade":
    from treefold_reference.cascade.parser import Cascade
    from treefold_reference.cascade.tuned.parser import TunedCascade

    return TunedCascade(model) if model.settings(CascadeSettings).is_tuned else Cascade(model)
