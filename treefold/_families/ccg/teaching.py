"""A teacher's supertagger labels text, with its distribution over each word's categories."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from treefold._families.ccg.engines import Sentences, Tag, runtime_tagger
from treefold._models.families import TrainingJob
from treefold._models.opening import family_of, reading
from treefold._training.distillation import label_text
from treefold_reference.ccg.tuned.supertagger_training import WHOLE
from treefold_reference.neural.training_data import Example
from treefold_runtime.ccg.parser import Parser
from treefold_trees.errors import InputError
from treefold_trees.model.file import ModelFile

_LEAST_SHARE = 10


def taught(job: TrainingJob, model: ModelFile, teacher: ModelFile) -> list[Path]:
    """The shards of the job's text."""
    if family_of(teacher).name != "ccg":
        raise InputError(f"{teacher.source}: the teacher of a CCG parser must be a CCG model")
    with reading(teacher):
        parser, tag = Parser(teacher), runtime_tagger(teacher)
    ours = [str(category) for each in job.train for category in each.categories]
    if 2 * sum(map(set(parser.categories).__contains__, ours)) < len(ours):
        raise InputError(f"{teacher.source}: the teacher lacks most of the treebank's categories")
    return label_text(job, model, partial(_examples, parser, tag))


def _examples(parser: Parser, tag: Tag, sentences: Sentences) -> Sequence[Example]:
    found = parser.supertag(sentences, tag(sentences))
    order = np.lexsort((-found.log_probability, found.token))
    token, names = found.token[order], np.array(parser.categories, object)[found.category[order]]
    probabilities = np.exp(found.log_probability[order])
    shares = (WHOLE * probabilities / np.bincount(token, probabilities)[token]).astype(int)
    is_best = np.diff(token, prepend=-1) != 0
    best, is_other = names[is_best].tolist(), ~is_best & (shares >= _LEAST_SHARE)
    others = list(zip(*(each[is_other].tolist() for each in (token, shares, names)), strict=True))
    offsets = np.cumsum([0, *map(len, sentences)])
    bounds = pairwise(token[is_other].searchsorted(offsets).tolist())
    return [
        Example(words, best[start:end], [(at - start, *rest) for at, *rest in others[slice(*own)]])
        for words, (start, end), own in zip(
            sentences, pairwise(offsets.tolist()), bounds, strict=True
        )
    ]
