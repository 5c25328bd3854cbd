"""What a model file says about its learned segmenter. docs/segmenter.md describes the method."""

from dataclasses import dataclass
from enum import IntEnum

from treefold_trees.model.file import ModelFile

SEGMENTER = "segmenter"  # the manifest's key for its encoder, and the folder of its members
SEGMENTATION = "segmentation"  # the manifest's key for `SegmentationSettings`
# No decision depends on text that is more than this many tokens away.
CONTEXT_TOKENS = 64
LONGEST_TAIL = 3


class Gap(IntEnum):
    """The whitespace before a run. The start of a text counts as a paragraph's."""

    NONE = 0
    SPACE = 1
    LINE = 2
    PARAGRAPH = 3


class Start(IntEnum):
    """What begins with a run."""

    NOTHING = 0
    TOKEN = 1
    SENTENCE = 2


@dataclass(frozen=True, kw_only=True)
class SegmentationSettings:
    # The scripts without spaces that it has learned to cut. With any, it is the model's default.
    scripts: tuple[str, ...] = ()
    credit: str = ""


def has_segmenter(model: ModelFile) -> bool:
    return SEGMENTATION in model.manifest


def add_segmenter(source: ModelFile, target: ModelFile) -> None:
    """Copy a segmenter into another model, in place of any that it has."""
    for key in (SEGMENTER, SEGMENTATION):
        target.manifest[key] = source.manifest[key]
    for member in source.names():
        if member.startswith(f"{SEGMENTER}/"):
            target.write(member, source.read(member))
