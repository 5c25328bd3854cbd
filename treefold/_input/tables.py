"""Rows of cells as records: what CSV, TSV and a workbook's sheets have in common."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from treefold._input.records import ID, Fields, malformed, no_field
from treefold._text.sentence import Record
from treefold_trees.errors import InputError, input_error

MOST_TITLE_ROWS = 50

_LONGEST_NAME = 40
_MOST_WORDS_IN_NAME = 4


class Row(NamedTuple):
    line: int  # its first
    cells: Sequence[str]
    delimiter: str = ""  # what parted the cells, in a file that can be cut in several ways

    @property
    def names(self) -> list[str]:
        """The cells as a header's: without spaces around them, or empty ones at the end."""
        names = [cell.strip() for cell in self.cells]
        while names and not names[-1]:
            names.pop()
        return names


def find_header(rows: Sequence[Row], field: str, source: str) -> Row:
    """The first of a table's first rows to name the field, if those above it are titles.

    The rows are not empty. A line may come more than once, cut at different delimiters.
    """
    header = next((row for row in rows if _places(row.names, field)), None)
    if header is None:
        raise _lacks(_likeliest_header(rows), field, source)
    # A row that is as wide may be the real header, over data that happens to spell the name.
    width = len(header.names)
    rivals = [
        row
        for row in rows
        if row.line < header.line
        and len(row.names) >= (width if row.delimiter == header.delimiter else 2)
    ]
    is_set_apart = all(row.line != header.line - 1 for row in rows)
    for rival in rivals:
        if not _has_names(header):
            raise _lacks(rival, field, source)
        if _has_names(rival) and not is_set_apart:
            hint = f"; if the header is line {header.line}, delete the rows above it"
            raise _lacks(rival, field, source, hint)
    if any(len(row.names) >= width > 1 for row in rivals if row.delimiter == header.delimiter):
        cause = "this line is taken for the header, and the rows above it are not parsed"
        warnings.warn(f"{source}:{header.line}: {cause}", stacklevel=2)
    return header


def records_below(
    header: Row, rows: Iterable[Row], fields: Fields, source: str, first_number: int = 1
) -> Iterator[Record]:
    """A record for each row that is not empty."""
    names = header.names

    def column(name: str) -> int:
        places = _places(names, name)
        if not places:
            raise _lacks(header, name, source)
        if len(places) > 1:
            raise input_error(source, header.line, f"{len(places)} columns are named {name!r}")
        return places[0]

    own = column(fields.text)
    carried = {name: column(name) for name in fields.carried}
    ids = _places(names, ID)

    def is_record(row: Row) -> bool:
        if len(header.cells) == 1:  # any cell may be data, even one that says the column's name
            return bool(row.cells)
        return any(map(str.strip, row.cells)) and row.cells != header.cells  # joined files

    for number, row in enumerate(filter(is_record, rows), first_number):
        if row.delimiter and any(map(str.strip, row.cells[len(names) :])):
            cause = f"the row has {len(row.names)} cells but the header has {len(names)}"
            hint = f"a cell that holds {row.delimiter!r} needs double quotes around it"
            yield malformed(source, number, row.line, f"{cause}; {hint}")
            continue
        if row.delimiter and len(row.cells) <= own:
            cause = f"the row ends before the column {fields.text!r}, so nothing in it is parsed"
            warnings.warn(f"{source}:{row.line}: {cause}", stacklevel=2)
        cells = [*row.cells, *[""] * (len(names) - len(row.cells))]
        if own and not cells[own].strip() and _is_remark(cells[0], number):
            cause = "this row looks like totals or units, but counts as a record with no words"
            warnings.warn(f"{source}:{row.line}: {cause}", stacklevel=2)
        members: dict[str, object] = {ID: cells[ids[0]]} if ids else {}
        if carried:
            members["fields"] = {name: cells[place] for name, place in carried.items()}
        yield Record(cells[own], number, row.line, members)


def is_name(cell: str) -> bool:
    """Whether a cell is like the name of a column, and unlike a number or prose."""
    is_short = len(cell) <= _LONGEST_NAME and cell.count(" ") < _MOST_WORDS_IN_NAME
    return is_short and cell == cell.strip() and cell.lstrip("_#")[:1].isalpha()


def _has_names(row: Row) -> bool:
    # Prose has a space after its commas.
    return all(is_name(cell.rstrip()) and cell[-1] != "." for cell in row.cells if cell.strip())


def _is_remark(first_cell: str, number: int) -> bool:
    label = first_cell.strip(" :").lower()
    return label in ("total", "totals", "grand total", "sum") or (number == 1 and not label)


def _likeliest_header(rows: Sequence[Row]) -> Row:
    """The first row with the commonest number of cells, unless those are prose cut at commas."""
    shapes = [(row.delimiter, len(row.names)) for row in rows if row.names[1:]]
    usual = max(shapes, key=shapes.count, default=None)
    first = next((row for row in rows if (row.delimiter, len(row.names)) == usual), rows[0])
    return rows[0] if _has_names(rows[0]) and not _has_names(first) else first


def _lacks(header: Row, field: str, source: str, hint: str = "") -> InputError:
    return input_error(source, header.line, no_field(field, filter(None, header.names)) + hint)


def _places(names: Sequence[str], name: str) -> list[int]:
    """The columns with a name. Its case counts only if that tells them apart."""
    name = name.strip()
    alike = [place for place, each in enumerate(names) if each.casefold() == name.casefold()]
    return [place for place in alike if names[place] == name] or alike
