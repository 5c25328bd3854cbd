"""The parser that programs use."""

import copy
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Unpack

from treefold._engine.batching import refusal
from treefold._engine.loaded import ONE_CORE, EngineName, LoadedModel, checked_hardware
from treefold._engine.pipes import Pipe
from treefold._engine.requests import checked_texts, given, in_step, requests_of
from treefold._keywords import ParsingOptions
from treefold._models.catalogue import DEFAULT_MODEL
from treefold._models.opening import open_model
from treefold._parse import Parse
from treefold._text.learned import SegmenterName
from treefold_trees.errors import InputError
from treefold_trees.model.engine import Hardware
from treefold_trees.model.file import ModelFile
from treefold_trees.tree import Span


def load(
    model: str | os.PathLike[str] = DEFAULT_MODEL,
    *,
    engine: EngineName = "runtime",
    threads: int = 1,
    providers: str | Iterable[str] | None = None,
    abbreviations: Iterable[str] = (),
    segmenter: SegmenterName | None = None,
    **options: Unpack[ParsingOptions],
) -> "Parser":
    """Load a model, and return its parser.

    Args:
        model: The name of a bundled model, or the path of a model file.
        engine: "runtime", or "reference", which gives the same trees slowly.
        threads: The threads that onnxruntime may use.
        providers: onnxruntime's execution providers, in order of preference.
        abbreviations: Further words that keep their full stop, such as "approx.".
        segmenter: What finds tokens and sentences: "rules", or "learned", as in text-parser.onnx.
            By default the rules do, unless the model is for a script without spaces.
        **options: These replace the model's defaults, which `Parser.options` shows.

    Options of the span models:
        nbest: Give up to this many distinct trees, in `Parse.nbest`.
        function_tags: Write function tags, as in NP-SBJ and PP-TMP.
        root: Make each sentence one phrase with this label, such as "NP".
        beam: Changes nothing, as the search is exact.

    Options of the cascade models:
        beam: The hypotheses kept on each level; 1 is fastest.
        nbest: Give up to this many distinct trees.

    Options of the window models:
        mode: How hard to look for a full parse: "deterministic", "search" or "iterative".
        threshold: Keep only phrases likelier than this, unless a search succeeds.
        margin: Search over the phrases whose probability is this close to 0.5.
        node_limit: The most states that a search visits.

    Options of the boosted models:
        budget: Stop once there is a parse and this many inferences are scored; 0 is greedy.

    Options of the ccg models:
        nbest: Give up to this many distinct trees.
        repair: Repair the chart when categories are added, instead of rebuilding it.
        order: Which category a repair adds next: "beta", "probability", "chart" or "random".
        repair_growth: Each repair adds this many more categories for each one added so far.
        punctuation_constraints: Require the spans that punctuation sets apart.
        chunk_constraints: Require the noun phrases that the chunker finds.
        beam: Drop entries this far below their cell's best score; 0 is off.
        beam_shortest: The shortest span that the beam prunes.
        beam_longest: The longest span that the beam prunes.
        chart_limit: A chart with more entries than this stops growing and gives fragments.

    Example:
        >>> parser = treefold.load(function_tags=True)
        >>> print(parser.parse("She laughed."))
        (TOP (S (NP-SBJ (PRP She)) (VP (VBD laughed)) (. .)))
    """
    hardware = checked_hardware(threads, providers)
    return Parser(open_model(model), engine, options, hardware, abbreviations, segmenter)


class Parser:
    """A model that is ready to parse, from `treefold.load`. It pickles, and threads can share it.

    Example:
        >>> parser = treefold.load()
        >>> parser.parse("She laughed.").tags
        ['PRP', 'VBD', '.']
    """

    def __init__(
        self,
        model: ModelFile,
        engine: str,
        options: Mapping[str, Any],
        hardware: Hardware = ONE_CORE,
        abbreviations: Iterable[str] = (),
        segmenter: SegmenterName | None = None,
    ) -> None:
        self._loaded = LoadedModel(model, engine, options, hardware, abbreviations, segmenter)

    @property
    def options(self) -> dict[str, Any]:
        """Every option of this parser, with the value that it has unless a call gives another."""
        return dict(self._loaded.options)

    @property
    def manifest(self) -> dict[str, Any]:
        """What the model file says about itself."""
        return copy.deepcopy(self._loaded.file.manifest)

    def parse(
        self,
        sentence: str | Sequence[str],
        *,
        tags: Sequence[str] | None = None,
        constraints: Sequence[Span] | None = None,
        **options: Unpack[ParsingOptions],
    ) -> Parse:
        """Parse one sentence. One that is over a limit raises `InputError`.

        Args:
            sentence: A string, which is tokenised but never split, or a list of tokens.
            tags: A part-of-speech tag for each token, in place of the tagger's.
            constraints: Half-open token spans that should be phrases, for span and ccg models.
            **options: For this call alone: `nbest`, `function_tags`, `root`, or another of those
                that `treefold.load` lists.

        Example:
            >>> parse = parser.parse("She saw the man with a telescope.", nbest=2)
            >>> len(parse.tokens), len(parse.nbest)
            (8, 2)
        """
        self._check_takes(constraints)
        answerer = self._loaded.answerer(options)
        [request] = requests_of([given(sentence, tags, constraints)], self._loaded)
        [answer] = answerer([request])
        if cause := refusal(answer):
            raise InputError(cause)
        return Parse(*answer)

    def pipe(
        self,
        sentences: Iterable[str | Sequence[str]],
        *,
        tags: Iterable[Sequence[str] | None] | None = None,
        constraints: Iterable[Sequence[Span] | None] | None = None,
        jobs: int = 1,
        batch_size: int | None = None,
        **options: Unpack[ParsingOptions],
    ) -> Iterator[Parse]:
        """Parse many sentences in batches: lazily, in order, and with one result for each.

        A sentence over a limit gets a flat fallback tree and a warning.

        Args:
            sentences: Strings, which are never split, or lists of tokens.
            tags: Each sentence's tags, as for `parse`, or None.
            constraints: Each sentence's constraints, as for `parse`, or None.
            jobs: The number of processes that parse.
            batch_size: The most sentences in a batch. Batches are bounded in tokens anyway.
            **options: For this call alone: `nbest`, `function_tags`, `root`, or another of those
                that `treefold.load` lists.

        Example:
            >>> [parse.tokens for parse in parser.pipe(["It rained.", ["We", "left"]])]
            [['It', 'rained', '.'], ['We', 'left']]
        """
        if isinstance(sentences, str):
            raise InputError("pipe takes many sentences; for a string use parse or parse_text")
        self._check_takes(constraints)
        pipe = Pipe(self._loaded, options, jobs, batch_size)
        return pipe.sentences(in_step(sentences, tags, constraints))

    def parse_text(
        self,
        text: str,
        *,
        paragraphs: bool = False,
        html: bool = False,
        jobs: int = 1,
        **options: Unpack[ParsingOptions],
    ) -> list[Parse]:
        """Split one text into sentences and parse them. For many texts, `pipe_text` is faster.

        Args:
            text: Running text. Offsets count from its start.
            paragraphs: Take each line as a paragraph, so that no sentence runs into the next.
            html: Take out tags and entities. Offsets still point into the original.
            jobs: The number of processes that parse.
            **options: For this call alone: `nbest`, `function_tags`, `root`, or another of those
                that `treefold.load` lists.

        Example:
            >>> [parse.offsets for parse in parser.parse_text("It rained. We left.")]
            [(0, 10), (11, 19)]
        """
        if not isinstance(text, str):
            kind = type(text).__name__
            raise InputError(f"text must be a string, not {kind}; for many texts use pipe_text")
        return Pipe(self._loaded, options, jobs, paragraphs=paragraphs, html=html).text(text)

    def pipe_text(
        self,
        texts: Iterable[str],
        *,
        paragraphs: bool = False,
        html: bool = False,
        jobs: int = 1,
        batch_size: int | None = None,
        **options: Unpack[ParsingOptions],
    ) -> Iterator[list[Parse]]:
        """Do `parse_text` on many texts in batches: lazily, in order, and with one list for each.

        Args:
            texts: Running texts, such as a column of a data frame. Offsets count from the start
                of each, and one without words gives an empty list.
            paragraphs: Take each line as a paragraph, so that no sentence runs into the next.
            html: Take out tags and entities. Offsets still point into the original.
            jobs: The number of processes that split and parse.
            batch_size: The most texts in a batch. Batches are bounded in tokens anyway.
            **options: For this call alone: `nbest`, `function_tags`, `root`, or another of those
                that `treefold.load` lists.

        Example:
            >>> for parses in parser.pipe_text(["It rained. We left.", "", "Thanks!"]):
            ...     print([parse.text for parse in parses])
            ['It rained.', 'We left.']
            []
            ['Thanks!']
        """
        if isinstance(texts, str):
            raise InputError("pipe_text takes many texts; for one string use parse_text")
        if hasattr(texts, "columns"):  # iterating over a data frame gives its column names
            raise InputError("pipe_text takes one column, such as frame['text'], not a whole table")
        pipe = Pipe(self._loaded, options, jobs, batch_size, paragraphs=paragraphs, html=html)
        return pipe.texts(checked_texts(texts))

    def __reduce__(self) -> tuple[Any, ...]:
        return Parser, self._loaded.arguments

    def __repr__(self) -> str:
        model = self._loaded
        return f"<Parser {model.family.name} ({model.engine_name}) from {model.file.source}>"

    def _check_takes(self, constraints: object) -> None:
        family = self._loaded.family
        if constraints is not None and not family.takes_constraints:
            raise InputError(f"the {family.name} parser takes no constraints")


def loaded_model(parser: Parser) -> LoadedModel:
    """What the rest of Treefold may use of a parser."""
    return parser._loaded
