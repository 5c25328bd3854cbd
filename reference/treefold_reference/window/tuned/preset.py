"""The settings of the `tuned` preset."""

from dataclasses import dataclass, replace

from treefold_reference.window.features import parse_templates
from treefold_reference.window.preset import PAPER
from treefold_trees.settings.window import Options, Settings, Template


@dataclass(frozen=True)
class FirstParser:
    """How the parser whose mistakes are learned from differs, and the threshold it parses with."""

    classifier_templates: tuple[Template, ...]
    iterations: int
    threshold: float


@dataclass(frozen=True, kw_only=True)
class TunedSettings(Settings):
    """With the settings that only training needs."""

    parsing_filter_threshold: float | None  # if it differs from training's
    ridge: float
    min_count: int  # of a feature in training
    least_weight: float = 0.0  # a smaller one is dropped when training ends
    first_parser: FirstParser | None


_TEMPLATES = """
    rhs, rule, symbol[b-1] rhs, symbol[e+1] rhs, symbol[b-1] symbol[e+1] rule,
    symbol[b-1] symbol[b], symbol[e] symbol[e+1], symbol[b-1] symbol[e+1],
    symbol[e+1] symbol[e+2], symbol[b-3] symbol[b-2] symbol[b-1],
    symbol[b-2] symbol[b-1] symbol[e+1], symbol[b-1] symbol[e+1] symbol[e+2],
    symbol[e+1] symbol[e+2] symbol[e+3], rule symbol[e+1] symbol[e+2],
    rule symbol[b-2] symbol[b-1], head_normalised[b-1], head_normalised[e+1],
    head_normalised[b-2] symbol[b-1], head_normalised[b-1] symbol[e+1],
    head_normalised[e+1] symbol[e+2], symbol[e+1] head_normalised[e+2],
    symbol[b] head_normalised[b], symbol[e] head_normalised[e], symbol[i] head_normalised[i],
    symbol[i] symbol[i+1], rule head_normalised[b], rule head_normalised[b-1],
    rule head_normalised[e+1], head_normalised[b] head_normalised[e],
    head_normalised[b] symbol[e+1], head_normalised[e] symbol[e+1],
    head_normalised[e] head_normalised[e+1], head_normalised[b-1] head_normalised[b],
    head_normalised[b-1] head_normalised[e], symbol[b-1] head_normalised[b],
    rule head_tag[b] head_tag[e], head_tag[b-1] head_tag[b] symbol[e],
    head_tag[e] head_tag[e+1] symbol[b], symbol[b] opener[b] closer[b] symbol[e],
    symbol[e] opener[e] closer[e] symbol[b], symbol[e+1] opener[e+1] closer[e+1],
    first_normalised[b] symbol[b-1], first_normalised[e] symbol[e] symbol[b],
    last_tag[b-1] first_tag[b] symbol[b], last_tag[e] first_tag[e+1] symbol[e],
    head_normalised[e] object_normalised[e] symbol[b], width[e] symbol[e] symbol[e+1] width[e+1]
"""

_CHANGED = replace(
    PAPER,
    replacements={**PAPER.replacements, "NML": "NN"},
    longest_candidate=16,
    filter_threshold=0.001,
    classifier_templates=parse_templates(_TEMPLATES),
    penalty=0.6,
    iterations=70,
    margin_step=0.2,
    reach=2,
    phrase_cost=-1.6,  # a plain product prefers parses with too few phrases
)

TUNED = TunedSettings(
    **vars(_CHANGED),
    parsing_filter_threshold=0.004,
    ridge=0.5,
    min_count=3,
    least_weight=0.0625,
    first_parser=FirstParser(PAPER.classifier_templates, iterations=25, threshold=0.25),
)

TUNED_OPTIONS = Options("deterministic", threshold=0.2, margin=0.4, node_limit=25)
