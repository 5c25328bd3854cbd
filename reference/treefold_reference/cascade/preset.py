"""The settings of the `paper` preset. A model keeps its own copy in its manifest."""

from dataclasses import dataclass

from treefold_reference.linear.templates import parse_templates
from treefold_trees.settings.cascade import CascadeOptions, SearchLimits, TemplateChunkerSettings

_TABLE_1 = """
    symbol[-2], symbol[-1], symbol[0], symbol[1], symbol[2],
    symbol[-2] symbol[-1], symbol[-1] symbol[0], symbol[0] symbol[1], symbol[1] symbol[2],
    symbol[-3] symbol[-2] symbol[-1], symbol[-2] symbol[-1] symbol[0],
    symbol[-1] symbol[0] symbol[1], symbol[0] symbol[1] symbol[2], symbol[1] symbol[2] symbol[3],
    head[-2], head[-1], head[0], head[1], head[2],
    head[-2] head[-1], head[-1] head[0], head[0] head[1], head[1] head[2],
    head[-1] head[0] head[1]
"""
_TABLE_2 = f"""{_TABLE_1},
    symbol[0] daughter[0],
    symbol[0] word_before[0], symbol[0] tag_before[0],
    symbol[0] word_after[0], symbol[0] tag_after[0],
    symbol[0] first_word[0], symbol[0] last_word[0],
    fresh[0],
    head[-1] head[0] pp_object[0]
"""

# Training fills in the labels.
CHUNKER = TemplateChunkerSettings(
    base_templates=parse_templates(_TABLE_1),
    upper_templates=parse_templates(_TABLE_2),
    pp_label="PP",
    labels=(),
)
SEARCH = SearchLimits(width_per_beam=4, most_stalls=4, most_levels=100, most_work=12)
DEFAULTS = CascadeOptions(beam=4, nbest=1)  # section 6.2


@dataclass(frozen=True)
class PaperTraining:
    penalty: float = 0.3  # 1 / C
    iterations: int = 100
    upper_min_count: int = 2  # the upper chunker leaves out rarer features
