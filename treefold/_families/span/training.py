"""Training a span parser: from gold trees, from a teacher too, or on a pretrained encoder."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from treefold._models.families import TrainingJob
from treefold._training.distillation import (
    LONGEST_SENTENCE,
    Labeller,
    Sentences,
    label_text,
    pretrained_encoder,
)
from treefold._training.segmenter import learn_segmenter
from treefold_export.span.scorers import export_scorers
from treefold_export.tagging.neural import export_neural_tagger
from treefold_reference.neural.training_data import Example
from treefold_reference.span import presets
from treefold_reference.span.chains import example_of, with_soft_targets
from treefold_reference.span.training import train_span
from treefold_trees.errors import InputError
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.span import SpanOptions

_LEXICON_SIZE = 50_000


def train(job: TrainingJob, model: ModelFile) -> None:
    if job.tagger is not None:
        raise InputError("--tagger does not apply: the span parser trains its own tagger")
    if job.preset != "tuned":
        raise InputError(f"the span parser has no {job.preset} preset: it follows no single paper")
    if job.encoder and job.options.keys() & {"size", "width", "layers"}:
        raise InputError(
            "a pretrained encoder has its own shape, so it takes no size, width or layers"
        )
    changes = {name: job.options[name] for name in job.options.keys() & {"width", "layers"}}
    size = replace(presets.SIZES[job.options.get("size", "small")], **changes)
    gold = [example_of(tree) for tree in job.train]
    learn_segmenter([each.words for each in gold], model, job.seed, job.checkpoints, job.progress)
    data = train_span(
        gold,
        _taught(job, model, job.teacher, gold) if job.teacher else [],
        pretrained_encoder(job) or size,
        model,
        vectors=job.vectors,
        iterations=job.options.get("iterations"),
        seed=job.seed,
        checkpoints=job.checkpoints,
        progress=job.progress,
    )
    export_neural_tagger(model, [word for word, _ in data.word_counts.most_common(_LEXICON_SIZE)])
    export_scorers(model)
    model.manifest["defaults"] = {"beam": 4, "nbest": 1, "root": "", "function_tags": False}


def _taught(
    job: TrainingJob, model: ModelFile, teacher: ModelFile, gold: Sequence[Example]
) -> list[Path]:
    from treefold._models.opening import family_of
    from treefold._parser import Parser

    if family_of(teacher).read is not None:
        raise InputError(
            f"{teacher.source}: the teacher of a span parser must give Penn-style trees"
        )
    parser = Parser(teacher, "runtime", {})  # also refuses a damaged one

    def trees_alone(sentences: Sentences) -> list[Example | None]:
        parses = parser.pipe(sentences)
        return [None if each.fallback else example_of(each, False) for each in parses]

    label = _with_probabilities(teacher) if family_of(teacher).name == "span" else trees_alone
    tags = {tag for example in gold for tag in example.tags}
    sample = [example.words[:LONGEST_SENTENCE] for example in gold[:100]]
    trial = filter(None, label(sample))
    if tags.isdisjoint(tag for example in trial for tag in example.tags):
        raise InputError(f"{teacher.source}: the teacher gives none of the treebank's tags")
    return label_text(job, model, label)


def _with_probabilities(teacher: ModelFile) -> Labeller:
    """A span parser also tells its function tags, and which other spans it nearly chose."""
    from treefold_runtime.span.parser import SpanParser

    parser, options = SpanParser(teacher), SpanOptions(function_tags=True)

    def label(sentences: Sentences) -> list[Example]:
        parsed, probabilities = parser.parse_with_probabilities(Batch(sentences), options)
        return [
            with_soft_targets(example_of(parsed.tree(place, words)), probabilities[place])
            for place, words in enumerate(sentences)
        ]

    return label
