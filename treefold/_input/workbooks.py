"""The rows of an Excel workbook as records."""

import datetime
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import cache
from itertools import chain, islice
from typing import Any
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.utils.escape import unescape

from treefold._input.archives import open_archive
from treefold._input.records import Fields
from treefold._input.tables import MOST_TITLE_ROWS, Row, find_header, records_below
from treefold._text.sentence import Record
from treefold_trees.errors import InputError, input_error
from treefold_trees.io.decoding import Source, source_name


def read_workbook(path: Source, fields: Fields) -> Iterator[Record]:
    """The records of every sheet that has the field. A warning names each other sheet in use."""
    source = source_name(path)
    with open_archive(path, "xlsx") as archive:
        book = _load(archive, data_only=False)
        # openpyxl gives either formulas or their results, and most workbooks have no formula.
        results = cache(lambda: _load(archive, data_only=True))
        is_alone = len(book.worksheets) == 1
        number = 0
        unread: list[InputError] = []
        found_any = False
        for sheet in book.worksheets:
            name = source if is_alone else f"{source}[{sheet.title}]"
            with closing(_rows(sheet, results, name)) as rows:
                head = list(islice(rows, MOST_TITLE_ROWS))
                if not head:
                    continue
                try:
                    if sheet.sheet_state != "visible":
                        raise input_error(name, None, "the sheet is hidden")
                    header = find_header(head, fields.text, name)
                except InputError as error:
                    unread.append(error)
                    continue
                found_any = True
                below = chain(head[head.index(header) + 1 :], rows)
                for record in records_below(header, below, fields, name, number + 1):
                    number = record.number
                    own = {} if is_alone else {"sheet": sheet.title}
                    yield record._replace(members={**own, **record.members})
    if unread and not found_any:
        raise unread[0]
    for reason in unread:
        warnings.warn(f"{reason}; it is not read", stacklevel=2)


def _load(archive: ZipFile, *, data_only: bool) -> Any:
    # openpyxl warns of styles and extensions that it would lose in saving.
    warnings.filterwarnings("ignore", module=r"openpyxl\.")
    return load_workbook(archive.fp, read_only=True, data_only=data_only, keep_links=False)


def _rows(sheet: Any, results: Callable[[], Any], source: str) -> Generator[Row, None, None]:
    """The rows that are not empty, with each formula's result in its place."""
    computed = None
    for line, cells in _numbered(sheet):
        values = [cell.value for cell in cells]
        if any(cell.data_type == "f" for cell in cells):
            computed = computed or _numbered(results()[sheet.title])
            saved = next(row for number, row in computed if number == line)
            values = [cell.value for cell in saved]
            for formula, result in zip(cells, saved, strict=True):
                if formula.data_type == "f" and result.value is None and result.data_type == "n":
                    cause = f"the formula in {formula.coordinate} has no saved result"
                    hint = "so it is read as empty; open the workbook and save it again"
                    warnings.warn(f"{source}:{line}: {cause}, {hint}", stacklevel=2)
        if (row := Row(line, list(map(_text, values)))).names:
            yield row._replace(cells=row.cells[: len(row.names)])


def _numbered(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # some programs state too small a size, which would hide rows
    return enumerate(sheet.iter_rows(), 1)


def _text(value: object) -> str:
    if isinstance(value, str):
        return unescape(value)  # a carriage return is saved as _x000D_
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:.15g}"  # as many digits as a spreadsheet shows
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return "" if value is None else str(value)
