"""The paper's settings, most of which are those of the C&C parser. A model keeps its own copy."""

from dataclasses import dataclass
from typing import NamedTuple

from treefold_trees.settings.ccg import Level, Marks, Settings, Template, Thresholds


def templates(text: str) -> tuple[Template, ...]:
    return tuple(tuple(template.split()) for template in text.split(","))


class Cutoff(NamedTuple):
    """What is kept was seen so many `times`, or in a small treebank once in so many `tokens`."""

    times: int
    tokens: int

    def among(self, tokens: int) -> int:
        return min(self.times, 1 + tokens // self.tokens)


@dataclass(frozen=True)
class MaxentSettings:
    epochs: int
    context: tuple[Template, ...] = templates(
        "word-2 label, word-1 label, word+0 label, word+1 label, word+2 label,"
        "tag-2 label, tag-1 label, tag+0 label, tag+1 label, tag+2 label,"
        "tag-2 tag-1 label, tag-1 tag+0 label, tag-1 tag+1 label, tag+0 tag+1 label,"
        "tag+1 tag+2 label"
    )
    history: tuple[Template, ...] = templates("label-1 label, label-2 label-1 label")
    variance: float = 2.0
    rate: float = 0.5
    damping: float = 0.5
    forward_beam: float = 0.001


@dataclass(frozen=True, kw_only=True)
class Preset(Settings):
    """The settings of parsing, and those that only training needs."""

    chunker: MaxentSettings
    word_cutoff: int
    category_cutoff: Cutoff
    unary_cutoff: Cutoff
    binary_cutoff: Cutoff
    # The derivation model: its features by part, its training charts, and its optimiser.
    templates: dict[str, tuple[Template, ...]]
    training_beta: float
    training_sentences: int
    training_length: int = 60
    training_limit: int = 6000
    training_edges: int = 4000
    feature_cutoff: int = 2
    variance: float
    penalty: float = 0.0
    iterations: int


@dataclass(frozen=True, kw_only=True)
class PaperPreset(Preset):
    maxent: MaxentSettings


PAPER = PaperPreset(
    maxent=MaxentSettings(epochs=6),
    levels=(
        Level(0.075, 20),
        Level(0.03, 20),
        Level(0.01, 20),
        Level(0.005, 20),
        Level(0.001, 150),
    ),
    chunker=MaxentSettings(epochs=3),
    chunker_cutoff=20,
    marks=Marks(
        final=(".", "?", "!"),
        pairs=(("(", ")"), ("[", "]"), ("{", "}"), ('"', '"')),
        separators=(":", ";", "--"),
        commas=(",",),
    ),
    longest_piece=250,
    word_cutoff=1,
    category_cutoff=Cutoff(10, 5000),
    unary_cutoff=Cutoff(100, 10_000),
    binary_cutoff=Cutoff(1, 1),
    templates={
        "leaves": templates("category head_word, category head_tag"),
        "roots": templates("category, category head_word, category head_tag"),
        "unary": templates("rule, rule head_word, rule head_tag"),
        "binary": templates(
            "rule, rule head_word, rule head_tag,"
            "rule left_word right_word, rule left_word right_tag,"
            "rule left_tag right_word, rule left_tag right_tag,"
            "rule head_word words_between, rule head_word verbs_between,"
            "rule head_word marks_between, rule head_tag words_between,"
            "rule head_tag verbs_between, rule head_tag marks_between"
        ),
    },
    thresholds=Thresholds(words=(1, 2, 3), verbs=(1, 2), marks=(1, 2, 3)),
    training_beta=0.1,
    training_sentences=50_000,
    variance=2.0,
    iterations=60,
)
