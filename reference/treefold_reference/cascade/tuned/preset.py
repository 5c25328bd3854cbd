"""The settings of the `tuned` preset. A model keeps its own copy in its manifest."""

from dataclasses import dataclass, field, replace

from treefold_reference.cascade import preset as paper
from treefold_trees.settings.cascade import DenseChunkerSettings, Widths
from treefold_trees.settings.encoders import ConvolutionalSettings, EncoderLayer, Form

# Training fills in the tags, labels and symbols.
TAGGER = ConvolutionalSettings(
    forms=(
        Form("normalised", width=64, min_count=1),
        Form("shape", width=16, min_count=5),
        Form("start1", width=8, min_count=5),
        Form("start3", width=16, min_count=5),
        Form("end1", width=8, min_count=5),
        Form("end2", width=16, min_count=5),
        Form("end3", width=16, min_count=5),
        Form("end4", width=16, min_count=5),
    ),
    reach=2,
    layers=(
        EncoderLayer(offsets=(0,), width=96),
        EncoderLayer(offsets=(-1, 0, 1), width=128),
        EncoderLayer(offsets=(-2, -1, 0, 1, 2), width=96),
    ),
    tags=(),
)
CHUNKER = DenseChunkerSettings(
    table_width=16,
    length_limits=(1, 2, 3, 5, 8, 14, 24),
    most_children=4,
    node_width=80,
    window=(-2, -1, 0, 1, 2),
    distinct_levels=3,
    hidden_widths=(160,),
    draft=Widths(node_width=48, hidden_widths=(80,)),
    labels=(),
    symbols=(),
)
SEARCH = replace(paper.SEARCH, width_per_beam=1, margin=2.0, tag_beam=1)


@dataclass(frozen=True)
class Dropout:
    forms: float = 0.25
    tokens: float = 0.1
    nodes: float = 0.1
    positions: float = 0.1


@dataclass(frozen=True)
class TunedTraining:
    iterations: int = 20
    draft_share: float = 0.4  # the draft's passes, as a share of `iterations`
    batch_tokens: int = 800
    learning_rate: float = 0.003
    hidden_rate_factor: float = 2.0
    table_rate_factor: float = 5.0
    weight_decay: float = 0.03
    rare_word_dropout: float = 1.0
    dropout: Dropout = field(default_factory=Dropout)
