"""The cascade's stages, along the derivation that takes each level's first hypothesis."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from treefold._conformance.cases import Case
from treefold._conformance.stages import Stages
from treefold._conformance.stages.levels import reference_symbols, runtime_symbols
from treefold_reference.cascade.chunker import TemplateChunker
from treefold_reference.cascade.parser import Cascade as ReferenceCascade
from treefold_reference.linear.chain_crf import marginals
from treefold_reference.linear.templates import attributes_of, features_of
from treefold_reference.tagging.templates import TemplateTagger, word_columns
from treefold_runtime.cascade.hypotheses import top_hypotheses
from treefold_runtime.cascade.parser import Cascade as RuntimeCascade
from treefold_runtime.cascade.scorers import BatchScorer, Earlier
from treefold_runtime.nodes import Sequences
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile


def reference(model: ModelFile, case: Case, options: Mapping[str, Any]) -> Stages:
    tagger, chunker, words = TemplateTagger(model), TemplateChunker(model), case.tokens
    space = ReferenceCascade(model).derivations(words, options["beam"])
    derivation = space.start(case.tags)
    while not derivation.complete:
        sequence, level = derivation.sequence, len(derivation.ranks)
        if level:
            yield f"level {level} sequence", reference_symbols(sequence)
            crf, columns = chunker.crf(level), chunker.columns(sequence, level, words)
        else:
            crf, columns = tagger.crf, word_columns(words, attributes_of(tagger.crf.templates))
        chain = crf.chain(columns)
        yield f"level {level} features", features_of(crf.templates, columns)
        yield f"level {level} scores", chain.states.tolist()
        allowed = space.bio.constrain(chain) if level else chain
        yield f"level {level} marginals", marginals(allowed)[0].tolist()
        yield (
            f"level {level} hypotheses",
            [h._asdict() for h in space.hypotheses(derivation, -math.inf)],
        )
        derivation = space.successors(derivation, -math.inf)[0]


def runtime(model: ModelFile, case: Case, options: Mapping[str, Any]) -> Stages:
    parser, batch = RuntimeCascade(model), Batch([case.tokens], case.tags and [case.tags])
    search = parser.search(batch, parser.scorers)
    search.scorer = recorder = _Recorder(search.scorer)
    search.greedy()
    for level, states in recorder.states.items():
        if level:
            yield f"level {level} sequence", runtime_symbols(search.nodes, recorder.nodes[level])
        yield f"level {level} scores", states.tolist()
        rows, offsets = np.arange(len(states)), np.array([0, len(states)])
        edges, no_floor = parser.scorers.edges(level), np.array([-np.inf])
        paths, logs = top_hypotheses(
            states, rows, offsets, edges, level, options["beam"], no_floor, np.inf
        )
        found = zip(paths.labels.reshape(len(logs), -1).tolist(), logs.tolist(), strict=True)
        yield f"level {level} hypotheses", [{"labels": y, "log_probability": p} for y, p in found]


@dataclass
class _Recorder:
    """Keeps what the greedy search scores on each level."""

    scorer: BatchScorer
    nodes: dict[int, np.ndarray] = field(default_factory=dict)
    states: dict[int, np.ndarray] = field(default_factory=dict)

    def tag_scores(self) -> np.ndarray:
        self.states[0] = self.scorer.tag_scores()
        return self.states[0].copy()

    def chunk_scores(
        self, sequences: Sequences, level: int, earlier: Earlier | None = None
    ) -> np.ndarray:
        self.nodes[level] = sequences.nodes.copy()
        self.states[level] = self.scorer.chunk_scores(sequences, level, earlier)
        return self.states[level].copy()

    def rival_scores(self, sequences: Sequences, level: int) -> tuple[np.ndarray, np.ndarray]:
        return self.scorer.rival_scores(sequences, level)
