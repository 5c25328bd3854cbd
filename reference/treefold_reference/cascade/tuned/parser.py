"""The tuned cascade, one sentence at a time."""

from collections.abc import Sequence
from dataclasses import replace

from treefold_reference.cascade.derivations import Derivations
from treefold_reference.cascade.parser import Cascade, Chunker
from treefold_reference.cascade.search import BestTrees
from treefold_reference.cascade.tuned.chunker import DenseChunker
from treefold_reference.cascade.tuned.search import within_margin
from treefold_reference.tagging.neural import NeuralTagger
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.cascade import DRAFT, FULL


class TunedCascade(Cascade):
    """Dense scorers, a draft chunker for beam 1, fewer taggings, and a margin on each level."""

    def _load_scorers(self, model: ModelFile) -> tuple[NeuralTagger, DenseChunker]:
        tagger = NeuralTagger(model)
        self._draft = DenseChunker(model, tagger, DRAFT)
        return tagger, DenseChunker(model, tagger, FULL)

    def _chunker_at(self, beam: int) -> Chunker:
        return self._draft if beam == 1 else self.chunker

    def _search(
        self, space: Derivations, tags: Sequence[str] | None, count: int, width: int
    ) -> BestTrees:
        space = replace(space, tag_beam=min(space.beam, self.limits.tag_beam or space.beam))
        if count > 1 or self.limits.margin is None:
            return super()._search(space, tags, count, width)
        return within_margin(space, space.start(tags), width, self.limits.margin)
