"""A loaded model."""

import copy
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import dataclass
from itertools import repeat
from typing import Any

from treefold._engine.batching import (
    CHARACTERS_A_TOKEN,
    REFUSED,
    Answer,
    Answerer,
    Request,
    batches,
)
from treefold._engine.requests import Given, given, in_step, request
from treefold._models.catalogue import DEFAULT_MODEL
from treefold._models.opening import default_options, family_of, open_model, reading
from treefold._models.options import check_count, check_options
from treefold._parallel.workers import ordered_map
from treefold._parse import Parse
from treefold._text.given_tags import TagCheck
from treefold._text.tokeniser import Tokeniser
from treefold_trees.errors import InputError
from treefold_trees.model.engine import Batch, Hardware
from treefold_trees.model.file import ModelFile
from treefold_trees.tree import Span

ENGINES = ("runtime", "reference")

# The reference gains nothing from a batch, and is slow enough for a large one to feel stuck.
_REFERENCE_BATCH_TOKENS = 500
_ONE_CORE = Hardware()


def load(
    model: str | os.PathLike[str] = DEFAULT_MODEL,
    *,
    engine: str = "runtime",
    threads: int = 1,
    providers: str | Iterable[str] | None = None,
    abbreviations: Iterable[str] = (),
    **options: Any,
) -> "Parser":
    """Load a bundled model by name, or a model file. `options` replace the model's defaults.

    `threads` and `providers` are onnxruntime's. `abbreviations` keep their full stop.
    """
    return Parser(open_model(model), engine, options, _hardware(threads, providers), abbreviations)


def _hardware(threads: Any, providers: Any) -> Hardware:
    if providers is None:
        providers = _ONE_CORE.providers
    names = tuple(providers) if isinstance(providers, Iterable) else ()
    if isinstance(providers, str):
        names = (providers,)
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError(f"providers must be one or more names, not {providers!r}")
    return Hardware(check_count("threads", threads), tuple(dict.fromkeys(names)))


class Parser:
    """Made by `load`. It can be pickled, and shared between threads.

    Every method takes the parser's options as keywords, for that call alone.
    """

    def __init__(
        self,
        model: ModelFile,
        engine: str,
        options: Mapping[str, Any],
        hardware: Hardware = _ONE_CORE,
        abbreviations: Iterable[str] = (),
    ) -> None:
        if engine not in ENGINES:
            raise InputError(f"engine must be one of {', '.join(ENGINES)}, not {engine!r}")
        self._model = model
        self._engine_name = engine
        self._hardware = hardware
        # The tokeniser refuses a bare string, which a tuple would turn into letters.
        self._abbreviations = (
            abbreviations if isinstance(abbreviations, str) else tuple(abbreviations)
        )
        self._family = family_of(model)
        defaults = default_options(model)
        self._options = defaults | self._checked(options)
        self._batch_tokens = self._family.batch_tokens
        if engine == "reference":
            self._batch_tokens = min(self._batch_tokens, _REFERENCE_BATCH_TOKENS)
        with self._running(), reading(model):
            self._tokeniser = Tokeniser(model.manifest["tokeniser"])
            self._engine = getattr(self._family, engine)(model)
            self._tag_check = TagCheck(model.manifest)  # after the engine has checked the tags
            # Members that do not fit each other show only in use: better now than in mid-corpus.
            tags = None if "tagger" in model.manifest else [["X", "X"]]
            self._engine.parse(Batch([["a", "b"]], tags), defaults)
        if self._options.get("root"):  # only the model knows whether it has that label
            self._engine.parse(Batch([["a"]]), self._options)
        self._tokeniser = self._tokeniser.with_abbreviations(self._abbreviations)

    @property
    def options(self) -> dict[str, Any]:
        """Every option of this parser, with the value that it has unless a call gives another."""
        return dict(self._options)

    @property
    def manifest(self) -> dict[str, Any]:
        """What the model file says about itself."""
        return copy.deepcopy(self._model.manifest)

    def parse(
        self,
        sentence: str | Sequence[str],
        *,
        tags: Sequence[str] | None = None,
        constraints: Sequence[Span] | None = None,
        **options: Any,
    ) -> Parse:
        """Parse one sentence: a string, which is tokenised but never split, or a list of tokens.

        `tags` are one a token, and take the tagger's place. `constraints` are half-open token
        spans that should be constituents. A sentence over a limit raises `InputError`.
        """
        answerer = self._answerer(options, constraints)
        [answer] = answerer([self._request(given(sentence, tags, constraints))])
        parse = Parse(*answer)
        if cause := getattr(parse, REFUSED, None):
            raise InputError(cause)
        return parse

    def pipe(
        self,
        sentences: Iterable[str | Sequence[str]],
        *,
        tags: Iterable[Sequence[str] | None] | None = None,
        constraints: Iterable[Sequence[Span] | None] | None = None,
        jobs: int = 1,
        batch_size: int | None = None,
        **options: Any,
    ) -> Iterator[Parse]:
        """Parse many sentences in batches: lazily, in order, and with one result for each.

        `tags` and `constraints` have an item for each sentence. `batch_size` caps the sentences
        in a batch. A sentence over a limit gets a flat fallback tree and a warning.
        """
        if isinstance(sentences, str):
            raise InputError("pipe takes many sentences; for a string use parse or parse_text")
        self._answerer(options, constraints)  # a mistake shows now, not at the first result
        most = None if batch_size is None else check_count("batch_size", batch_size)
        items = in_step(sentences, tags, constraints)
        work = batches(items, _length, repeat(self._batch_tokens), most)
        return _parses(_Work(self, options), work, check_count("jobs", jobs))

    def parse_text(self, text: str, *, jobs: int = 1, **options: Any) -> list[Parse]:
        """Split running text into sentences and parse them. Offsets count from its start."""
        if not isinstance(text, str):
            raise InputError(f"text must be a string, not {type(text).__name__}")
        self._answerer(options)
        requests = (Request(each.tokens, origin=each) for each in self._tokeniser.split(text))
        work = batches(requests, _length, repeat(self._batch_tokens))
        return list(_parses(_Work(self, options), work, check_count("jobs", jobs)))

    def __reduce__(self) -> tuple[Any, ...]:
        settings = self._options, self._hardware, self._abbreviations
        return Parser, (self._model, self._engine_name, *settings)

    def __repr__(self) -> str:
        return f"<Parser {self._family.name} ({self._engine_name}) from {self._model.source}>"

    def _running(self) -> AbstractContextManager[None]:
        if self._engine_name == "runtime":
            from treefold_runtime.session import running_on

            return running_on(self._hardware)
        if self._hardware != _ONE_CORE:
            raise InputError("threads and providers are onnxruntime's, so the reference has none")
        return nullcontext()

    def _checked(self, options: Mapping[str, Any]) -> dict[str, Any]:
        return check_options(options, self._family.options, f"the {self._family.name} parser")

    def _request(self, item: Given) -> Request:
        return request(item, self._tokeniser, self._family.needs_nested_constraints)

    def _answerer(self, options: Mapping[str, Any], constraints: object = None) -> Answerer:
        if constraints is not None and not self._family.takes_constraints:
            raise InputError(f"the {self._family.name} parser takes no constraints")
        settled = self._options | self._checked(options) if options else self._options
        respellings = self._tokeniser.respellings
        return Answerer(self._family, self._engine, settled, respellings, self._tag_check)


@dataclass(frozen=True)
class _Work:
    """What is done with each batch, here or in a worker."""

    parser: Parser
    options: Mapping[str, Any]

    def __call__(self, items: Sequence[Given | Request]) -> tuple[list[Answer], InputError | None]:
        """The answers up to the first faulty sentence, and its fault."""
        requests, fault = [], None
        try:
            for item in items:
                requests.append(item if isinstance(item, Request) else self.parser._request(item))
        except InputError as error:
            fault = error
        return self.parser._answerer(self.options)(requests), fault


def _parses(work: _Work, items: Iterable[Sequence[Given | Request]], jobs: int) -> Iterator[Parse]:
    number = 0
    with closing(ordered_map(work, items, jobs)) as results:
        for answers, fault in results:
            for parsed, index in answers:
                number += 1
                if REFUSED in parsed.forest.details:
                    cause = parsed.forest.details[REFUSED][index]
                    warnings.warn(f"sentence {number}: {cause}; it gets a flat tree", stacklevel=2)
                yield Parse(parsed, index)
            if fault:
                raise InputError(f"sentence {number + 1}: {fault}")


def _length(item: Given | Request) -> int:
    sentence = item[0]
    return len(sentence) // CHARACTERS_A_TOKEN if isinstance(sentence, str) else len(sentence)
