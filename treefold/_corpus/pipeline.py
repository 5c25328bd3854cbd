"""Files to formatted parses, in two steps: a cheap one that cuts, and one that workers share."""

import select
import sys
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import chain, repeat
from typing import NamedTuple

from treefold._engine.batching import CHARACTERS_A_TOKEN, Answer, Request, batches, refusal
from treefold._engine.loaded import LoadedModel
from treefold._input.formats import Chunk, count_sentences, read_chunks, record_size, sentences_of
from treefold._input.records import Fields
from treefold._output.formats import writer
from treefold._parallel.workers import ordered_map
from treefold._parser import Parser, loaded_model
from treefold_trees.io.decoding import Source, is_stdin

# Small batches come first, so that the first tree does not wait for a thousand others.
_FIRST_BATCH_TOKENS = (20, 500)
_PAUSE_SECONDS = 0.05
_DEFAULT_FIELDS = Fields()


class Task(NamedTuple):
    chunk: Chunk
    first_number: int  # of its first sentence; counted only for the formats that show it
    eager: bool  # whether someone is waiting for its first tree

    @property
    def characters(self) -> int:
        tokens = sum(len(sentence.tokens) or 1 for sentence in self.chunk.sentences)
        records = sum(map(record_size, self.chunk.records))
        return len(self.chunk.text) + CHARACTERS_A_TOKEN * tokens + records


class Output(NamedTuple):
    data: bytes
    sentences: int
    warnings: list[str]


@dataclass(frozen=True)
class Pipeline:
    """Call it on a task, in any process, for that task's output."""

    parser: Parser
    input_format: str
    output_format: str
    encoding: str | None = None
    with_nbest: bool = False
    keep_tags: bool = False
    fields: Fields = _DEFAULT_FIELDS
    abbreviations: tuple[str, ...] = ()  # those that the parser was loaded with
    segmenter: str | None = None  # likewise
    html: bool = False
    names_sources: bool = False  # whether every JSON line says which file it is from
    passes_bad_records: bool = False

    def __post_init__(self) -> None:
        writer(self.model.family, self.output_format, self.with_nbest)

    @property
    def model(self) -> LoadedModel:
        return loaded_model(self.parser)

    @property
    def numbers_sentences(self) -> bool:
        """Whether a file's output depends on how many sentences came before it."""
        return self.output_format == "deps" or self.output_format in self.model.family.writers

    def tasks(
        self, sources: Iterable[Source], size: int | None = None
    ) -> Iterator[tuple[int, Task]]:
        """Each source's index with each of its chunks, of at most about `size` characters."""
        tokeniser = self.model.tokeniser
        # A little under a batch, or most chunks would leave a small second batch over.
        size = min(size or sys.maxsize, self.model.batch_tokens * (CHARACTERS_A_TOKEN - 1))
        number, eager = 1, True
        for index, source in enumerate(sources):
            for chunk in read_chunks(
                source,
                self.input_format,
                tokeniser,
                encoding=self.encoding,
                fields=self.fields,
                html=self.html,
                pass_bad_records=self.passes_bad_records,
                size=size,
            ):
                yield index, Task(chunk, number, eager)
                eager = False
                if self.numbers_sentences:
                    number += count_sentences(chunk, tokeniser)

    def __call__(self, task: Task) -> list[Output]:
        return list(self._outputs(task))

    def run(self, sources: Sequence[Source], jobs: int) -> Generator[Output, None, None]:
        tasks = (task for _, task in self.tasks(sources))
        if jobs == 1:
            yield from chain.from_iterable(map(self._outputs, tasks))
            return
        would_wait = _input_has_paused if any(map(is_stdin, sources)) else lambda: False
        with closing(ordered_map(self, tasks, jobs, would_wait)) as results:
            yield from chain.from_iterable(results)

    def answers(self, task: Task) -> Iterator[tuple[list[Answer], list[str]]]:
        """Each batch's answers, one a sentence, and its warnings."""
        answerer = self.model.answerer()
        budgets = chain(_FIRST_BATCH_TOKENS if task.eager else (), repeat(self.model.batch_tokens))
        sentences = sentences_of(task.chunk, self.model.tokeniser)
        requests = [Request(s.tokens, s.tags if self.keep_tags else None, (), s) for s in sentences]
        fits = not task.eager and sum(len(s.tokens) for s in sentences) <= self.model.batch_tokens
        for batch in [requests] if fits else batches(requests, _length, budgets):
            answers = answerer(batch)
            warnings = [
                f"{sentence.source}:{sentence.line}: {cause}; it gets a flat tree"
                for answer in dict(answers).items()
                if (cause := refusal(answer)) and (sentence := answer[0].origins[0])
            ]
            yield answers, warnings

    def _outputs(self, task: Task) -> Iterator[Output]:
        write = writer(self.model.family, self.output_format, self.with_nbest, self.names_sources)
        number = task.first_number
        for answers, warnings in self.answers(task):
            data = write(answers, number).encode(errors="backslashreplace")
            yield Output(data, len(answers), warnings)
            number += len(answers)


def _length(request: Request) -> int:
    return len(request.tokens)


def _input_has_paused() -> bool:
    try:
        return not select.select([sys.stdin], [], [], _PAUSE_SECONDS)[0]
    except (OSError, TypeError, ValueError):  # Windows can select only sockets
        return sys.stdin is not None and sys.stdin.isatty()
