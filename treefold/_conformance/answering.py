"""Taking any engine through cases."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial
from itertools import groupby, repeat
from typing import Any

import numpy as np

from treefold._conformance.cases import Answer, Case
from treefold._conformance.stages import stages_of
from treefold._engine.batching import batches
from treefold._engine.loaded import LoadedModel
from treefold._parallel.workers import ordered_map
from treefold_trees.model.engine import Batch, Engine
from treefold_trees.model.file import ModelFile
from treefold_trees.tree_batch import TreeBatch


class LoadedEngine:
    """The runtime or the reference of a model. It fills in the model's defaults, and pickles."""

    def __init__(self, model: ModelFile, name: str) -> None:
        self._model = LoadedModel(model, name)
        self.batch_tokens = self._model.batch_tokens

    def parse(self, batch: Batch, options: Mapping[str, Any]) -> TreeBatch:
        return self._model.engine.parse(batch, self._model.settled(options))

    def stages(self, case: Case) -> dict[str, Any]:
        """As JSON, those that this engine exposes."""
        return json.loads(json.dumps(stages_of(self._model, case)))


def answers(
    engine: Engine, cases: Iterable[Case], *, batch_size: int | None = None, jobs: int = 1
) -> Iterator[Answer]:
    """The engine's answer to each case, in order. Neighbours that can share a batch do."""
    budget = getattr(engine, "batch_tokens", 20_000)
    work = (
        batch
        for _, alike in groupby(cases, lambda case: (case.options, case.tags is None))
        for batch in batches(alike, lambda case: len(case.tokens), repeat(budget), batch_size)
    )
    with closing(ordered_map(partial(_answer_batch, engine), work, jobs)) as results:
        for batch_answers in results:
            yield from batch_answers


def _answer_batch(engine: Engine, cases: Sequence[Case]) -> list[Answer]:
    tokens = [case.tokens for case in cases]
    tags = [case.tags for case in cases if case.tags is not None]
    spans = [[(start, end) for start, end in case.constraints or ()] for case in cases]
    batch = Batch(tokens, tags or None, spans if any(spans) else None)
    parsed = engine.parse(batch, cases[0].options)
    found = [Answer() for _ in cases]
    for index, tree in enumerate(parsed.bracketed(tokens)):
        found[parsed.sentences[index]].parses.append({"tree": tree, **_facts(parsed, index)})
    return found


def _facts(parsed: TreeBatch, index: int) -> dict[str, Any]:
    """All that the batch says of one tree, except for its brackets."""
    own = slice(parsed.phrase_offsets[index], parsed.phrase_offsets[index + 1])
    facts: dict[str, Any] = {
        "heads": parsed.heads[own].tolist(),
        "score": _finite(parsed.scores[index]),
        "fallback": bool(parsed.fallbacks[index]),
    }
    if parsed.probabilities is not None and not np.isnan(parsed.probabilities[own]).all():
        facts["probabilities"] = [_finite(each) for each in parsed.probabilities[own]]
    # A detail that only some trees of a batch have is None in the others.
    details = {
        name: value
        for name, values in parsed.details.items()
        if (value := values[index]) is not None
    }
    if details:
        facts["details"] = json.loads(json.dumps(details), parse_constant=lambda _: None)
    return facts


def _finite(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None
