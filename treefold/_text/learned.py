"""Raw text to sentences of tokens by a model's learned segmenter, and choosing between the two."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple, Protocol, cast, get_args

from treefold._text.sentence import Sentence
from treefold._text.splitter import LONGEST_SENTENCE
from treefold._text.tokeniser import Tokeniser
from treefold._text.unspaced import ScriptCheck
from treefold_trees.errors import InputError
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.segmenter import (
    CONTEXT_TOKENS,
    SEGMENTATION,
    SegmentationSettings,
    has_segmenter,
)
from treefold_trees.tree import Span

SegmenterName = Literal["rules", "learned"]

SEGMENTERS = get_args(SegmenterName)

_BLOCK = 1 << 16  # characters that are segmented at once


class Segmenter(Protocol):
    def segment(self, texts: Sequence[str]) -> list[list[list[Span]]]:
        """Each text's sentences, as the character offsets of their tokens."""
        ...


def check_segmenter(model: ModelFile, segmenter: object) -> None:
    if segmenter is not None and segmenter not in SEGMENTERS:
        raise InputError(f"segmenter must be one of {', '.join(SEGMENTERS)}, not {segmenter!r}")
    if segmenter == "learned" and not has_segmenter(model):
        raise InputError(f"{model.source}: this model has no learned segmenter; span has one")


def load_tokeniser(
    model: ModelFile, engine: str, segmenter: SegmenterName | None = None
) -> Tokeniser:
    """Unless `segmenter` says, rules serve all but a model for a script without spaces."""
    conventions = model.manifest["tokeniser"]
    if segmenter != "rules" and has_segmenter(model):
        scripts = model.settings(SegmentationSettings, SEGMENTATION).scripts
        if scripts or segmenter == "learned":
            tokeniser = LearnedTokeniser(conventions, segmenter_of(model, engine), scripts)
            tokeniser.split("a b")  # members that do not fit each other show only in use
            return tokeniser
    return Tokeniser(conventions)


def segmenter_of(model: ModelFile, engine: str) -> Segmenter:
    if engine == "runtime":
        from treefold_runtime.segmenter import segmenter as runtime

        return runtime.Segmenter(model)
    from treefold_reference.segmenter import segmenter as reference

    return reference.Segmenter(model)


class _SentenceSpan(tuple[int, int]):
    """A sentence's start and end, with the offsets of the tokens that were found with them."""

    tokens: Sequence[Span]

    @classmethod
    def over(cls, tokens: Sequence[Span]) -> "_SentenceSpan":
        span = cls((tokens[0][0], tokens[-1][1]))
        span.tokens = tokens
        return span


class Settled(NamedTuple):
    """Sentences that no later text can change, in a stretch that may start before them."""

    text: str
    line: int  # of the stretch's start, as `offset` is
    offset: int
    spans: Sequence[_SentenceSpan]


class LearnedTokeniser(Tokeniser):
    """It finds tokens and sentences together, exactly as text-parser.onnx does."""

    def __init__(
        self, conventions: Mapping[str, Any], segmenter: Segmenter, scripts: Sequence[str]
    ) -> None:
        super().__init__(conventions)
        self._segmenter = segmenter
        self._check_script = ScriptCheck(scripts)

    def with_abbreviations(self, abbreviations: Iterable[str]) -> Tokeniser:
        if abbreviations:
            raise InputError("only the rules take abbreviations: a learned segmenter has no list")
        return self

    def tokenise(self, text: str) -> list[str]:
        return self.tokenise_all([text])[0]

    def sentence(
        self, text: str, start: int = 0, line: int = 1, source: str = "<text>"
    ) -> Sentence:
        """Unlike the rules, the graph mends no word that a line's end has broken."""
        return Sentence(self.tokenise(text), text, start, line, source)

    def tokenise_all(self, texts: Sequence[str]) -> list[list[str]]:
        return [[token for each in own for token in each.tokens] for own in self.split_all(texts)]

    def split_all(
        self, texts: Sequence[str], *, paragraphs: bool = False, html: bool = False
    ) -> list[list[Sentence]]:
        if paragraphs or html or any(len(text) > _BLOCK for text in texts):
            return [self.split(text, paragraphs=paragraphs, html=html) for text in texts]
        found = zip(texts, self._segment(texts), strict=True)
        return [self.sentences_at(text, spans) for text, spans in found]

    def spans(self, text: str, *, paragraphs: bool = False, complete: bool = True) -> list[Span]:
        starts = range(0, len(text), _BLOCK)
        blocks = ((text[i : i + _BLOCK], complete and i == starts[-1]) for i in starts)
        return [
            _SentenceSpan.over([(start + offset, end + offset) for start, end in span.tokens])
            for _, _, offset, spans in self.stream(blocks, paragraphs)
            for span in spans
        ]

    def sentences_at(
        self,
        text: str,
        spans: Iterable[Span],
        offset: int = 0,
        line: int = 1,
        source: str = "<text>",
    ) -> list[Sentence]:
        """The spans are this tokeniser's own."""
        sentences, counted = [], 0
        for span in cast(Iterable[_SentenceSpan], spans):
            start, end = span
            line, counted = line + text.count("\n", counted, start), start
            tokens = [text[first:last] for first, last in span.tokens]
            sentences.append(Sentence(tokens, text[start:end], offset + start, line, source))
        return sentences

    def stream(self, blocks: Iterable[tuple[str, bool]], paragraphs: bool) -> Iterator[Settled]:
        """The sentences of text that arrives in blocks, each with whether it is the last.

        The tokens before the first unsettled sentence are read again, as its context. So where
        the blocks end makes no difference. With `paragraphs`, each line is one.
        """
        text, line, offset = "", 1, 0
        done = unsettled = 0  # the characters of `text` that are settled, and those that were not
        for block, is_last in blocks:
            text += block
            # Reading an endless sentence again with every block would take quadratic time.
            if unsettled > LONGEST_SENTENCE and len(text) < 2 * unsettled and not is_last:
                continue
            shown = text.replace("\r", "\u2029").replace("\n", "\u2029") if paragraphs else text
            [found] = self._segment([shown])
            starts = [start for span in found for start, _ in span.tokens]
            limit = len(text) if is_last else _beyond_reach(shown, starts)
            if spans := [span for span in found if done <= span[0] and span[1] <= limit]:
                done = spans[-1][1]
                yield Settled(text[:done], line, offset, spans)
            context = bisect_left(starts, done) - CONTEXT_TOKENS
            dropped = starts[context] if context > 0 else 0
            line, offset = line + text.count("\n", 0, dropped), offset + dropped
            text, done, unsettled = text[dropped:], done - dropped, len(text) - done

    def _segment(self, texts: Sequence[str]) -> list[list[_SentenceSpan]]:
        self._check_script(" ".join(texts))
        return [list(map(_SentenceSpan.over, each)) for each in self._segmenter.segment(texts)]


def _beyond_reach(text: str, token_starts: Sequence[int]) -> int:
    """How much of the text nothing that follows can influence."""
    far_back = token_starts[-CONTEXT_TOKENS] if len(token_starts) >= CONTEXT_TOKENS else 0
    return max(far_back, text.rfind("\n\n"), text.rfind("\u2029"))
