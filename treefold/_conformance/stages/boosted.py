"""The boosted parser's stages, along the greedy parse."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from treefold._conformance.cases import Case
from treefold._conformance.stages import Stages
from treefold_reference.boosted.features import Sentence, atoms
from treefold_reference.boosted.model import BoostedModel
from treefold_reference.boosted.parser import BoostedParser as ReferenceParser
from treefold_reference.boosted.states import Inference, State
from treefold_runtime.boosted.costs import Costs
from treefold_runtime.boosted.parser import BoostedParser as RuntimeParser
from treefold_runtime.boosted.states import Inferences, Store
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.boosted import Manifest

Step = dict[str, Any]  # its stages


def reference(model: ModelFile, case: Case, options: Mapping[str, Any]) -> Stages:
    parser = _ReferenceRecorder(model)
    parser.analyse(case.tokens, case.tags or (), budget=0)
    return _numbered(parser.steps)


def runtime(model: ModelFile, case: Case, options: Mapping[str, Any]) -> Stages:
    parser = RuntimeParser(model)
    parser.costs = recorder = _RuntimeRecorder(model, model.settings(Manifest))
    parser.parse(Batch([case.tokens], [case.tags or ()]), {"budget": 0})
    return _numbered(recorder.steps)


def _numbered(steps: Sequence[Step]) -> Stages:
    for number, step in enumerate(steps, 1):
        yield from ((f"step {number} {name}", value) for name, value in step.items())


class _ReferenceRecorder(ReferenceParser):
    def __init__(self, file: ModelFile) -> None:
        super().__init__(file, BoostedModel.read(file))
        self.steps: list[Step] = []

    def scores(
        self, sentence: Sentence, state: State, inferences: Sequence[Inference]
    ) -> np.ndarray:
        scores, model = super().scores(sentence, state, inferences), self.model
        # One candidate stands for them all, since each has a hundred features or more.
        middle = inferences[len(inferences) // 2]
        held = atoms(model.groups, sentence, state, middle, model.logic.item(state, middle))
        step = {
            "frontier": [item[:4] for item in state.frontier],
            "candidates": list(inferences),
            "features": [atom for atom in model.atoms if atom in held],
            "scores": scores.tolist(),
        }
        self.steps.append(step)
        return scores


class _RuntimeRecorder(Costs):
    def __init__(self, model: ModelFile, manifest: Manifest) -> None:
        super().__init__(model, manifest)
        self.steps: list[Step] = []

    def _scores(self, store: Store, inferences: Inferences) -> np.ndarray:
        scores, items, state = super()._scores(store, inferences), store.items, inferences.state[0]
        frontier = store.cells.item[store.states.offset[state] :][: store.states.size[state]]
        spans = items.start[frontier], items.end[frontier], items.head_word[frontier]

        def rows(labels: np.ndarray, *columns: np.ndarray) -> list[tuple[Any, ...]]:
            names = [store.table.symbols[label] for label in labels]
            return list(zip(names, *(column.tolist() for column in columns), strict=True))

        step = {
            "frontier": rows(items.label[frontier], *spans),
            "candidates": rows(inferences.label, inferences.first, inferences.last),
            "scores": scores.tolist(),
        }
        self.steps.append(step)
        return scores
