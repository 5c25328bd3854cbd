"""The window parser's stages, along the parse that takes each level's first hypothesis."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np

from treefold._conformance.cases import Case
from treefold._conformance.stages import Stages
from treefold._conformance.stages.levels import reference_symbols, runtime_symbols
from treefold_reference.levels import Chunk, apply_chunks, tagged_sequence
from treefold_reference.window.candidates import Scanner
from treefold_reference.window.chunker import Chunker as ReferenceChunker
from treefold_reference.window.features import is_per_daughter
from treefold_reference.window.linear import Window
from treefold_reference.window.rules import RuleDictionary
from treefold_reference.window.search import hypotheses
from treefold_runtime.nodes import Sequences
from treefold_runtime.window.attributes import Attributes
from treefold_runtime.window.chunker import Chunker as RuntimeChunker
from treefold_runtime.window.chunker import Proposals
from treefold_runtime.window.parser import WindowParser
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.model.manifest import head_rules_of
from treefold_trees.settings.window import Manifest, Settings, Template


def reference(model: ModelFile, case: Case, options: Mapping[str, Any]) -> Stages:
    settings, rules = model.settings(Settings, "settings"), head_rules_of(model)
    chunker = ReferenceChunker(model, Scanner(RuleDictionary.load(model), settings))
    ignored, assured = _limits(options)
    sequence = tagged_sequence(case.tokens, case.tags or ())
    for level in count(1):
        yield f"level {level} sequence", reference_symbols(sequence)
        spans = {f"{c.start} {c.end}": c for c in chunker.candidates(sequence, level)}
        templates = settings.classifier_templates
        stages = {
            "candidates": {span: c.labels for span, c in spans.items()},
            "filter": {
                span: chunker.filter.log_odds(c.window, c.labels) for span, c in spans.items()
            },
            "features": {span: _features(c.window, templates) for span, c in spans.items()},
        }
        yield from ((f"level {level} {name}", value) for name, value in stages.items())
        scored = chunker.proposals(sequence, level)
        yield f"level {level} scores", {f"{p.start} {p.end} {p.label}": p.log_odds for p in scored}
        proposals = [each for each in scored if each.probability > ignored]
        yield f"level {level} proposals", [each[:4] for each in proposals]
        choices = list(hypotheses(proposals, assured))
        yield f"level {level} hypotheses", [[each[:3] for each in taken] for taken in choices]
        if not choices:
            return
        sequence = apply_chunks(sequence, sorted(Chunk(*p[:4]) for p in choices[0]), level, rules)


def runtime(model: ModelFile, case: Case, options: Mapping[str, Any]) -> Stages:
    parser = WindowParser(model)
    parser.chunker = recorder = _Recorder(model, model.settings(Manifest))
    first_choices = {**options, "mode": "deterministic", "threshold": _limits(options)[0]}
    parser.parse(Batch([case.tokens], [case.tags or ()]), first_choices)
    yield from recorder.stages.items()


def _limits(options: Mapping[str, Any]) -> tuple[float, float]:
    """The probabilities up to which a phrase is ignored, and above which it is certain."""
    if options["mode"] == "deterministic":
        return options["threshold"], options["threshold"]
    return 0.5 - options["margin"], 0.5 + options["margin"]


def _features(window: Window, templates: Sequence[Template]) -> list[list[int | str]]:
    children = window.last - window.first + 1
    return [
        [number, *window.values(template, child)]
        for number, template in enumerate(templates)
        for child in range(children if is_per_daughter(template) else 1)
    ]


class _Recorder(RuntimeChunker):
    def __init__(self, model: ModelFile, manifest: Manifest) -> None:
        super().__init__(model, manifest)
        self.stages: dict[str, Any] = {}

    def propose(
        self,
        attributes: Attributes,
        sequences: Sequences,
        levels: np.ndarray,
        floor: float,
        earlier: Proposals | None,
    ) -> Proposals:
        found = super().propose(attributes, sequences, levels, floor, earlier)
        labels = np.array(self._learned.labels)[found.label]
        columns = found.start, found.start + found.arity, labels, found.probability
        level = f"level {levels[0]}"
        self.stages[f"{level} sequence"] = runtime_symbols(attributes.nodes, sequences.nodes)
        self.stages[f"{level} proposals"] = list(zip(*(c.tolist() for c in columns), strict=True))
        return found
