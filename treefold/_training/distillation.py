"""Learning from more than a treebank: a pretrained encoder, or a teacher's labels for text."""

import hashlib
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import chain, groupby, islice, repeat
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from treefold._engine.batching import batches
from treefold._input.formats import format_of
from treefold._models.families import TrainingJob
from treefold._parallel.digests import file_digest
from treefold._parallel.workers import ordered_map
from treefold._text.learned import load_tokeniser
from treefold_reference.neural.learners import EncoderMaker
from treefold_reference.neural.training_data import Example, read_shard, write_shard
from treefold_trees.errors import InputError, input_error
from treefold_trees.io.decoding import read_lines
from treefold_trees.model.file import ModelFile
from treefold_trees.words.spelling import spelling_of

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


def load_pretrained(name: str, threads: int, learning_rate: float | None = None) -> "Pretrained":
    try:
        from treefold_reference.neural.pretrained import Pretrained
    except ImportError as error:
        raise InputError(
            f"reading a pretrained encoder needs PyTorch and Transformers ({error}); "
            "install Treefold's extra for it: pip install '.[encoder]' in a clone"
        ) from error
    return Pretrained(name, threads, learning_rate)


def pretrained_encoder(job: TrainingJob) -> EncoderMaker | None:
    if job.encoder is None:
        return None
    from treefold_reference.neural.finetuning import TrainablePretrained

    return partial(TrainablePretrained, job.encoder)


def label_text(job: TrainingJob, model: ModelFile, label: Labeller) -> list[Path]:
    """Label the job's text into shards, and record it in the manifest.

    A shard is named after its teacher and its sentences, so any run can use what another labelled.
    """
    assert job.checkpoints is not None and job.teacher is not None
    folder = job.labels or job.checkpoints / "labelled"
    teacher = file_digest(Path(job.teacher.source))
    folder.mkdir(parents=True, exist_ok=True)
    tokeniser = load_tokeniser(model, "runtime")
    spell, read = spelling_of(model.manifest), 0

    def sentences() -> Iterator[Sequence[str]]:
        nonlocal read
        for path in job.text:
            for paragraph in _paragraphs(path, job.encoding):
                for sentence in tokeniser.split(paragraph):
                    read += 1
                    if 0 < len(sentence.tokens) <= LONGEST_SENTENCE:
                        yield sentence.tokens

    def shard(batch: Sentences) -> tuple[Path, int, int]:
        plain = spell(batch)
        name = hashlib.sha256(msgspec.json.encode([teacher, plain])).hexdigest()[:24]
        path = folder / f"{name}.json"
        if not path.exists():
            write_shard(path, [example for example in label(plain) if example])
        kept = read_shard(path)
        return path, len(kept), sum(len(example.words) for example in kept)

    shards: list[Path] = []
    labelled = tokens = 0
    work = batches(sentences(), len, repeat(_SHARD_TOKENS))
    with closing(ordered_map(shard, work, job.jobs if _CAN_FORK else 1)) as results:
        for path, its_sentences, its_tokens in results:
            if its_sentences:
                shards.append(path)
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
    if (kind := format_of(path, "text")) in ("docx", "odt"):
        from treefold._input.documents import read_paragraphs

        yield from read_paragraphs(path, kind)
        return
    rest = (line.strip() for line in read_lines(path, encoding))
    sample = list(islice(rest, _LINES_SAMPLED))
    lines = chain(sample, rest)
    if sample[:-1].count("") * _LINES_A_PARAGRAPH < len(sample):
        yield from lines
        return
    for _, run in groupby(lines, bool):
        while paragraph := list(islice(run, _LINES_SAMPLED)):
            yield "\n".join(paragraph)
