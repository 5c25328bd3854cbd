"""The reference engine: one sentence at a time."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import msgspec

from treefold_reference.levels import sequence_to_tree, tagged_sequence
from treefold_reference.tagging.tagger import Tagger
from treefold_reference.window.candidates import Scanner
from treefold_reference.window.chunker import Chunker
from treefold_reference.window.rules import RuleDictionary
from treefold_reference.window.search import Search
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.model.manifest import head_rules_of
from treefold_trees.settings.window import Options, Settings
from treefold_trees.tree_batch import Analysis, TreeBatch


class WindowParser:
    def __init__(self, model: ModelFile) -> None:
        self._model = model
        self._rules = head_rules_of(model)
        self._search = self._open_search(model)

    def parse(self, batch: Batch, options: Mapping[str, Any]) -> TreeBatch:
        chosen = msgspec.convert(options, Options)
        tags = batch.tags or [self._tagger.tag(tokens) for tokens in batch.tokens]
        sentences = zip(batch.tokens, tags, strict=True)
        return TreeBatch.from_analyses([[self._analyse(*each, chosen)] for each in sentences])

    def _open_search(self, model: ModelFile) -> Search:
        settings = model.settings(Settings, "settings")
        chunker = Chunker(model, Scanner(RuleDictionary.load(model), settings))
        return Search(chunker.proposals, self._rules, settings)

    def _analyse(self, tokens: Sequence[str], tags: Sequence[str], options: Options) -> Analysis:
        state = self._search.parse(tagged_sequence(tokens, tags), options)
        tree, partial = sequence_to_tree(state.sequence, self._rules), not state.is_full
        return Analysis(tree, state.score, partial, {"partial": partial})

    @cached_property
    def _tagger(self) -> Tagger:
        return Tagger(self._model)
