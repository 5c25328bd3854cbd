"""Training the two chunkers, each on gold input (section 6)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from treefold_reference.cascade.attributes import node_columns
from treefold_reference.cascade.bio import Bio
from treefold_reference.cascade.preset import CHUNKER
from treefold_reference.levels import chunked_phrases, tree_to_levels
from treefold_reference.linear.feature_matrix import Example
from treefold_reference.linear.template_training import TemplateObjective, TemplateTrainer
from treefold_trees.heads import HeadRules
from treefold_trees.model.file import ModelFile
from treefold_trees.tree import ROOT, Tree


def train_chunkers(
    trees: Sequence[Tree],
    rules: HeadRules,
    model: ModelFile,
    trainer: TemplateTrainer,
    upper_min_count: int,
) -> None:
    """Add the manifest's `chunker`, and its members."""
    settings = replace(CHUNKER, labels=phrase_labels(trees))
    model.add_settings("chunker", settings)
    bio = Bio(settings.labels)
    for name, templates, min_count in (
        ("base", settings.base_templates, 1),
        ("upper", settings.upper_templates, upper_min_count),
    ):
        examples = chunking_examples(trainer.reading(name, trees), rules, bio, base=name == "base")
        objective = TemplateObjective(templates, examples, bio.allowed, bio.opening, min_count)
        trainer.fit(name, objective).save(model, name)
        del objective  # the next one needs its memory


def chunking_examples(
    trees: Iterable[Tree], rules: HeadRules, bio: Bio, *, base: bool
) -> Iterator[Example]:
    """The base level of each tree, or else all its other levels."""
    for tree in trees:
        words, tags = tree.words, tree.tags
        for level, (sequence, chunks) in enumerate(tree_to_levels(tree, rules), 1):
            if (level == 1) == base:
                columns = node_columns(sequence, level, words, tags, CHUNKER.pp_label)
                yield columns, bio.encode(chunks, len(sequence))


def phrase_labels(trees: Sequence[Tree]) -> tuple[str, ...]:
    """The root is a chunk only where it has several children, or where there is no other."""
    labels = {node.label for tree in trees for node in chunked_phrases(tree)}
    return tuple(sorted(labels)) or (ROOT,)
