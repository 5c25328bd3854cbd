"""The boosted parser's entries in the manifest, which the reference and the runtime both read."""

from dataclasses import dataclass, field
from typing import Literal

from msgspec import Struct

Strategy = Literal["l2r", "r2l", "bottom-up"]
Anchor = Literal["first", "head", "last", "start", "end", "cursor"]
Place = tuple[Anchor, int]
Range = Literal["frontier", "children", "terminals"]
Child = Literal["first", "head", "last"]
Predicate = Literal["label", "word", "tag", "class"]

PREDICATES: tuple[Predicate, ...] = ("label", "word", "tag", "class")


@dataclass(frozen=True)
class Options:
    budget: int


@dataclass(frozen=True, kw_only=True)
class Settings:
    # The parser and its training set (section 4)
    strategy: Strategy
    features: str
    max_length: int
    max_children: int
    retags: bool = False  # whether it learns from its tagger's tags (Table 1, step 7)

    # Boosting. `resolution`, `split_margin` and `tolerance` are multiples of the penalty.
    sample_size: int
    resolution: float
    thinned_bias: float
    split_margin: float
    trees_per_stage: int
    tolerance: float

    # The penalty λ. A model has the one that it reached; a preset has the one at which to stop if
    # no development set decides.
    penalty: float
    decay: float
    patience: int  # how many stages without a clear rise in F1 make a plateau
    holds_out: bool = False  # whether a missing development set is taken from the training trees

    # Search
    budget: int
    longest_piece: int
    last_resort_cost: int

    # These belong to the `tuned` preset. The defaults give the paper's method.
    least_rule_precision: float | None = None  # None allows every label everywhere
    dives: int = 1  # greedy completions at a time


@dataclass(frozen=True)
class Labels:
    all: tuple[str, ...]
    glue: str  # the label that joins two items when a state allows no inference
    parts: dict[str, str] = field(default_factory=dict)  # in `tuned`, the whole of each part


@dataclass(frozen=True)
class Particle:
    label: str
    merged_into: str
    tag: str  # by which the parser's output gets its label back


@dataclass(frozen=True)
class Conventions:
    """What Table 1 means for one treebank's tags."""

    quotes: tuple[str, ...]  # step 3
    punctuation: tuple[str, ...]
    raised: tuple[str, ...]  # step 4
    outermost: tuple[str, ...]  # step 5
    particle: Particle | None  # step 2
    classes: dict[str, str]  # footnote 7


class Group(Struct, frozen=True, rename={"low": "from", "high": "to"}):
    """The items from `low` to `high`, inclusive; each end is an anchor and an offset.

    `of` says what the range counts: the `frontier`, the frontier within the inference's `children`,
    or the `terminals`. The anchors are the `first`, `head` and `last` child (or terminal of the new
    item), the `start` and `end` of the sentence, and the state's `cursor`.
    """

    name: str
    of: Range
    low: Place
    high: Place
    without_head: bool = False
    # Replaces the items by the terminals that they dominate, or by one child of each.
    then: Literal["terminals", Child] | None = None
    predicates: tuple[Predicate, ...] = PREDICATES  # what is asked about its items
    sizes: tuple[int, ...] = ()  # what its size is compared with


@dataclass(frozen=True)
class Manifest:
    settings: Settings
    labels: Labels
    conventions: Conventions
    groups: tuple[Group, ...]
