"""The manifest's `tagger`, which the reference and the runtime both read.

A neural tagger may stand under another key, which is then also the folder of its members.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Annotated, Any, Literal

from msgspec import Meta

from treefold_trees.errors import ModelError
from treefold_trees.model.file import ModelFile
from treefold_trees.model.manifest import Names, Offset, Positive, Templates
from treefold_trees.words.word_forms import word_form

UNKNOWN = 0  # the row of a value that a table does not list, and of a hint that is not given
ATTENTION_WINDOW = 255  # the most tokens that attend to each other


@dataclass(frozen=True)
class TaggerSettings:
    """What every kind of tagger has."""

    kind: str
    tags: Names


@dataclass(frozen=True, kw_only=True)
class TemplateTaggerSettings:
    kind: Literal["templates"] = "templates"
    templates: Templates  # over word forms
    tags: tuple[str, ...]

    def __post_init__(self) -> None:
        for template in self.templates:
            for name, _ in template:
                word_form(name)


@dataclass(frozen=True)
class Form:
    """A table with a vector for each value of a word form."""

    name: str
    width: Positive
    min_count: int = 1  # the count that a value needs to get a row

    def __post_init__(self) -> None:
        word_form(self.name)


@dataclass(frozen=True)
class Hint:
    """A table for something that a caller may say about a token, such as its tag."""

    name: str
    width: Positive


@dataclass(frozen=True)
class EncoderLayer:
    """It reads the layer below at each offset, and after that its attention heads, if any."""

    offsets: tuple[Offset, ...]
    width: Positive
    residual: bool = False  # in training alone: the saved weights include the identity
    kind: Literal["convolution", "attention"] = "convolution"
    heads: Annotated[int, Meta(ge=0)] = 0

    def __post_init__(self) -> None:
        if (self.kind == "attention") != (self.heads > 0):
            raise ValueError("an attention layer needs heads, and no other layer has them")


@dataclass(frozen=True, kw_only=True)
class ConvolutionalSettings:
    kind: Literal["dense"] = "dense"
    forms: Annotated[tuple[Form, ...], Meta(min_length=1)]
    hints: tuple[Hint, ...] = ()
    reach: Annotated[int, Meta(ge=0, le=100)]  # the farthest offset of any layer
    layers: Annotated[tuple[EncoderLayer, ...], Meta(min_length=1)]
    tags: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return self.layers[-1].width

    @property
    def has_attention(self) -> bool:
        return any(layer.kind == "attention" for layer in self.layers)


@dataclass(frozen=True, kw_only=True)
class TransformerSettings:
    kind: Literal["transformer"] = "transformer"
    forms: tuple[Form, ...]
    hints: tuple[Hint, ...] = ()
    width: Positive
    depth: Positive
    heads: Positive
    epsilon: float
    window: Positive  # the most pieces that are encoded together, without the two marks
    most_pieces: Positive  # of one token; a token with more loses those in its middle
    opening_piece: int
    closing_piece: int
    unknown_piece: int
    tags: tuple[str, ...] = ()


EncoderSettings = ConvolutionalSettings | TransformerSettings


def is_pretrained(model: ModelFile, name: str) -> bool:
    return model.settings(TaggerSettings, name).kind == "transformer"


def load_scorer(model: ModelFile, scorers: Mapping[str, str]) -> Any:
    """The scorer of the model's kind of tagger. `scorers` gives each kind's `module:Class`."""
    kind = model.settings(TaggerSettings, "tagger").kind
    if kind not in scorers:
        raise ModelError(f"{model.source}: this Treefold has no {kind!r} tagger; upgrade Treefold")
    return resolve_name(scorers[kind])(model)
