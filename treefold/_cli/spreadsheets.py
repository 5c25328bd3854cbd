"""Writing rows for a spreadsheet: CSV, TSV or an Excel workbook. No text becomes a formula."""

import codecs
import csv
import math
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO

from treefold._cli.shared import open_output, warn
from treefold._output.jsonl import to_json
from treefold_trees.errors import input_error

WriteRow = Callable[[Sequence[Any]], None]

_UNWRITTEN_SUFFIXES = (".xls", ".xlsm", ".xlsb", ".ods", ".numbers", ".parquet", ".json", ".jsonl")
_FORMULA_START = re.compile(r"\s*[=+\-@]")
_SIGNED_NUMBER = re.compile(r"[+-][0-9]+(?:[.,][0-9]+)?")
# Excel's limits.
_MOST_ROWS = 1_048_576
_LONGEST_CELL = 32_767
_LARGEST_EXACT_INTEGER = 10**15


@contextmanager
def open_table(
    path: str | None, columns: Sequence[str], inputs: Iterable[str | os.PathLike[str]] = ()
) -> Iterator[WriteRow]:
    """A table in the format that the suffix names, or CSV on standard output.

    A cell is text, a number, a Boolean, None if it is empty, or a list or dict, which is written
    as JSON. As with `open_output`, a file appears whole or not at all, and is none of `inputs`.
    """
    name = path or "-"
    suffix = Path(name).suffix.lower()
    if suffix in _UNWRITTEN_SUFFIXES:
        raise input_error(name, None, f"a table is written as .csv, .tsv or .xlsx, not {suffix}")
    with open_output(path, inputs) as stream:
        if suffix == ".xlsx":
            with _workbook(stream, name) as write_row:
                write_row(columns)
                yield write_row
        else:
            write_row = _delimited(stream, "\t" if suffix == ".tsv" else ",", is_file=name != "-")
            write_row(columns)
            yield write_row


def _delimited(stream: BinaryIO, delimiter: str, is_file: bool) -> WriteRow:
    class Lines:
        def write(self, row: str) -> None:
            line = row if is_file else row.removesuffix("\r\n") + "\n"
            stream.write(line.encode(errors="backslashreplace"))
            if not is_file:
                stream.flush()

    if is_file:
        stream.write(codecs.BOM_UTF8)  # without it, Excel reads the system's own encoding
    # With CRLF as its line end, the writer quotes a cell that holds either character.
    writer = csv.writer(Lines(), delimiter=delimiter, lineterminator="\r\n")
    return lambda row: writer.writerow([_without_formula(_plain(cell)) for cell in row])


def _without_formula(cell: Any) -> Any:
    """CSV has no types, but a spreadsheet takes what follows an apostrophe for text."""
    if isinstance(cell, str) and _FORMULA_START.match(cell) and not _SIGNED_NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell


@contextmanager
def _workbook(stream: BinaryIO, name: str) -> Iterator[WriteRow]:
    import xlsxwriter

    numbers = count()

    def write_row(row: Sequence[Any]) -> None:
        number = next(numbers)
        if number == _MOST_ROWS:
            raise input_error(name, None, f"a sheet holds {_MOST_ROWS:,} rows; write a .csv file")
        for column, cell in enumerate(map(_plain, row)):
            is_long_integer = isinstance(cell, int) and abs(cell) >= _LARGEST_EXACT_INTEGER
            if isinstance(cell, str) or is_long_integer:
                text = str(cell).encode(errors="backslashreplace").decode()
                if len(text) > _LONGEST_CELL:
                    cause = f"a cell is cut to Excel's {_LONGEST_CELL:,} characters"
                    warn(f"{name}:{number + 1}: {cause}; a .csv file would keep it whole")
                sheet.write_string(number, column, text)
            else:
                sheet.write(number, column, cell)

    # Rows go to a scratch file as they come, so memory does not grow with the table.
    with tempfile.TemporaryDirectory() as scratch:
        finished = Path(scratch, "table.xlsx")
        with xlsxwriter.Workbook(finished, {"constant_memory": True, "tmpdir": scratch}) as book:
            sheet = book.add_worksheet()
            sheet.freeze_panes(1, 0)
            yield write_row
        with finished.open("rb") as written:
            shutil.copyfileobj(written, stream)


def _plain(cell: Any) -> Any:
    if cell is None or cell == "" or (isinstance(cell, float) and not math.isfinite(cell)):
        return None
    return cell if isinstance(cell, str | int | float) else to_json(cell)
