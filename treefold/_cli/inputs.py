"""The trees of a command that takes either text or trees, such as `search` and `measure`."""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import groupby, takewhile
from typing import Any, Generic, NamedTuple, TypeVar

import click
from click.core import ParameterSource

from treefold._cli.analyses import parse_analyses
from treefold._cli.parse import make_pipeline, with_parsing_options
from treefold._cli.shared import warn
from treefold._corpus.pipeline import Pipeline, Task
from treefold._engine.batching import Answer
from treefold._input.files import TREES, Document, find_documents
from treefold._input.formats import INPUT_FORMATS
from treefold._models.catalogue import DEFAULT_MODEL
from treefold._output.jsonl import record_members
from treefold._parallel.workers import ordered_map
from treefold._parse import Parse
from treefold_trees.errors import InputError, input_error
from treefold_trees.formats.penn import Located
from treefold_trees.io.decoding import STDIN, read_lines, source_name

Value = TypeVar("Value")
Callback = Callable[..., None]

_HINT = "; to parse it first, say what it holds, as with --input text"


class Result(NamedTuple, Generic[Value]):
    """What some work gave for one sentence."""

    number: int  # in its document, from 1. Blank lines and empty records take none
    origin: Mapping[str, Any]  # its line, and what names its record
    value: Value


def reading_options(
    *, default_input: str, default_model: str = DEFAULT_MODEL
) -> Callable[[Callback], Callback]:
    """The flags of `parse`, but with no `--output`, and with `--input trees`."""
    input_option = click.option(
        "--input",
        "input_format",
        type=click.Choice((TREES, *INPUT_FORMATS)),
        # With no format, a document's suffix can still show that a folder holds text.
        default=None if default_input == TREES else default_input,
        help="Trees are taken as they are. Anything else is parsed first, and read as "
        f"`treefold parse` reads it.  [default: {default_input}]",
    )
    return with_parsing_options(input_option, default_model=default_model)


class Inputs:
    """The documents that a command's paths hold. `settings` come from `reading_options`.

    With `skip_bad`, a malformed tree is added to `bad`. With `pass_bad_records`, a malformed record
    comes as an empty one, whose origin gives the error under `problem`.
    """

    def __init__(
        self,
        paths: Sequence[str],
        settings: Mapping[str, Any],
        *,
        skip_bad: bool = False,
        pass_bad_records: bool = False,
    ) -> None:
        self.documents = find_documents(paths or (STDIN,), settings["input_format"])
        self.files = [file for document in self.documents for file in document.files]
        self.bad: list[InputError] = []
        self.pipeline: Pipeline | None = None
        self._skip_bad = skip_bad
        self._encoding = settings["encoding"]
        if texts := [each.files[0] for each in self.documents if each.format != TREES]:
            asked = settings["input_format"]
            own = {"input_format": "text" if asked in (None, TREES) else asked}
            pipeline = make_pipeline(texts, output_format="jsonl", **{**settings, **own})
            self.pipeline = replace(pipeline, passes_bad_records=pass_bad_records)
        else:
            _refuse_parsing_flags(settings)

    def map(
        self, work: Callable[[Located], Value], jobs: int
    ) -> Generator[tuple[Document, Iterator[Result[Value]]], None, None]:
        """Every document in order, with the results for its sentences. Close it to stop early.

        The results of an unreadable document end in an `InputError`, and the next is unharmed.
        Text is parsed and worked on in `jobs` processes, and stored trees in this one.
        """
        for is_stored, documents in groupby(self.documents, lambda each: each.format == TREES):
            if is_stored:
                yield from ((each, self._of_stored(each, work)) for each in documents)
            else:
                yield from self._of_texts(list(documents), work, jobs)

    def _of_stored(
        self, document: Document, work: Callable[[Located], Value]
    ) -> Iterator[Result[Value]]:
        count, bad_before = 0, len(self.bad)
        for file in document.files:
            name = source_name(file)
            lines = read_lines(file, self._encoding)
            for located in _trees(lines, name, self.bad if self._skip_bad else None):
                count += bool(located.tree.children) or located.tree.is_leaf
                # A shard's lines say nothing of its source.
                line = {"line": located.line} if located.line and name == document.name else {}
                number = count + len(self.bad) - bad_before  # a bad tree keeps its number
                yield Result(number, {**line, **located.members}, work(located))

    def _of_texts(
        self, documents: Sequence[Document], work: Callable[[Located], Value], jobs: int
    ) -> Iterator[tuple[Document, Iterator[Result[Value]]]]:
        assert self.pipeline is not None
        steps = _steps(self.pipeline, documents)
        with closing(ordered_map(_Work(self.pipeline, work), steps, jobs)) as done:
            for document in documents:
                own = takewhile(lambda step: not step.ends_document, done)
                yield document, _numbered(own)
                for _ in own:  # what the caller did not wait for
                    pass


class _Done(NamedTuple):
    """What came of a task, or the mark that follows a document's last task."""

    sentences: Sequence[tuple[bool, Mapping[str, Any], Any]] = ()  # has words; origin; value
    warnings: Sequence[str] = ()
    error: InputError | None = None
    ends_document: bool = False


@dataclass(frozen=True)
class _Work:
    pipeline: Pipeline
    work: Callable[[Located], Any]

    def __call__(self, step: Task | _Done) -> _Done:
        if isinstance(step, _Done):
            return step
        sentences, warnings = [], []
        try:
            for answers, warned in self.pipeline.answers(step):
                warnings += warned
                for located in map(_located, answers):
                    has_words = bool(located.tree.words)
                    if has_words or "record" in located.members:
                        origin = {"line": located.line, **located.members}
                        sentences.append((has_words, origin, self.work(located)))
        except InputError as error:
            return _Done(sentences, warnings, error)
        return _Done(sentences, warnings)


def _located(answer: Answer) -> Located:
    parse = Parse(*answer)
    sentence = answer[0].origins[parse._sentence]
    assert sentence is not None
    place = sentence.source, sentence.line, record_members(sentence)
    return Located(parse, *place, has_heads=True, fallback=parse.fallback)


def _steps(pipeline: Pipeline, documents: Sequence[Document]) -> Iterator[Task | _Done]:
    eager = True
    for document in documents:
        try:
            for _, task in pipeline.tasks(document.files):
                yield task._replace(eager=eager)
                eager = False
        except InputError as error:
            yield _Done(error=error)
        yield _Done(ends_document=True)


def _numbered(steps: Iterator[_Done]) -> Iterator[Result[Any]]:
    number = 0
    for step in steps:
        for warning in step.warnings:
            warn(warning)
        for has_words, origin, value in step.sentences:
            number += has_words
            yield Result(number, origin, value)
        if step.error:
            raise step.error


def _trees(lines: Iterator[str], source: str, bad: list[InputError] | None) -> Iterator[Located]:
    """Each sentence's best tree, from a treebank, a CCG corpus or the output of `parse`."""
    read_any = False
    header = ""  # AUTO's last ID line, which `--nbest` repeats for each of a sentence's derivations
    last_sentence = None

    def noting_headers() -> Iterator[str]:
        nonlocal header
        for line in lines:
            if line.startswith("ID="):
                header = line
            yield line

    try:
        for analysis in parse_analyses(noting_headers(), source, bad, lemmas=True):
            read_any = True
            if isinstance(analysis, Located):
                if analysis.rank == 1:
                    yield analysis
            elif analysis.derivation is None:
                raise input_error(source, None, "a supertag file has no trees")
            elif not header or (header, analysis.words) != last_sentence:
                last_sentence = header, analysis.words
                yield Located(analysis.derivation.to_tree(), source, line=0, has_heads=True)
    except InputError as error:
        if read_any or "to start a tree" not in str(error):
            raise
        raise InputError(f"{error}{_HINT}") from None


def _refuse_parsing_flags(settings: Mapping[str, Any]) -> None:
    context = click.get_current_context()
    for flag in context.command.get_params(context):
        is_given = context.get_parameter_source(flag.name or "") is ParameterSource.COMMANDLINE
        if is_given and flag.name in settings and flag.name not in ("encoding", "input_format"):
            raise click.UsageError(f"{flag.opts[-1]} is for parsing; add --input text or the like")
