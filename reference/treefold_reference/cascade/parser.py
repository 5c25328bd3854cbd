"""The cascade, one sentence at a time."""

from collections.abc import Callable, Mapping, Sequence
from itertools import repeat
from typing import Any, Protocol

from treefold_reference.cascade.bio import Bio
from treefold_reference.cascade.budget import within_budget
from treefold_reference.cascade.chunker import TemplateChunker
from treefold_reference.cascade.derivations import Derivations
from treefold_reference.cascade.search import BestTrees
from treefold_reference.levels import Node
from treefold_reference.linear.chain_crf import Chain
from treefold_reference.tagging.tagger import TagScorer
from treefold_reference.tagging.templates import TemplateTagger
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.model.manifest import head_rules_of
from treefold_trees.settings.cascade import CascadeOptions, CascadeSettings
from treefold_trees.tree_batch import Analysis, TreeBatch


class Chunker(Protocol):
    def for_sentence(self, words: Sequence[str]) -> Callable[[Sequence[Node], int], Chain]:
        """The function that scores a sequence of these words' nodes on a level."""
        ...


class Cascade:
    def __init__(self, model: ModelFile) -> None:
        settings = model.settings(CascadeSettings)
        self.tagset, self.bio = settings.tagger.tags, Bio(settings.chunker.labels)
        self.rules, self.limits = head_rules_of(model), settings.search
        self.tagger, self.chunker = self._load_scorers(model)

    def parse(self, batch: Batch, options: Mapping[str, Any]) -> TreeBatch:
        chosen, tags = CascadeOptions(**options), batch.tags or repeat(None)
        return TreeBatch.from_analyses(
            [
                self.parse_sentence(words, given, chosen.beam, chosen.nbest)
                for words, given in zip(batch.tokens, tags, strict=False)
            ]
        )

    def parse_sentence(
        self, words: Sequence[str], tags: Sequence[str] | None, beam: int, nbest: int
    ) -> list[Analysis]:
        width = beam * self.limits.width_per_beam
        if nbest > 1:
            # Several derivations give the same tree, so n trees need room for more than n.
            beam, width = max(beam, nbest), max(width, 2 * nbest)
        found = self._search(self.derivations(words, beam), tags, nbest, width)
        return [Analysis(tree, best.score, best.fallback) for tree, best in found.entries]

    def _load_scorers(self, model: ModelFile) -> tuple[TagScorer, Chunker]:
        return TemplateTagger(model), TemplateChunker(model)

    def derivations(self, words: Sequence[str], beam: int) -> Derivations:
        return Derivations(
            words=words,
            tagset=self.tagset,
            tagging=self.tagger.chain,
            chunking=self._chunker_at(beam).for_sentence(words),
            bio=self.bio,
            rules=self.rules,
            limits=self.limits,
            beam=beam,
            tag_beam=beam,
        )

    def _chunker_at(self, beam: int) -> Chunker:
        return self.chunker

    def _search(
        self, space: Derivations, tags: Sequence[str] | None, count: int, width: int
    ) -> BestTrees:
        return within_budget(space, space.start(tags), count, width)
