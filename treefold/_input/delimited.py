"""CSV and TSV, as spreadsheets and programs save them."""

import csv
import re
import warnings
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from treefold._input.records import Fields
from treefold._input.tables import MOST_TITLE_ROWS, Row, find_header, records_below
from treefold._text.sentence import Record
from treefold_trees.errors import input_error

_DELIMITERS = {"csv": ",;\t|", "tsv": "\t,;|"}
_NO_DELIMITER = "\0"  # for a table of one column, whose commas need no quotes
_LONGEST_CELL = 2**31 - 1
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
_QUOTED = re.compile(r'"((?:[^"]++|"")*+)"(?=[\t\r\n]|\Z)')
_STILL_OPEN = re.compile(r'(?:[^"]++|"")*+')


def read_delimited(
    lines: Iterable[str], source: str, kind: str, fields: Fields
) -> Iterator[Record]:
    """The rows below the header. `lines` keep their ends, since a quoted cell may hold some."""
    lines = iter(lines)
    head = []
    for text in lines:
        head.append(text)
        if text.strip():
            break
    else:
        return
    head += islice(lines, MOST_TITLE_ROWS)
    csv.field_size_limit(_LONGEST_CELL)
    if not (readings := list(_readings(head, _DELIMITERS[kind], fields.text))):
        return
    header = find_header(readings, fields.text, source)
    lines = chain(head[header.line - 1 :], lines)
    if header.delimiter in ("\t", _NO_DELIMITER):
        rows = _LooselyQuoted(lines, header, source).rows()
    else:
        rows = _strictly_quoted(lines, header, _is_padded(head, header), source)
    yield from records_below(next(rows), rows, fields, source)


def _readings(head: Sequence[str], delimiters: str, field: str) -> Iterator[Row]:
    """The ways to cut each of the first lines into cells, the widest first."""
    declared = _SEPARATOR_LINE.fullmatch(head[0])
    for line in range(2 if declared else 1, len(head) + 1):
        rows = [_row_at(head, line, each) for each in (declared[1] if declared else delimiters)]
        rows = sorted((row for row in rows if row.cells[1:]), key=lambda row: -len(row.names))
        whole = _row_at(head, line)
        # A title may be the very name of the field, with the real header just below it.
        below = _row_at(head, line + 1, delimiters[0]).names
        is_title = whole.names == [field] and field in below and len(below) > 1
        if any(each.strip(delimiters + " ") for each in whole.cells) and not is_title:
            yield from rows
            yield whole


def _row_at(head: Sequence[str], line: int, delimiter: str = _NO_DELIMITER) -> Row:
    """A lenient reading of the row that starts on one of the first lines."""
    padded = line <= len(head) and f'{delimiter} "' in head[line - 1]
    reader = csv.reader(head[line - 1 :], delimiter=delimiter, skipinitialspace=padded)
    return Row(line, next(reader, []), delimiter)


def _is_padded(head: Sequence[str], header: Row) -> bool:
    """Whether the header has a space after a delimiter, so that those are no part of the cells."""
    is_in_a_name = any(header.delimiter in cell for cell in header.cells)
    return header.delimiter + " " in head[header.line - 1] and not is_in_a_name


def _strictly_quoted(lines: Iterable[str], header: Row, padded: bool, source: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=padded, strict=True)
    line = header.line
    try:
        for cells in reader:
            yield Row(line, cells, header.delimiter)
            line = header.line + reader.line_num
    except csv.Error:
        cause = "a cell that opens with a double quote does not end with one"
        hint = 'inside such a cell, write each " as ""'
        raise input_error(source, line, f"{cause}; {hint}") from None


class _LooselyQuoted:
    """Spreadsheets quote the cells of such files, but most programs write them as they are.

    So a cell counts as quoted only if it is quoted correctly from end to end.
    """

    def __init__(self, lines: Iterator[str], header: Row, source: str) -> None:
        self._lines = lines
        self._read_ahead: deque[str] = deque()
        self._line = header.line - 1
        self._delimiter = header.delimiter
        self._width = len(header.cells)
        self._source = source
        self._is_quoting: bool | None = None  # what the file's quotes have shown so far

    def rows(self) -> Iterator[Row]:
        while rest := self._next_line():
            self._line += 1
            first = self._line
            cells: list[str] = []
            has_more = bool(rest.strip("\r\n"))
            while has_more:
                cell, has_more, rest = self._cell(rest, len(cells))
                cells.append(cell)
            yield Row(first, cells, self._delimiter)

    def _cell(self, text: str, column: int) -> tuple[str, bool, str]:
        """The cell that starts the text, whether another follows, and the rest of the row."""
        quoted = _QUOTED.match(text)
        if not quoted and text.startswith('"') and _STILL_OPEN.fullmatch(text, 1):
            quoted = self._over_lines(text, column)
        rest = quoted.string[quoted.end() :] if quoted else text
        cell, parted, rest = rest.partition(self._delimiter)
        if quoted and re.search(r'["\t\r\n]', quoted[1]):
            self._is_quoting = True
        elif '"' in cell:
            self._is_quoting = False
        inside = quoted[1].replace('""', '"') if quoted else ""
        return inside + cell.rstrip("\r\n"), bool(parted), rest

    def _over_lines(self, text: str, column: int) -> re.Match[str] | None:
        """The quoted cell that opens the text, if a later line closes it."""
        more = [self._next_line()]
        while more[-1] and _STILL_OPEN.fullmatch(more[-1]):
            more.append(self._next_line())
        quoted = _QUOTED.match(text + "".join(more))
        # Two stray quotes can look like one cell, if each line would be a full row by itself.
        widths = {column + text.count("\t") + 1, *(line.count("\t") + 1 for line in more)}
        is_doubtful = self._delimiter == "\t" and widths == {self._width}
        if not quoted or (is_doubtful and self._is_quoting is False):
            self._read_ahead.extendleft(reversed(more))
            return None
        if is_doubtful and self._is_quoting is None:
            cause = f"a quoted cell runs on to line {self._line + len(more)}"
            hint = 'if these are separate rows, quote each cell that holds a "'
            warnings.warn(f"{self._source}:{self._line}: {cause}; {hint}", stacklevel=2)
        self._line += len(more)
        return quoted

    def _next_line(self) -> str:
        return self._read_ahead.popleft() if self._read_ahead else next(self._lines, "")
