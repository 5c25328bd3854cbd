"""Training the CRF tagger of Tsuruoka et al. 2009."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from treefold_reference.linear.feature_matrix import Example
from treefold_reference.linear.template_training import TemplateObjective, TemplateTrainer
from treefold_reference.linear.templates import attributes_of
from treefold_reference.tagging.templates import TABLE_3, word_columns
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import TemplateTaggerSettings
from treefold_trees.tree import Tree


def train_template_tagger(
    trees: Sequence[Tree], model: ModelFile, trainer: TemplateTrainer
) -> None:
    """Add the manifest's `tagger`, and its members."""
    tags = tagset_of(trees)
    model.add_settings("tagger", TemplateTaggerSettings(templates=TABLE_3, tags=tags))
    examples = tagging_examples(trainer.reading("tagger", trees), tags)
    allowed = np.ones((len(tags), len(tags)), dtype=bool)
    objective = TemplateObjective(TABLE_3, examples, allowed, allowed[0])
    trainer.fit("tagger", objective).save(model, "tagger")


def tagging_examples(trees: Iterable[Tree], tags: Sequence[str]) -> Iterator[Example]:
    names, numbers = attributes_of(TABLE_3), {tag: number for number, tag in enumerate(tags)}
    for tree in trees:
        yield word_columns(tree.words, names), [numbers[tag] for tag in tree.tags]


def tagset_of(trees: Sequence[Tree]) -> tuple[str, ...]:
    return tuple(sorted({tag for tree in trees for tag in tree.tags}))
