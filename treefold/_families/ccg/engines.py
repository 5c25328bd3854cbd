"""A CCG engine is a POS tagger, a parser of tagged sentences, and the details of their results."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from treefold._families.ccg.output import Dependencies
from treefold_trees.ccg.derivation import UNKNOWN_TAG
from treefold_trees.model.engine import Batch, Engine
from treefold_trees.model.file import ModelFile
from treefold_trees.tree_batch import TreeBatch

Sentences = Sequence[Sequence[str]]
Tag = Callable[[Sentences], Sentences]


@dataclass(frozen=True)
class _Pipeline:
    tag: Tag
    parser: Engine

    def parse(self, batch: Batch, options: Mapping[str, Any]) -> TreeBatch:
        tags = self.tag(batch.tokens) if batch.tags is None else batch.tags
        parsed = self.parser.parse(replace(batch, tags=tags), options)
        details = {
            "categories": _names(parsed.symbols, parsed.tags, parsed.tag_offsets),
            "pos": [list(tags[i]) for i in parsed.sentences.tolist()],
            "dependencies": Dependencies(parsed, batch.tokens),
        }
        return replace(parsed, details=details)


def runtime(model: ModelFile) -> Engine:
    from treefold_runtime.ccg.parser import Parser

    return _Pipeline(runtime_tagger(model), Parser(model))


def reference(model: ModelFile) -> Engine:
    from treefold_reference.ccg.tuned.parser import TunedParser as Parser

    if "tagger" not in model.manifest:
        return _Pipeline(_no_tags, Parser(model))
    from treefold_reference.tagging.tagger import Tagger

    tagger = Tagger(model)
    return _Pipeline(lambda sentences: list(map(tagger.tag, sentences)), Parser(model))


def runtime_tagger(model: ModelFile) -> Tag:
    if "tagger" not in model.manifest:
        return _no_tags
    from treefold_runtime.tagging.tagger import Tagger

    tagger = Tagger(model)
    return lambda sentences: _names(
        tagger.tagset, tagger.tag(sentences), np.cumsum([0, *map(len, sentences)])
    )


def _no_tags(sentences: Sentences) -> Sentences:
    return [[UNKNOWN_TAG] * len(sentence) for sentence in sentences]


def _names(symbols: Sequence[str], numbers: np.ndarray, offsets: np.ndarray) -> list[list[str]]:
    names = np.array(symbols, dtype=object)[numbers].tolist()
    return [names[start:end] for start, end in pairwise(offsets.tolist())]
