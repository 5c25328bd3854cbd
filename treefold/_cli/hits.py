"""Writing what `treefold search` found: as counts, lines of text, JSON lines or a concordance."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, groupby, islice
from typing import Any, BinaryIO, NamedTuple

from treefold._cli.matches import Form
from treefold._cli.shared import open_output, warn
from treefold._cli.spreadsheets import open_table
from treefold._output.jsonl import to_json
from treefold_trees.io.decoding import Source

_PLACE_COLUMNS = ("file", "record", "sentence")
_IDENTITY = ("sheet", "id")  # what names some records, besides their numbers
_MATCH_COLUMNS = ("left", "match", "right", "pattern", "probability")


class Searched(NamedTuple):
    """One sentence, with the matches of each pattern."""

    file: str
    number: int
    origin: Mapping[str, Any]  # its line, and its record's source, number, id and fields
    results: Sequence[Sequence[Any]]

    def hits(self, patterns: Sequence[str]) -> Iterator[tuple[str, Any]]:
        for pattern, results in zip(patterns, self.results, strict=True):
            for result in results:
                yield pattern, result

    @property
    def fields(self) -> dict[str, Any]:
        identity = {name: self.origin[name] for name in _IDENTITY if name in self.origin}
        return {**identity, **self.origin.get("fields", {})}


class HitWriter(NamedTuple):
    patterns: Sequence[str]
    from_file: bool  # whether the patterns were, so that each result must name its own
    bare: bool
    carried: Sequence[str]

    def write(
        self, form: Form, sentences: Iterator[Searched], path: str | None, inputs: Sequence[Source]
    ) -> None:
        """To `path`, which may be none of `inputs`, or else to standard output."""
        if form == "table":
            self._table(sentences, path, inputs)
            return
        write = {"count": self._counts, "json": self._json_lines}.get(form, self._lines)
        with open_output(path, inputs) as stream:
            write(sentences, stream)

    def _counts(self, sentences: Iterable[Searched], stream: BinaryIO) -> None:
        totals = [0] * len(self.patterns)
        for sentence in sentences:
            for index, results in enumerate(sentence.results):
                totals[index] += len(results)
        _write(stream, list(map(self._with_pattern, totals, self.patterns)))

    def _lines(self, sentences: Iterable[Searched], stream: BinaryIO) -> None:
        for sentence in sentences:
            place = "" if self.bare else f"{sentence.file}:{sentence.number}: "
            hits = sentence.hits(self.patterns)
            _write(stream, [place + self._with_pattern(text, pattern) for pattern, text in hits])

    def _json_lines(self, sentences: Iterable[Searched], stream: BinaryIO) -> None:
        for sentence in sentences:
            if not self.bare:
                place = {"file": sentence.file, "sentence": sentence.number, **sentence.origin}
            else:
                place = {"fields": sentence.origin.get("fields")} if self.carried else {}
            lines = []
            for pattern, members in sentence.hits(self.patterns):
                which = {"pattern": pattern} if self.from_file else {}
                lines.append(to_json({**place, **which, **members}))
            _write(stream, lines)

    def _table(
        self, sentences: Iterator[Searched], path: str | None, inputs: Sequence[Source]
    ) -> None:
        # Stored parses bring fields of their own, which the header must name before any row.
        first = list(islice(sentences, 1))
        fields = list(dict.fromkeys([*(first[0].fields if first else ()), *self.carried]))
        known = {*_IDENTITY, *fields}
        with open_table(path, self._header(fields), inputs) as write_row:
            for sentence in _by_source(chain(first, sentences)):
                values = sentence.fields
                for name in sorted(values.keys() - known):
                    known.add(name)
                    cause = f"the table has no column for its field {name!r}"
                    warn(f"{sentence.file}: {cause}, since the first sentence had none")
                place = [sentence.file, sentence.origin.get("record"), sentence.number]
                for pattern, (left, match, right, probability) in sentence.hits(self.patterns):
                    cells = [left, match, right, pattern, probability, *map(values.get, fields)]
                    write_row(cells if self.bare else [*place, *cells])

    def _header(self, fields: Sequence[str]) -> list[str]:
        own = _MATCH_COLUMNS if self.bare else _PLACE_COLUMNS + _MATCH_COLUMNS
        return [*own, *(f"fields.{name}" if name in own else name for name in fields)]

    def _with_pattern(self, result: object, pattern: str) -> str:
        return f"{result}\t{pattern}" if self.from_file and not self.bare else str(result)


def _by_source(sentences: Iterable[Searched]) -> Iterator[Searched]:
    """One file of JSON lines can hold the parses of several documents, each numbered from 1."""
    for (file, source), own in groupby(sentences, lambda s: (s.file, s.origin.get("source"))):
        if source in (None, file):
            yield from own
        else:
            yield from (s._replace(file=source, number=n) for n, s in enumerate(own, 1))


def _write(stream: BinaryIO, lines: Sequence[str]) -> None:
    if lines:
        stream.write("".join(f"{line}\n" for line in lines).encode(errors="backslashreplace"))
        stream.flush()
