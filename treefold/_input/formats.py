"""Reading every input format as a stream of sentences.

Reading has two steps, so that workers can do the costly one: `read_pieces` cuts a source into
independent pieces, and `sentences_of` tokenises one.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from treefold._input.annotated import read_conllu, read_penn, read_tagged, split_tokens
from treefold._input.records import Fields, read_jsonl
from treefold._input.sniffing import watched
from treefold._text.sentence import Record, Sentence
from treefold._text.tokeniser import Tokeniser
from treefold_trees.errors import InputError
from treefold_trees.io.decoding import Source, read_blocks, read_ended_lines, source_name

LINE_FORMATS = ("lines", "tokens", "tagged")
RECORD_FORMATS = ("jsonl", "csv", "tsv")
_MARKUP_FORMATS = ("markdown", "subtitles")
INPUT_FORMATS = ("text", *LINE_FORMATS, "conllu", "penn", *RECORD_FORMATS, *_MARKUP_FORMATS)

_ANNOTATED = {"tagged": read_tagged, "conllu": read_conllu, "penn": read_penn}

Item = TypeVar("Item")


class Piece(NamedTuple):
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


def read_sentences(
    path: Source,
    input_format: str,
    tokeniser: Tokeniser,
    *,
    encoding: str | None = None,
    fields: Fields | None = None,
) -> Iterator[Sentence]:
    """The sentences of a file, or of standard input if the path is `-`."""
    for piece in read_pieces(path, input_format, tokeniser, encoding=encoding, fields=fields):
        yield from sentences_of(piece, tokeniser)


def read_pieces(
    path: Source,
    input_format: str,
    tokeniser: Tokeniser,
    *,
    encoding: str | None = None,
    fields: Fields | None = None,
    size: int = 1 << 16,
) -> Iterator[Piece]:
    """Pieces of about `size` characters or fewer, each as soon as its input has arrived."""
    if input_format not in INPUT_FORMATS:
        raise InputError(f"unknown input format {input_format!r}: use {', '.join(INPUT_FORMATS)}")
    source = source_name(path)
    if input_format in RECORD_FORMATS:
        return _record_pieces(path, input_format, encoding, fields or Fields(), size)
    blocks = read_blocks(path, encoding, whole_lines=input_format != "text")
    if input_format == "text":
        return prose_pieces(watched(blocks, source), source, tokeniser, size)
    if input_format in _ANNOTATED:
        read = _ANNOTATED[input_format]
        runs = _runs_of_lines(blocks, lambda lines: read(lines, source), size)
    elif input_format in _MARKUP_FORMATS:
        sentences = _marked_up("".join(blocks), input_format, source, tokeniser)
        runs = _runs(sentences, lambda sentence: len(sentence.text or ""), size)
    else:
        return _line_pieces(watched(blocks, source), input_format, source, size)
    return (Piece("", input_format, source, run[0].line, sentences=run) for run in runs)


def sentences_of(piece: Piece, tokeniser: Tokeniser) -> list[Sentence]:
    """The sentences of a piece. A blank line or an empty record is one without tokens."""
    text, input_format, source, line, offset, spans, sentences, records = piece
    if input_format == "text":
        return tokeniser.sentences_at(text, spans, offset, line, source)
    if records:
        return [each for record in records for each in _of_record(record, source, tokeniser)]
    if sentences:
        return list(sentences)
    cut = tokeniser.tokenise if input_format == "lines" else split_tokens
    return [
        Sentence(cut(each), each, 0, number, source)
        for number, each in enumerate(text[:-1].split("\n"), line)
    ]


def count_sentences(piece: Piece, tokeniser: Tokeniser) -> int:
    """As many as `sentences_of` gives, without the cost of tokenising."""
    if piece.records:
        return sum(len(tokeniser.splitter.spans(record.text)) or 1 for record in piece.records)
    return len(piece.spans) or len(piece.sentences) or piece.text.count("\n")


def _of_record(record: Record, source: str, tokeniser: Tokeniser) -> list[Sentence]:
    text, tokenise = record.text, tokeniser.tokenise
    # A sentence goes to other processes without the rest of its record's text.
    name = Record("", *record[1:])
    return [
        Sentence(tokenise(own := text[start:end]), own, start, record.line, source, None, name)
        for start, end in tokeniser.splitter.spans(text) or [(0, 0)]
    ]


def _record_pieces(
    path: Source, kind: str, encoding: str | None, fields: Fields, size: int
) -> Iterator[Piece]:
    source = source_name(path)
    if kind == "jsonl":
        blocks = read_blocks(path, encoding)
        runs = _runs_of_lines(blocks, lambda lines: read_jsonl(lines, source, fields), size)
    else:
        from treefold._input.tables import read_table

        records = read_table(read_ended_lines(path, encoding), source, kind, fields)
        runs = _runs(records, record_size, size)
    return (Piece("", kind, source, run[0].line, records=run) for run in runs)


def record_size(record: Record) -> int:
    """Roughly, in characters. What it carries takes memory too."""
    return len(record.text) + len(str(record.members))


def _marked_up(document: str, kind: str, source: str, tokeniser: Tokeniser) -> Iterator[Sentence]:
    from treefold._input.passage import sentences_in

    if kind == "markdown":
        from treefold._input.markdown import markdown_passages

        passages = markdown_passages(document)
    else:
        from treefold._input.subtitles import subtitle_passages

        passages = subtitle_passages(document, source)
    return sentences_in(passages, document, source, tokeniser)


def prose_pieces(
    blocks: Iterable[str], source: str, tokeniser: Tokeniser, size: int
) -> Iterator[Piece]:
    """Pieces of prose that arrives in blocks. Where the blocks end makes no difference."""
    text, line, offset = "", 1, 0
    for block, complete in _with_end(blocks, size):
        text += block
        spans = tokeniser.splitter.spans(text, complete=complete)
        done = spans[-1][1] if spans else 0
        if spans:
            yield Piece(text[:done], "text", source, line, offset, spans)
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


def _line_pieces(
    blocks: Iterable[str], input_format: str, source: str, size: int
) -> Iterator[Piece]:
    line = 1
    for block in blocks:
        start = 0
        for _, goal in _even_slices(len(block), size):
            if goal > start:
                text = block[start : block.index("\n", goal - 1) + 1]
                yield Piece(text, input_format, source, line)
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
