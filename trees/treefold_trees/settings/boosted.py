"""What the runtime reads of a boosted model's manifest."""

from dataclasses import dataclass, field
from typing import Literal

from msgspec import Struct

Anchor = Literal["first", "head", "last", "start", "end", "cursor"]


@dataclass(frozen=True)
class Options:
    budget: int


@dataclass(frozen=True)
class Settings:
    strategy: Literal["l2r", "r2l", "bottom-up"]
    max_children: int
    longest_piece: int
    last_resort_cost: int
    # A `paper` model need not have these.
    least_rule_precision: float | None = None
    dives: int = 1


@dataclass(frozen=True)
class Labels:
    all: tuple[str, ...]
    glue: str
    parts: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Particle:
    label: str
    merged_into: str
    tag: str


@dataclass(frozen=True)
class Conventions:
    quotes: tuple[str, ...]
    punctuation: tuple[str, ...]
    outermost: tuple[str, ...]
    particle: Particle | None
    classes: dict[str, str]


class Group(Struct, frozen=True, rename={"low": "from", "high": "to"}):
    of: Literal["frontier", "children", "terminals"]
    low: tuple[Anchor, int]
    high: tuple[Anchor, int]
    without_head: bool
    then: Literal["terminals", "first", "head", "last"] | None
    predicates: tuple[str, ...]


@dataclass(frozen=True)
class Manifest:
    settings: Settings
    labels: Labels
    conventions: Conventions
    groups: tuple[Group, ...]
