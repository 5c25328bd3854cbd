"""Reading every input format as a stream of sentences.

Reading has two steps, so that workers can do the costly one: `read_chunks` cuts a source into
independent chunks, and `sentences_of` tokenises one.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeVar

from treefold._input.annotated import read_conllu, read_penn, read_tagged, split_tokens
from treefold._input.records import PROBLEM, Fields, read_jsonl
from treefold._input.sniffing import watched
from treefold._text.learned import LearnedTokeniser
from treefold._text.sentence import Record, Sentence
from treefold._text.tokeniser import Tokeniser
from treefold_trees.errors import InputError
from treefold_trees.io.decoding import Source, read_blocks, read_ended_lines, source_name

_PROSE_FORMATS = ("text", "paragraphs")
INPUT_FORMATS = (
    *(*_PROSE_FORMATS, "lines", "tokens", "tagged", "conllu", "penn"),
    *("jsonl", "csv", "tsv", "markdown", "subtitles"),
)
_DOCUMENT_FORMATS = ("docx", "odt")
_FORMATS_BY_SUFFIX = (*_DOCUMENT_FORMATS, "xlsx")
RECORD_FORMATS = ("jsonl", "csv", "tsv", "xlsx")
HTML_FORMATS = (*_PROSE_FORMATS, "lines", *RECORD_FORMATS)  # those whose text may be HTML

_ANNOTATED = {"tagged": read_tagged, "conllu": read_conllu, "penn": read_penn}

Item = TypeVar("Item")


class Chunk(NamedTuple):
    """At least one whole sentence of a source."""

    text: str
    format: str
    source: str
    line: int
    offset: int = 0
    spans: Sequence[tuple[int, int]] = ()  # of the sentences in running prose
    # Formats that can be malformed are read at once, so that nothing before a fault is lost.
    sentences: Sequence[Sentence] = ()
    records: Sequence[Record] = ()
    html: bool = False  # whether its lines or records still have their tags


def format_of(path: Source, usual: str) -> str:
    """A word processor's or a spreadsheet's file goes by its suffix, whatever the others hold."""
    suffix = Path(path).suffix[1:].lower()
    return suffix if suffix in _FORMATS_BY_SUFFIX else usual


def read_chunks(
    path: Source,
    input_format: str,
    tokeniser: Tokeniser,
    *,
    encoding: str | None = None,
    fields: Fields | None = None,
    html: bool = False,
    pass_bad_records: bool = False,
    size: int = 1 << 16,
) -> Iterator[Chunk]:
    """Chunks of about `size` characters or fewer, each as soon as its input has arrived."""
    if input_format not in INPUT_FORMATS:
        raise InputError(f"unknown input format {input_format!r}: use {', '.join(INPUT_FORMATS)}")
    source, kind = source_name(path), format_of(path, input_format)
    if kind in RECORD_FORMATS:
        records = _record_runs(path, kind, encoding, fields or Fields(), size)
        records = _checked(records, source, html, pass_bad_records)
        return (Chunk("", kind, source, run[0].line, records=run, html=html) for run in records)
    blocks = read_blocks(path, encoding, whole_lines=kind not in _PROSE_FORMATS)
    if kind in _PROSE_FORMATS and not html:
        return prose_chunks(watched(blocks, source), source, tokeniser, size, kind == "paragraphs")
    if kind in ("lines", "tokens"):
        blocks = blocks if html else watched(blocks, source, takes_html=kind == "lines")
        return _line_chunks(blocks, kind, source, html, size)
    if kind in _ANNOTATED:
        runs = _runs_of_lines(blocks, lambda lines: _ANNOTATED[kind](lines, source), size)
    else:
        if kind in _DOCUMENT_FORMATS:
            sentences = _of_document(path, kind, tokeniser)
        else:
            sentences = _of_markup("".join(blocks), kind, source, tokeniser)
        runs = _runs(sentences, lambda sentence: len(sentence.text or ""), size)
    return (Chunk("", kind, source, run[0].line, sentences=run) for run in runs)


def sentences_of(chunk: Chunk, tokeniser: Tokeniser) -> list[Sentence]:
    """The sentences of a chunk. A blank line or an empty record is one without tokens."""
    if chunk.sentences:
        return list(chunk.sentences)
    if chunk.records:
        by_record = tokeniser.split_all([record.text for record in chunk.records], html=chunk.html)
        pairs = zip(chunk.records, by_record, strict=True)
        return [each for record, own in pairs for each in _of_record(record, own, chunk.source)]
    source = chunk.source
    if chunk.spans:
        return tokeniser.sentences_at(chunk.text, chunk.spans, chunk.offset, chunk.line, source)
    texts = chunk.text[:-1].split("\n")
    lines = enumerate(texts, chunk.line)
    if chunk.html:
        return [_of_html_line(text, number, source, tokeniser) for number, text in lines]
    if chunk.format == "lines":
        return tokeniser.sentences_on_lines(texts, chunk.line, source)
    return [Sentence(split_tokens(text), text, 0, number, source) for number, text in lines]


def count_sentences(chunk: Chunk, tokeniser: Tokeniser) -> int:
    """As many as `sentences_of` gives, and where it can, without the cost of tokenising."""
    if chunk.records and chunk.html:
        return len(sentences_of(chunk, tokeniser))
    if chunk.records:
        return sum(len(tokeniser.spans(record.text)) or 1 for record in chunk.records)
    return len(chunk.spans) or len(chunk.sentences) or chunk.text.count("\n")


def record_size(record: Record) -> int:
    """Roughly, in characters. What it carries takes memory too."""
    return len(record.text) + len(str(record.members))


def _of_record(record: Record, sentences: list[Sentence], source: str) -> list[Sentence]:
    sentences = sentences or [Sentence([], "")]
    # A sentence goes to other processes without the rest of its record's text.
    without_text = Record("", *record[1:])
    for sentence in sentences:
        sentence.line, sentence.source, sentence.record = record.line, source, without_text
    return sentences


def _record_runs(
    path: Source, kind: str, encoding: str | None, fields: Fields, size: int
) -> Iterator[list[Record]]:
    source = source_name(path)
    if kind == "jsonl":
        blocks = read_blocks(path, encoding)
        return _runs_of_lines(blocks, lambda lines: read_jsonl(lines, source, fields), size)
    if kind == "xlsx":
        from treefold._input.workbooks import read_workbook

        return _runs(read_workbook(path, fields), record_size, size)
    from treefold._input.delimited import read_delimited

    records = read_delimited(read_ended_lines(path, encoding), source, kind, fields)
    return _runs(records, record_size, size)


def _checked(
    runs: Iterable[list[Record]], source: str, html: bool, pass_bad: bool
) -> Iterator[list[Record]]:
    """The runs up to a malformed record, with one warning of HTML that is not being taken out."""
    from treefold._text.markup import holds_html

    watching = not html
    for run in runs:
        for place, record in enumerate(run):
            if PROBLEM in record.members and not pass_bad:
                if place:
                    yield run[:place]
                raise InputError(record.members[PROBLEM])
            if watching and holds_html(record.text):
                cause = "the field holds HTML, which is read as words; use --html to take it out"
                warnings.warn(f"{source}:{record.line}: {cause}", stacklevel=2)
                watching = False
        yield run


def _of_document(path: Source, kind: str, tokeniser: Tokeniser) -> Iterator[Sentence]:
    """Lines and offsets are those of a file that has each paragraph on a line."""
    from treefold._input.documents import read_paragraphs

    offset = 0
    for number, paragraph in enumerate(read_paragraphs(path, kind), 1):
        for sentence in tokeniser.sentences_at(paragraph, tokeniser.spans(paragraph), offset):
            yield replace(sentence, line=number, source=source_name(path))
        offset += len(paragraph) + 1


def _of_markup(document: str, kind: str, source: str, tokeniser: Tokeniser) -> Iterator[Sentence]:
    if kind == "markdown":
        from treefold._input.markdown import markdown_passages

        passages = markdown_passages(document, source)
    elif kind == "subtitles":
        from treefold._input.subtitles import subtitle_passages

        passages = subtitle_passages(document, source)
    else:
        from treefold._text.markup import html_passages

        passages = html_passages(document)
    return tokeniser.split_passages(passages, document, source, paragraphs=kind == "paragraphs")


def _of_html_line(text: str, number: int, source: str, tokeniser: Tokeniser) -> Sentence:
    from treefold._text.markup import html_passages

    [passage] = html_passages(text, as_one=True)
    sentence = tokeniser.sentence(passage.text)
    places = passage.places(sentence.offsets or ())
    return replace(sentence, line=number, source=source, places=places)


def prose_chunks(
    blocks: Iterable[str], source: str, tokeniser: Tokeniser, size: int, paragraphs: bool = False
) -> Iterator[Chunk]:
    """Chunks of prose that arrives in blocks. Where the blocks end makes no difference."""
    if isinstance(tokeniser, LearnedTokeniser):  # it needs the words before a sentence too
        for each in tokeniser.stream(_with_end(blocks, size), paragraphs):
            yield Chunk(each.text, "text", source, each.line, each.offset, each.spans)
        return
    text, line, offset = "", 1, 0
    for block, complete in _with_end(blocks, size):
        text += block
        spans = tokeniser.spans(text, paragraphs=paragraphs, complete=complete)
        done = spans[-1][1] if spans else 0
        if spans:
            yield Chunk(text[:done], "text", source, line, offset, spans)
        rest = text[done:].lstrip()
        line += text.count("\n", 0, len(text) - len(rest))
        offset += len(text) - len(rest)
        text = rest


def _with_end(blocks: Iterable[str], size: int) -> Iterator[tuple[str, bool]]:
    """Slices of the blocks, then a mark that no more will come, even if a fault is the reason."""
    try:
        for block in blocks:
            for start, end in _even_slices(len(block), size):
                yield block[start:end], False
    except InputError:
        yield "", True
        raise
    yield "", True


def _even_slices(length: int, size: int) -> Iterator[tuple[int, int]]:
    """Equal parts near `size`: a block just over it should not leave a tiny batch."""
    parts = max(1, round(length / size))
    return ((length * part // parts, length * (part + 1) // parts) for part in range(parts))


def _line_chunks(
    blocks: Iterable[str], input_format: str, source: str, html: bool, size: int
) -> Iterator[Chunk]:
    line = 1
    for block in blocks:
        start = 0
        for _, goal in _even_slices(len(block), size):
            if goal > start:
                text = block[start : block.index("\n", goal - 1) + 1]
                yield Chunk(text, input_format, source, line, html=html)
                line += text.count("\n")
                start += len(text)


def _runs_of_lines(
    blocks: Iterable[str], read: Callable[[Iterator[str]], Iterator[Item]], size: int
) -> Iterator[list[Item]]:
    """Runs of what `read` makes of the lines. A run ends rather than wait for input."""
    characters = 0

    def lines() -> Iterator[str]:
        nonlocal characters
        for block in blocks:
            last = block.rstrip().count("\n")
            for index, line in enumerate(block[:-1].split("\n")):
                characters += len(line) + 1 if index < last else size
                yield line

    def read_since(_: Item) -> int:
        nonlocal characters
        count, characters = characters, 0
        return count

    return _runs(read(lines()), read_since, size)


def _runs(items: Iterable[Item], length: Callable[[Item], int], size: int) -> Iterator[list[Item]]:
    """Runs that each end with the item that reaches `size`. A fault comes after the last run."""
    run: list[Item] = []
    characters = 0
    try:
        for item in items:
            run.append(item)
            characters += length(item)
            if characters >= size:
                yield run
                run, characters = [], 0
    except InputError:
        if run:
            yield run
        raise
    if run:
        yield run
