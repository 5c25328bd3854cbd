"""The two chunkers of section 3.2: one for the base level, and one for all levels above it."""

from collections.abc import Callable, Sequence

from treefold_reference.cascade.attributes import node_columns
from treefold_reference.levels import Node
from treefold_reference.linear.chain_crf import Chain
from treefold_reference.linear.templates import Columns, TemplateCrf
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.cascade import TemplateChunkerSettings


class TemplateChunker:
    def __init__(self, model: ModelFile) -> None:
        settings = model.settings(TemplateChunkerSettings, "chunker")
        labels = 2 * len(settings.labels) + 1
        self.base = TemplateCrf.load(model, "base", settings.base_templates, labels)
        self.upper = TemplateCrf.load(model, "upper", settings.upper_templates, labels)
        self._pp_label = settings.pp_label

    def for_sentence(self, words: Sequence[str]) -> Callable[[Sequence[Node], int], Chain]:
        return lambda sequence, level: self.crf(level).chain(self.columns(sequence, level, words))

    def crf(self, level: int) -> TemplateCrf:
        return self.base if level == 1 else self.upper

    def columns(self, sequence: Sequence[Node], level: int, words: Sequence[str]) -> Columns:
        tags = [tag for node in sequence for tag in node.tags]
        return node_columns(sequence, level, words, tags, self._pp_label)
