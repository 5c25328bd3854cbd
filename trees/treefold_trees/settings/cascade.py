"""The cascade's entries in the manifest, which the reference and the runtime both read."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

from msgspec import Meta

from treefold_trees.model.manifest import Names, Offset, Positive, Templates
from treefold_trees.settings.encoders import TaggerSettings

_ATTRIBUTES = {
    *("symbol", "head", "daughter", "first_word", "last_word", "fresh", "pp_object"),
    *("word_before", "tag_before", "word_after", "tag_after"),
}

# The draft is a narrower chunker on the same encoder. Beam 1, which is chosen for speed, uses it.
FULL, DRAFT = NETWORKS = "chunker", "draft"


@dataclass(frozen=True)
class CascadeOptions:
    beam: int
    nbest: int


@dataclass(frozen=True, kw_only=True)
class SearchLimits:
    """docs/cascade.md defines them."""

    width_per_beam: Positive
    margin: Annotated[float, Meta(ge=0)] | None = None  # tuned only
    tag_beam: Positive | None = None  # tuned only
    most_stalls: Positive
    most_levels: Positive
    most_work: Annotated[float, Meta(gt=0)] = math.inf


@dataclass(frozen=True)
class ChunkerSettings:
    """What both kinds of chunker have."""

    kind: Literal["templates", "dense"]
    labels: Names


@dataclass(frozen=True)
class CascadeSettings:
    tagger: TaggerSettings
    chunker: ChunkerSettings
    search: SearchLimits

    def __post_init__(self) -> None:
        if self.tagger.kind != self.chunker.kind:
            raise ValueError("the tagger and the chunker are of different kinds")
        if not self.is_tuned and (self.search.margin, self.search.tag_beam) != (None, None):
            raise ValueError("only a dense chunker's search has a margin or a tag beam")

    @property
    def is_tuned(self) -> bool:
        return self.chunker.kind == "dense"


@dataclass(frozen=True, kw_only=True)
class TemplateChunkerSettings:
    kind: Literal["templates"] = "templates"
    base_templates: Templates
    upper_templates: Templates
    pp_label: str
    labels: tuple[str, ...]

    def __post_init__(self) -> None:
        for template in (*self.base_templates, *self.upper_templates):
            for name, _ in template:
                if name not in _ATTRIBUTES:
                    raise ValueError(f"there is no attribute {name!r}")


@dataclass(frozen=True)
class Widths:
    node_width: Positive
    hidden_widths: tuple[Positive, ...]


@dataclass(frozen=True, kw_only=True)
class DenseChunkerSettings:
    kind: Literal["dense"] = "dense"
    table_width: Positive
    length_limits: tuple[int, ...]
    most_children: Positive
    node_width: Positive
    window: Annotated[tuple[Offset, ...], Meta(min_length=1)]
    distinct_levels: Positive
    hidden_widths: tuple[Positive, ...]
    draft: Widths
    labels: tuple[str, ...]
    symbols: tuple[str, ...]

    def of_network(self, name: str) -> Self:
        return replace(self, **vars(self.draft)) if name == DRAFT else self
