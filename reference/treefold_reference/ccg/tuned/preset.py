"""The settings and default options of the `tuned` preset."""

from dataclasses import dataclass, replace

from treefold_reference.ccg.preset import PAPER, Cutoff, Preset, templates
from treefold_reference.neural import recipes
from treefold_reference.neural.learners import Recipe
from treefold_reference.neural.shapes import dilated_encoder
from treefold_trees.settings.ccg import Level, Options
from treefold_trees.settings.encoders import ConvolutionalSettings

WIDTH = 176
_DILATIONS = (1, 1, 2, 4, 8, 1)


def dense_encoder(width: int) -> ConvolutionalSettings:
    return dilated_encoder(width, min(64, width), _DILATIONS)


FROM_GOLD = replace(recipes.FROM_GOLD, iterations=12, most_words=35_000)
DISTILLING = replace(
    recipes.DISTILLING,
    iterations=3,
    dropout=0.03,
    form_dropout=0.1,
    casual_share=0.0,
    most_words=FROM_GOLD.most_words,
)
FINE_TUNING = replace(recipes.FINE_TUNING, iterations=3)


@dataclass(frozen=True, kw_only=True)
class TunedPreset(Preset):
    recipe: Recipe  # of the supertagger
    # In training the supertagger is made noisy, so there it deserves less trust.
    training_supertag_weight: float


TUNED = TunedPreset(
    supertagger="neural",
    recipe=FROM_GOLD,
    levels=tuple(Level(beta, 0) for beta in (0.1, 0.03, 0.01, 0.001, 0.0001)),
    repair_by_level=True,
    guessed_levels=3,
    categories_per_word=24,
    heads_per_entry=2,
    chunker=PAPER.chunker,
    chunker_cutoff=PAPER.chunker_cutoff,
    marks=PAPER.marks,
    longest_piece=120,
    lower_case=True,
    word_cutoff=3,
    category_cutoff=Cutoff(10, 20_000),
    unary_cutoff=PAPER.unary_cutoff,
    binary_cutoff=Cutoff(2, 100_000),
    templates=PAPER.templates
    | {
        "leaves": templates("category, category head_tag"),
        "binary": templates(
            "rule, rule left_word, rule right_word,"
            "rule left_word right_word, rule left_word right_tag,"
            "rule left_tag right_word, rule left_tag right_tag,"
            "rule head_tag words_between, rule verbs_between marks_between"
        ),
        "spans": templates(
            "rule tag_before first_tag, rule last_tag tag_after, rule first_word,"
            "rule tag_before_split tag_after_split, rule word_after_split left_length,"
            "rule left_length right_length"
        ),
    },
    thresholds=replace(PAPER.thresholds, words=(1, 2, 3, 5, 8), length=(2, 3, 4, 6, 10, 16)),
    supertag_weight=2.0,
    training_supertag_weight=1.0,
    training_beta=0.05,
    training_sentences=15_000,
    variance=1.0,
    penalty=0.1,
    iterations=40,
)

TUNED_OPTIONS = Options(order="probability", repair_growth=3.0, chart_limit=100_000)
