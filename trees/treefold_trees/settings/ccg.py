"""What both engines read from a CCG model's manifest, and the options of one call."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from treefold_trees.model.file import ModelFile
from treefold_trees.words.word_forms import word_form

LONGEST_PIECE = 1000  # the runtime packs a position into ten bits

Template = tuple[str, ...]  # the names of the atoms that a feature joins


class Level(NamedTuple):
    beta: float
    cutoff: int  # a word seen this often has only the categories that it was seen with


@dataclass(frozen=True)
class Marks:
    """The punctuation that gives constraints, and at which a long sentence is cut."""

    final: tuple[str, ...]
    pairs: tuple[tuple[str, str], ...]
    separators: tuple[str, ...]
    commas: tuple[str, ...]


@dataclass(frozen=True)
class Thresholds:
    """A feature sees a count as the number of its thresholds that the count reaches."""

    words: tuple[int, ...]
    verbs: tuple[int, ...]
    marks: tuple[int, ...]
    length: tuple[int, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Settings:
    levels: tuple[Level, ...]
    marks: Marks
    thresholds: Thresholds
    chunker_cutoff: int
    longest_piece: int
    # The rest belong to the `tuned` preset. These defaults give the paper's method.
    supertagger: Literal["maxent", "network", "neural"] = "maxent"
    lower_case: bool = False
    guessed_levels: int = 1
    categories_per_word: int = 1000
    heads_per_entry: int = LONGEST_PIECE
    supertag_weight: float = 0.0
    repair_by_level: bool = False
    chart_order_counts: bool = False  # the number of empty cells in place of their share

    def __post_init__(self) -> None:
        if not self.levels or not all(0 < level.beta <= 1 for level in self.levels):
            raise ValueError("there must be levels, each with a β above 0 and at most 1")
        if not 1 <= self.longest_piece <= LONGEST_PIECE:
            raise ValueError(f"longest_piece must be from 1 to {LONGEST_PIECE}")
        if min(self.guessed_levels, self.categories_per_word, self.heads_per_entry) < 1:
            raise ValueError("guessed_levels, categories_per_word and heads_per_entry start at 1")


@dataclass(frozen=True)
class MaxentLayout:
    label_count: int
    forward_beam: float


@dataclass(frozen=True)
class NetworkLayout:
    """The supertagger of `tuned` models of format 1."""

    views: tuple[str, ...]
    dilations: tuple[int, ...]
    ceiling: float
    activation_scale: float
    weight_scale: float

    def __post_init__(self) -> None:
        for view in self.views:
            word_form(view)


@dataclass(frozen=True)
class Layout:
    """The entries of the manifest that belong to the CCG parser."""

    settings: Settings
    lexical_categories: int
    verb_tags: tuple[int, ...]
    mark_tags: tuple[int, ...]
    templates: dict[str, tuple[Template, ...]] = field(default_factory=dict)  # by linear model

    @classmethod
    def of(cls, model: ModelFile) -> "Layout":
        return model.settings(cls)


@dataclass(frozen=True, kw_only=True)
class Options:
    """The defaults are the paper's best system."""

    repair: bool = True
    order: str = "chart"
    punctuation_constraints: bool = True
    chunk_constraints: bool = False
    beam: int = 8
    beam_shortest: int = 3
    beam_longest: int = 4
    chart_limit: int = 300_000
    repair_growth: float = 0.0
    nbest: int = 1

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Options":
        return cls(**options)
