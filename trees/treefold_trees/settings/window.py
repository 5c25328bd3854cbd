"""What the runtime reads of a window model's manifest."""

from dataclasses import dataclass
from typing import Annotated, Literal

from msgspec import Meta

Template = tuple[tuple[str, Literal["b", "e", "i", "span"], int], ...]
Hexadecimal = Annotated[str, Meta(pattern="^0x[0-9a-fA-F]{1,16}$")]


@dataclass(frozen=True)
class Options:
    mode: Literal["deterministic", "search", "iterative"]
    threshold: float
    margin: float | None  # None is the paper's for the mode
    node_limit: int


@dataclass(frozen=True)
class Settings:
    longest_candidate: int
    filter_templates: tuple[Template, ...]
    classifier_templates: tuple[Template, ...]
    parse_score: Literal["product", "sum"]
    margin_step: Annotated[float, Meta(gt=0)]
    most_levels: int
    # A `paper` model need not have these.
    reach: int | None = None
    phrase_cost: float = 0.0


@dataclass(frozen=True)
class Learned:
    tags: tuple[str, ...]
    labels: tuple[str, ...]
    longest_unary_chain: int
    filter_log_odds: float
    key_base: Hexadecimal
    sequence_base: Hexadecimal


@dataclass(frozen=True)
class Manifest:
    settings: Settings
    window: Learned
