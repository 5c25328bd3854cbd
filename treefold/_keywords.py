"""The parsers' options as a type checker sees them. A test holds these to the families' own."""

from typing import Literal, TypedDict


class ParsingOptions(TypedDict, total=False):
    """None stands for a value that was not given."""

    beam: int | None
    beam_longest: int | None
    beam_shortest: int | None
    budget: int | None
    chart_limit: int | None
    chunk_constraints: bool | None
    function_tags: bool | None
    margin: float | None
    mode: Literal["deterministic", "search", "iterative"] | None
    nbest: int | None
    node_limit: int | None
    order: Literal["beta", "probability", "chart", "random"] | None
    punctuation_constraints: bool | None
    repair: bool | None
    repair_growth: float | None
    root: str | None
    threshold: float | None


class TrainingOptions(TypedDict, total=False):
    charts: int | None
    epochs: int | None
    features: Literal["baseline", "kitchen-sink", "positional"] | None
    iterations: int | None
    layers: int | None
    max_length: int | None
    penalty: float | None
    size: Literal["small", "medium"] | None
    strategy: Literal["r2l", "l2r", "bottom-up"] | None
    width: int | None
