"""The settings of the published method. A model saves its own, so `PAPER` affects new ones only."""

from treefold_reference.window.features import parse_templates
from treefold_trees.settings.window import Options, Settings

_TABLE_1 = {
    **dict.fromkeys(["NNP", "NNS", "NNPS", "PRP"], "NN"),
    **dict.fromkeys(["RBR", "RBS"], "RB"),
    **dict.fromkeys(["JJR", "JJS", "PRP$"], "JJ"),
    **dict.fromkeys(["VBD", "VBZ"], "VBP"),
    ":": ",",
    "``": None,
    "''": None,
}

_TABLE_3 = """
    symbol[b-1], symbol[e+1],
    symbol[b] symbol[e], symbol[b-2] symbol[b-1], symbol[b-1] symbol[e+1], symbol[e+1] symbol[e+2],
    symbol[b-3] symbol[b-2] symbol[b-1], symbol[b-2] symbol[b-1] symbol[e+1],
    symbol[b-1] symbol[e+1] symbol[e+2], symbol[e+1] symbol[e+2] symbol[e+3],
    head_word[b-1], head_word[e+1],
    head_word[b-2] head_word[b-1], head_word[b-1] head_word[e+1], head_word[e+1] head_word[e+2],
    symbol[b] head_word[b], symbol[e] head_word[e], symbol[i] head_word[i],
    rhs, symbol[b-1] rhs, symbol[e+1] rhs, symbol[b-1] symbol[e+1] rhs
"""

PAPER = Settings(
    replacements=_TABLE_1,
    separators=("CC", ","),
    longest_candidate=24,
    filter_templates=parse_templates("rhs, symbol[b-1], symbol[e+1]"),
    filter_threshold=0.0001,
    classifier_templates=parse_templates(_TABLE_3),
    penalty=1.0,
    iterations=150,
    parse_score="product",
    margin_step=0.1,
    most_levels=64,
)

# Table 6 has a threshold of 0.2, the best on the paper's data; this one is the best on MASC.
PAPER_OPTIONS = Options("deterministic", threshold=0.25, margin=None, node_limit=100)
