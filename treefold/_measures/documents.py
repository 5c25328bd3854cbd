"""From the counts of sentences to those of documents."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from treefold._measures.counting import Tally
from treefold_trees.errors import InputError

# What is known of where a sentence came from: `source`, `record`, `line`, `id` and `fields`.
Origin = Mapping[str, Any]

_EMPTY = "empty: it has no sentences"


@dataclass
class Document:
    """A file or a record. One that has a problem has no counts."""

    file: str
    origin: Origin = field(default_factory=dict)
    tally: Tally = field(default_factory=Tally)
    fault: str | None = None

    @property
    def record(self) -> int | None:
        return self.origin.get("record")

    @property
    def fields(self) -> Mapping[str, Any]:
        return self.origin.get("fields", {})

    @property
    def problem(self) -> str | None:
        if self.fault:
            return f"unreadable: {self.fault}"
        return None if self.tally else _EMPTY

    @property
    def warning(self) -> str | None:
        place = self.file if self.record is None else f"{self.file}: record {self.record}"
        return self.fault or (None if self.tally else f"{place}: {_EMPTY}")


def documents_in(file: str, sentences: Iterable[tuple[Origin, Tally]]) -> Iterator[Document]:
    """The file as one document, or each of its records. Reading it may raise `InputError`."""
    current = None
    try:
        for origin, tally in sentences:
            source = origin.get("source", file)
            if "sheet" in origin:
                source += f" [{origin['sheet']}]"
            if current is None or (current.file, current.record) != (source, origin.get("record")):
                if current is not None:
                    yield current
                current = Document(source, origin, fault=origin.get("problem"))
            current.tally.update(tally)
    except InputError as error:
        # The records before a fault are whole, but the counts of half a text would mislead.
        if current is not None and current.record is not None:
            yield current
            yield Document(file, fault=f"{error}; the rest of the file is not read")
        else:
            yield Document(file, fault=str(error))
    else:
        yield current or Document(file)
