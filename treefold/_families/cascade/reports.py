"""The paper's Tables 4 and 5, its Figure 5, and its counts of weights."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from treefold._families.bootstrap import CHANGE_COLUMNS, f1_change
from treefold._families.cascade.engines import reference, runtime
from treefold._models.families import ReportJob, Table
from treefold_reference.cascade.chunker import TemplateChunker
from treefold_reference.cascade.tuned.chunker import DenseChunker
from treefold_reference.levels import tree_to_levels
from treefold_reference.linear.chain_crf import viterbi
from treefold_reference.neural.convolutional import ConvolutionalEncoder
from treefold_reference.tagging.neural import NeuralTagger
from treefold_reference.tagging.templates import TemplateTagger
from treefold_trees.errors import InputError
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.scoring.brackets import Score, percent, score
from treefold_trees.settings.cascade import DRAFT, FULL, CascadeSettings
from treefold_trees.tree import Tree, fold
from treefold_trees.tree_batch import TreeBatch
from treefold_trees.words.spelling import spelling_of

_BEAMS = (1, 2, 3, 4, 5, 10)
_PAPER_BEAM = 4  # with which the others are compared
_BATCH = 500
_MEASURES = ("recall", "precision", "F1", "tagging", "CPU seconds")


class _Run(NamedTuple):
    score: Score
    seconds: float

    @property
    def measures(self) -> tuple[float, ...]:
        score = self.score
        return score.recall, score.precision, score.f1, score.tagging_accuracy, self.seconds


def chunking(job: ReportJob) -> Sequence[Table]:
    """Table 4: each level is chunked from its gold input."""
    parser = reference(job.model)
    gold: Counter[str] = Counter()
    found: Counter[str] = Counter()
    right: Counter[str] = Counter()
    for done, tree in enumerate(job.gold, 1):
        chain_of = parser.chunker.for_sentence(tree.words)
        for level, (sequence, chunks) in enumerate(tree_to_levels(tree, parser.rules), 1):
            guesses = parser.bio.decode(viterbi(parser.bio.constrain(chain_of(sequence, level))))
            gold.update(chunk.label for chunk in chunks)
            found.update(chunk.label for chunk in guesses)
            right.update(chunk.label for chunk in set(chunks) & set(guesses))
        job.progress("chunking", done, len(job.gold), "")
    counts = [(label, count, found[label], right[label]) for label, count in gold.most_common()]
    counts.append(("all", gold.total(), found.total(), right.total()))
    rows: list[Sequence[str | int | float]] = [
        (label, n, percent(hits, n), percent(hits, guessed), percent(2 * hits, n + guessed))
        for label, n, guessed, hits in counts
    ]
    return [
        Table("Chunking on gold input", ("label", "samples", "recall", "precision", "F1"), rows)
    ]


def beam(job: ReportJob) -> Sequence[Table]:
    """Table 5, through the runtime. A tuned model's table says which network each beam uses."""
    parser, runs = runtime(job.model), {}
    for done, width in enumerate(_BEAMS, 1):
        runs[width] = _run(partial(parser.parse, options={"beam": width, "nbest": 1}), job)
        job.progress("beams", done, len(_BEAMS), "")
    has_draft = parser.greedy_scorers is not parser.scorers
    rows: list[Sequence[str | float]] = []
    for width, run in runs.items():
        network = ["draft" if width == 1 else "full"] if has_draft else []
        change = f1_change(runs[_PAPER_BEAM].score.sentences, run.score.sentences)
        rows.append((width, *run.measures, *network, *change))
    columns = ("beam", *_MEASURES, *(["network"] if has_draft else []), *CHANGE_COLUMNS)
    return [Table("Beam width", columns, rows)]


def networks(job: ReportJob) -> Sequence[Table]:
    """Beam 1 with the scorers of the wider beams, and with the draft if the model has one."""
    parser = runtime(job.model)
    named = {"full": parser.scorers}
    if parser.greedy_scorers is not parser.scorers:
        named["draft"] = parser.greedy_scorers
    rows: list[Sequence[str | float]] = [
        (name, *_run(partial(parser.parse_greedily, scorers=scorers), job).measures)
        for name, scorers in named.items()
    ]
    return [Table("Beam 1", ("network", *_MEASURES), rows)]


def heights(job: ReportJob) -> Sequence[Table]:
    """Figure 5, on the training trees if they are given."""
    found = [_height(tree) for tree in job.train or job.gold]
    title = f"Tree heights (mean {np.mean(found):.1f})"
    return [Table(title, ("height", "sentences"), sorted(Counter(found).items()))]


def weights(job: ReportJob) -> Sequence[Table]:
    rows = list(_nonzero_weights(job.model))
    rows.append(("all", sum(count for _, count in rows)))
    return [Table("Non-zero weights", ("scorer", "weights"), rows)]


def describe(model: ModelFile, label: str | None) -> Sequence[Table]:
    if label is not None:
        raise InputError("--label does not apply to a cascade model")
    return weights(ReportJob(model, ()))


def _run(parse: Callable[[Batch], TreeBatch], job: ReportJob) -> _Run:
    sentences = spelling_of(job.model.manifest)(tree.words for tree in job.gold)
    batches = [sentences[first : first + _BATCH] for first in range(0, len(sentences), _BATCH)]
    started = time.process_time()
    results = [parse(Batch(batch)) for batch in batches]
    seconds = time.process_time() - started
    trees = [
        parsed.tree(index, words)
        for parsed, batch in zip(results, batches, strict=True)
        for index, words in enumerate(batch)
    ]
    return _Run(score(job.gold, trees), seconds)


def _nonzero_weights(model: ModelFile) -> Iterator[tuple[str, int]]:
    if model.settings(CascadeSettings).is_tuned:
        tagger, encoder = NeuralTagger(model), ConvolutionalEncoder(model, "tagger")
        yield "word form tables", sum(table.size for table in encoder.tables)
        yield "encoder and tagger", sum(x.nonzero_weights for x in [*encoder.layers, tagger.output])
        yield "chunker", DenseChunker(model, tagger, FULL).nonzero_weights
        yield "draft chunker", DenseChunker(model, tagger, DRAFT).nonzero_weights
    else:
        chunker = TemplateChunker(model)
        yield "tagger", TemplateTagger(model).crf.nonzero_weights
        yield "base chunker", chunker.base.nonzero_weights
        yield "upper chunker", chunker.upper.nonzero_weights


def _height(tree: Tree) -> int:
    """The number of chunking levels that the tree needs."""
    return fold(tree, lambda _, below: max(below, default=-1) + 1) - (len(tree.children) == 1)
