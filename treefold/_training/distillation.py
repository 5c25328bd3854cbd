"""Learning from more than a treebank: a pretrained encoder, or a teacher's labels for text."""

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import chain, count, groupby, islice, repeat
from pathlib import Path
from typing import TYPE_CHECKING

from treefold._engine.batching import batches
from treefold._models.families import TrainingJob
from treefold._parallel.workers import ordered_map
from treefold._text.tokeniser import Tokeniser
from treefold_reference.neural.learners import EncoderMaker
from treefold_reference.neural.training_data import Example, read_shard, write_shard
from treefold_trees.errors import InputError, input_error
from treefold_trees.io.decoding import read_lines
from treefold_trees.model.file import ModelFile
from treefold_trees.words.spelling import plain_sentences

if TYPE_CHECKING:
    from treefold_reference.neural.pretrained import Pretrained

_SHARD_TOKENS = 20_000
LONGEST_SENTENCE = 100  # a longer one is seldom a sentence, and costs much to learn from
_LINES_SAMPLED = 1000
_LINES_A_PARAGRAPH = 30  # at most, on average, in text whose lines are wrapped
_CAN_FORK = sys.platform == "linux"  # elsewhere a worker would need the teacher pickled

Sentences = Sequence[Sequence[str]]
# Gives each sentence's example, or None where the teacher found no full analysis.
Labeller = Callable[[Sentences], Sequence[Example | None]]


def load_pretrained(name: str, threads: int) -> "Pretrained":
    try:
        from treefold_reference.neural.pretrained import Pretrained
    except ImportError as error:
        raise InputError(
            f"fine-tuning an encoder needs PyTorch and Transformers ({error}); "
            "install Treefold's extra for it: pip install '.[encoder]' in a clone"
        ) from error
    return Pretrained(name, threads)


def pretrained_encoder(job: TrainingJob) -> EncoderMaker | None:
    if job.encoder is None:
        return None
    from treefold_reference.neural.finetuning import TrainablePretrained

    return partial(TrainablePretrained, job.encoder)


def label_text(job: TrainingJob, model: ModelFile, label: Labeller) -> list[Path]:
    """Label the job's text into shards among its checkpoints, and record it in the manifest.

    A shard that an earlier run finished is kept.
    """
    assert job.checkpoints is not None and job.teacher is not None
    folder = job.checkpoints / "labelled"
    folder.mkdir(parents=True, exist_ok=True)
    tokeniser = Tokeniser(model.manifest["tokeniser"])
    read = 0

    def sentences() -> Iterator[Sequence[str]]:
        nonlocal read
        for path in job.text:
            for paragraph in _paragraphs(path, job.encoding):
                for sentence in tokeniser.split(paragraph):
                    read += 1
                    if 0 < len(sentence.tokens) <= LONGEST_SENTENCE:
                        yield sentence.tokens

    def shard(item: tuple[int, Sentences]) -> tuple[Path, int, int]:
        path = folder / f"{item[0]:06}.json"
        if not path.exists():
            examples = label(plain_sentences(item[1], tokeniser.respellings))
            write_shard(path, [example for example in examples if example])
        kept = read_shard(path)
        return path, len(kept), sum(len(example.words) for example in kept)

    shards, labelled, tokens = [], 0, 0
    work = zip(count(), batches(sentences(), len, repeat(_SHARD_TOKENS)))
    with closing(ordered_map(shard, work, job.jobs if _CAN_FORK else 1)) as results:
        for path, its_sentences, its_tokens in results:
            shards += [path] * bool(its_sentences)
            labelled, tokens = labelled + its_sentences, tokens + its_tokens
            job.progress("labelling text", labelled, None, f"{tokens:,} tokens")
    if not shards:
        raise input_error(", ".join(map(str, job.text)), None, "no sentences to learn from")
    if read > labelled:
        warnings.warn(
            f"{read - labelled:,} of the text's {read:,} sentences were left out: they have over "
            f"{LONGEST_SENTENCE} tokens, or the teacher found no full analysis",
            stacklevel=2,
        )
    model.manifest["training"]["text"] = {
        "files": [Path(path).name for path in job.text],
        "sentences": labelled,
        "tokens": tokens,
        "labels": "model-labelled",
    }
    return shards


def _paragraphs(path: str, encoding: str | None) -> Iterator[str]:
    """Blank lines end paragraphs, in a file that has them. In any other, each line is one."""
    rest = (line.strip() for line in read_lines(path, encoding))
    sample = list(islice(rest, _LINES_SAMPLED))
    lines = chain(sample, rest)
    if sample[:-1].count("") * _LINES_A_PARAGRAPH < len(sample):
        yield from lines
        return
    for _, run in groupby(lines, bool):
        while paragraph := list(islice(run, _LINES_SAMPLED)):
            yield "\n".join(paragraph)
