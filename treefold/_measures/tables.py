"""The columns and rows of a table of measures."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from treefold._measures.counting import Measures, Tally
from treefold._measures.definitions import DOCUMENTS, FILE, ID, PROBLEM, RECORD
from treefold._measures.documents import Document
from treefold._output.jsonl import to_json

# The rows are made as they are read.
Table = tuple[list[str], Iterator[list[Any]]]

_DECIMALS = 4


def table_of_documents(
    documents: Iterable[Document], measures: Measures, fields: Sequence[str], has_records: bool
) -> Table:
    members = [RECORD] if has_records else []
    if has_records and ID not in fields:
        members.append(ID)
    own = [FILE, *members, *measures.columns, PROBLEM]

    def row(document: Document) -> list[Any]:
        names = [document.file, *map(document.origin.get, members)]
        figures = _figures(measures, Tally() if document.problem else document.tally)
        return [*names, *map(document.fields.get, fields), *figures, document.problem]

    columns = [FILE, *members, *_headings(fields, own), *measures.columns, PROBLEM]
    return columns, map(row, documents)


def table_of_groups(
    documents: Iterable[Document], measures: Measures, fields: Sequence[str]
) -> Table:
    own = [DOCUMENTS, *measures.columns, PROBLEM]

    def row(group: _Group) -> list[Any]:
        return [*group.values, group.measured, *_figures(measures, group.tally), group.problem]

    return [*_headings(fields, own), *own], map(row, _pooled(documents, fields))


def _headings(fields: Sequence[str], taken: Sequence[str]) -> list[str]:
    return [f"fields.{name}" if name in taken else name for name in fields]


def _figures(measures: Measures, tally: Tally) -> list[float | None]:
    """With no sentence they are all empty, so that no zero gets into a spreadsheet's mean."""
    values = measures.row(tally).values()
    return [round(value, _DECIMALS) if tally and value is not None else None for value in values]


@dataclass
class _Group:
    """The documents that have the same values in some fields."""

    values: Sequence[Any]
    tally: Tally = field(default_factory=Tally)
    measured: int = 0
    failed: int = 0

    @property
    def problem(self) -> str | None:
        total = self.failed + self.measured
        return f"empty or unreadable: {self.failed} of {total}" if self.failed else None


def _pooled(documents: Iterable[Document], names: Sequence[str]) -> Iterator[_Group]:
    """The groups, in the order of their first documents. A field that is missing is empty."""
    groups: dict[tuple[str, ...], _Group] = {}
    for document in documents:
        values = [_trimmed(document.fields.get(name)) for name in names]
        key = tuple(each if isinstance(each, str) else to_json(each) for each in values)
        group = groups.setdefault(key, _Group(values))
        if document.problem:
            group.failed += 1
        else:
            group.measured += 1
            group.tally.update(document.tally)
    yield from groups.values()


def _trimmed(value: Any) -> Any:
    """A stray space in a cell should not make a group that looks like another."""
    if isinstance(value, str):
        return value.strip()
    return "" if value is None else value
