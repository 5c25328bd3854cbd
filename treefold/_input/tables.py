"""CSV and TSV, as spreadsheets save them."""

import csv
import re
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from treefold._input.records import ID, Fields, missing_field
from treefold._text.sentence import Record
from treefold_trees.errors import input_error

_DELIMITERS = {"csv": ",;\t|", "tsv": "\t,;|"}
_NO_DELIMITER = "\x1f"  # for a table of one column, whose commas need no quotes
_MOST_TITLE_LINES = 50
_LONGEST_CELL = 2**31 - 1
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
_QUOTED = re.compile(r'"((?:[^"]++|"")*+)"(?=[\t\r\n]|\Z)')
_STILL_OPEN = re.compile(r'(?:[^"\t]++|"")*+')

Row = tuple[int, list[str]]  # its first line, and its cells


class _Header(NamedTuple):
    place: int  # lines before it
    delimiter: str
    names: list[str]


def read_table(lines: Iterable[str], source: str, kind: str, fields: Fields) -> Iterator[Record]:
    """The rows below the header, which is the first row that names the field to parse.

    `lines` keep their ends, since a quoted cell may hold some.
    """
    lines = iter(lines)
    head = []
    for text in lines:
        head.append(text)
        if text.strip():
            break
    else:
        return
    head += islice(lines, _MOST_TITLE_LINES)
    header = _find_header(head, _DELIMITERS[kind], fields.text, source)
    _warn_of_rows_above(head, header, source)
    rows = _rows(chain(head[header.place :], lines), header, head[header.place], source)
    header_line, header_cells = next(rows)
    names = _trimmed(header_cells)

    def column(name: str) -> int:
        places = _places(names, name, str) or _places(names, name, str.casefold)
        if not places:
            raise missing_field(source, header_line, name, filter(None, names))
        if len(places) > 1:
            raise input_error(source, header_line, f"{len(places)} columns are named {name!r}")
        return places[0]

    own = column(fields.text)
    carried = {name: column(name) for name in fields.carried}
    ids = _places(names, ID, str.casefold)
    number = 0
    for line, cells in rows:
        if not any(map(str.strip, cells)) or cells == header_cells:  # joined files repeat it
            continue
        if any(map(str.strip, cells[len(names) :])):
            cause = f"the row has {len(_trimmed(cells))} cells but the header has {len(names)}"
            hint = f"a cell that holds {header.delimiter!r} needs double quotes around it"
            raise input_error(source, line, f"{cause}; {hint}")
        if len(cells) <= own:
            cause = f"the row ends before the column {fields.text!r}, so nothing in it is parsed"
            warnings.warn(f"{source}:{line}: {cause}", stacklevel=2)
        cells += [""] * (len(names) - len(cells))
        members: dict[str, object] = {ID: cells[ids[0]]} if ids else {}
        if carried:
            members["fields"] = {name: cells[place] for name, place in carried.items()}
        number += 1
        yield Record(cells[own], number, line, members)


def _places(names: Sequence[str], name: str, form: Callable[[str], str]) -> list[int]:
    return [place for place, each in enumerate(names) if form(each) == form(name.strip())]


def _trimmed(cells: Sequence[str]) -> list[str]:
    names = [cell.strip() for cell in cells]
    while names and not names[-1]:
        names.pop()
    return names


def _cells_at(head: Sequence[str], place: int, delimiter: str) -> list[str]:
    """A lenient reading of the row that starts on one of the first lines."""
    return next(csv.reader(head[place:], delimiter=delimiter, skipinitialspace=True), [])


def _find_header(head: Sequence[str], delimiters: str, field: str, source: str) -> _Header:
    csv.field_size_limit(_LONGEST_CELL)
    declared = _SEPARATOR_LINE.fullmatch(head[0])
    readings = []
    for place in range(bool(declared), len(head)):
        splits = {d: _cells_at(head, place, d) for d in (declared[1] if declared else delimiters)}
        options = [_Header(place, d, _trimmed(cells)) for d, cells in splits.items() if cells[1:]]
        alone = _Header(place, _NO_DELIMITER, _trimmed(_cells_at(head, place, _NO_DELIMITER)))
        readings += sorted(options, key=lambda each: -len(each.names)) + [alone] * bool(alone.names)
    for form in (str, str.casefold):
        found = [each for each in readings if _places(each.names, field, form)]
        if found:
            # A title may be the very name of the field, with the real header just below it.
            wider = [e for e in found if e.names[1:] and _is_next(head, found[0].place, e.place)]
            return found[0] if found[0].names[1:] or not wider else wider[0]
    likeliest = _likeliest_header(readings)
    raise missing_field(source, likeliest.place + 1, field, filter(None, likeliest.names))


def _is_next(head: Sequence[str], first: int, second: int) -> bool:
    """Whether only empty rows lie between two lines, and the second looks like column names."""
    between = "".join(head[first + 1 : second]).strip(",;|\t\r\n ")
    return second > first and not between and not re.search(r"[.!?]|[,;] ", head[second])


def _likeliest_header(readings: Sequence[_Header]) -> _Header:
    """The first row with the commonest number of cells, where the rows have several."""
    shapes = [(each.delimiter, len(each.names)) for each in readings if each.names[1:]]
    commonest = max(shapes, key=shapes.count, default=None)
    alike = (each for each in readings if (each.delimiter, len(each.names)) == commonest)
    return next(chain(alike, readings), _Header(0, _NO_DELIMITER, []))


def _warn_of_rows_above(head: Sequence[str], header: _Header, source: str) -> None:
    """A title is expected there, but a full row may be data."""
    for place in range(header.place):
        filled = sum(map(bool, _trimmed(_cells_at(head, place, header.delimiter))))
        if filled >= len(header.names) > 1:
            cause = "this line is taken for the header, and the rows above it are not parsed"
            warnings.warn(f"{source}:{header.place + 1}: {cause}", stacklevel=2)
            return


def _rows(lines: Iterator[str], header: _Header, first_line: str, source: str) -> Iterator[Row]:
    if header.delimiter in ("\t", _NO_DELIMITER):
        yield from _loosely_quoted_rows(lines, header.place + 1, header.delimiter)
        return
    padded = header.delimiter + " " in first_line
    reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=padded, strict=True)
    line = header.place + 1
    try:
        for cells in reader:
            yield line, cells
            line = header.place + reader.line_num + 1
    except csv.Error:
        cause = "a cell that opens with a double quote does not end with one"
        raise input_error(
            source, line, f'{cause}; inside such a cell, write each " as ""'
        ) from None


def _loosely_quoted_rows(lines: Iterator[str], line: int, delimiter: str) -> Iterator[Row]:
    """Spreadsheets quote the cells of such files, but most programs write them as they are.

    So a cell counts as quoted only if it is quoted correctly from end to end.
    """
    read_ahead: deque[str] = deque()

    def next_line() -> str:
        return read_ahead.popleft() if read_ahead else next(lines, "")

    while rest := next_line():
        first, cells = line, []
        while True:
            quoted = _QUOTED.match(rest)
            if not quoted and rest.startswith('"') and _STILL_OPEN.fullmatch(rest, 1):
                more = [next_line()]
                while more[-1] and _STILL_OPEN.fullmatch(more[-1]):
                    more.append(next_line())
                quoted = _QUOTED.match(rest + "".join(more))
                if quoted and "\t" not in quoted[1]:
                    rest, line = quoted.string, line + len(more)
                else:
                    quoted = None
                    read_ahead.extendleft(reversed(more))
            end = quoted.end() if quoted else 0
            cell, parted, rest = rest[end:].partition(delimiter)
            cells.append((quoted[1].replace('""', '"') if quoted else "") + cell.rstrip("\r\n"))
            if not parted:
                break
        line += 1
        yield first, cells
