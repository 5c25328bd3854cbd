"""The part of the manifest that all parsers share. docs/model-format.md explains each entry."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from msgspec import Meta

from treefold_trees.heads import HeadRules
from treefold_trees.model.file import ModelFile

Positive = Annotated[int, Meta(ge=1)]
Offset = Annotated[int, Meta(ge=-100, le=100)]  # from one position of a sequence to another
Names = Annotated[tuple[str, ...], Meta(min_length=1)]
Template = Annotated[tuple[tuple[str, Offset], ...], Meta(min_length=1)]
Templates = Annotated[tuple[Template, ...], Meta(min_length=1)]

_Side = Literal["left", "right"]
_Words = list[Annotated[str, Meta(min_length=1)]]


@dataclass(frozen=True)
class _HeadRule:
    steps: list[tuple[_Side, list[str]]]
    default: _Side


@dataclass(frozen=True)
class _Conventions:
    """The tokenising conventions that every model has."""

    word_joiners: str
    number_joiners: str
    signs: str
    list_numbers: bool
    prefixes: list[str]
    suffixes: list[str]
    compounds: list[str]
    clitics: _Words
    clipped: _Words
    fused: _Words
    elisions: list[str]
    abbreviations: list[str]
    titles: list[str]
    before_numbers: list[str]
    starters: list[str]
    reporting_verbs: list[str]


@dataclass(frozen=True)
class Parsing:
    """What parsing with any model needs."""

    defaults: dict[str, Any]
    head_rules: dict[str, _HeadRule]
    tokeniser: _Conventions
    respell: bool = True


@dataclass(frozen=True)
class TrainingData:
    files: tuple[str, ...]
    sentences: int
    credit: str | None
    teacher: Any = None  # the model that labelled further text
    text: Any = None  # that text
    encoder: Any = None  # the pretrained encoder that training started from


@dataclass(frozen=True)
class Origin:
    """How the model was made."""

    parser: str
    preset: str
    seed: int
    training: TrainingData
    settings: dict[str, Any]


def head_rules_of(model: ModelFile) -> HeadRules:
    model.settings(dict[str, _HeadRule], "head_rules")
    return HeadRules.from_json(model.manifest["head_rules"])
