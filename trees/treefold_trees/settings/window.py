"""The window parser's entries in the manifest, which the reference and the runtime both read."""

from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta

Atom = tuple[str, Literal["b", "e", "i", "span"], int]  # an attribute, an anchor and an offset
Template = tuple[Atom, ...]
Hexadecimal = Annotated[str, Meta(pattern="^0x[0-9a-fA-F]{1,16}$")]
Mode = Literal["deterministic", "search", "iterative"]


@dataclass(frozen=True, kw_only=True)
class Settings:
    # The rule dictionary (section 4)
    replacements: dict[str, str | None]
    separators: tuple[str, ...]
    longest_candidate: int

    # The naive Bayes filters (section 5)
    filter_templates: tuple[Template, ...]
    filter_threshold: float

    # The maximum entropy classifiers (section 6)
    classifier_templates: tuple[Template, ...]
    penalty: float  # the width of the inequality constraints
    iterations: int

    # Search (section 7)
    parse_score: Literal["product", "sum"]
    margin_step: Annotated[float, Meta(gt=0)]
    most_levels: int

    # These belong to the `tuned` preset. The defaults give the paper's method.
    reach: int | None = None  # how far a candidate may be from a symbol that the last level made
    phrase_cost: float = 0.0  # what each phrase takes off the score of its parse


@dataclass(frozen=True)
class Options:
    """What a caller chooses for each parse."""

    mode: Mode
    threshold: float
    margin: float | None  # None is the paper's for the mode
    node_limit: int


class FilterLosses(NamedTuple):
    """A row of Table 2."""

    candidates: int
    remaining: int
    positives: int
    false_negatives: int


@dataclass(frozen=True)
class Learned:
    """What training finds out besides weights: the entry `window`."""

    tags: tuple[str, ...]
    labels: tuple[str, ...]
    longest_unary_chain: int
    filter_log_odds: float  # what a candidate must exceed to reach the classifier
    filter_losses: dict[str, FilterLosses]


@dataclass(frozen=True)
class Exported(Learned):
    """The same entry, once the exporter has added the bases of the graphs' keys."""

    key_base: Hexadecimal
    sequence_base: Hexadecimal


@dataclass(frozen=True)
class Manifest:
    settings: Settings
    window: Exported
