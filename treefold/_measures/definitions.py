"""Files that define counts and ratios. docs/measures.md has the format."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from treefold_trees.errors import InputError, input_error
from treefold_trees.io.decoding import Source, read_lines, source_name
from treefold_trees.query.pattern import Pattern

# The other columns of a table of measures, whose names no definition may take.
FILE, RECORD, ID, DOCUMENTS = "file", "record", "id", "documents"
DEPTH, FALLBACKS, PROBLEM = "depth", "fallbacks", "problem"
_OTHER_COLUMNS = (FILE, RECORD, ID, DOCUMENTS, DEPTH, FALLBACKS, PROBLEM)

_NAME = r"\w[\w.-]*"
_RATIO = re.compile(rf"({_NAME})\s*/\s*({_NAME})")
_ABBREVIATION = re.compile(rf"\{{{_NAME}\}}")
# The space after = tells a definition from a pattern that names a node, as NP=a does.
_DEFINITION = re.compile(rf"({_ABBREVIATION.pattern}|{_NAME}(?:[ /]{_NAME})*)\s*=\s+(.*)")


@dataclass(frozen=True)
class Definitions:
    counts: dict[str, Pattern] = field(default_factory=dict)
    ratios: dict[str, tuple[str, str]] = field(default_factory=dict)  # of two counts, by name

    @property
    def names(self) -> list[str]:
        return [*self.counts, *self.ratios]


@cache
def l2sca() -> Definitions:
    return _read(Path(__file__).with_name("l2sca.patterns"), Definitions())


def read_definitions(path: Source) -> Definitions:
    """A user's file, whose ratios may use L2SCA's counts too."""
    return _read(path, l2sca())


def _read(path: Source, earlier: Definitions) -> Definitions:
    own = Definitions()
    abbreviations: dict[str, str] = {}
    for line, entry in _entries(path):
        try:
            name, value = _name_and_value(entry)
            if name in (*_OTHER_COLUMNS, *earlier.names, *own.names, *abbreviations):
                raise InputError(f"the name {name} is taken")
            value = _ABBREVIATION.sub(lambda used: abbreviations.get(used[0], used[0]), value)
            if _ABBREVIATION.fullmatch(name):
                abbreviations[name] = value
            elif ratio := _RATIO.fullmatch(value):
                for count in ratio.groups():
                    if count not in own.counts and count not in earlier.counts:
                        raise InputError(f"no count named {count} is defined above this line")
                own.ratios[name] = ratio[1], ratio[2]
            else:
                own.counts[name] = Pattern(value)
        except InputError as error:
            raise input_error(source_name(path), line, str(error)) from None
    if not own.names:
        raise input_error(source_name(path), None, "no counts or ratios found")
    return own


def _entries(path: Source) -> Iterator[tuple[int, str]]:
    """Each entry with the number of its first line. The lines indented under it continue it."""
    first, margin, entry = 0, 0, ""
    for number, line in enumerate(read_lines(path), 1):
        text = line.strip()
        if not text or text.startswith("#"):
            continue
        indent = len(line) - len(line.lstrip())
        if entry and indent > margin:
            entry += f" {text}"
            continue
        if entry:
            yield first, entry
        first, margin, entry = number, indent, text
    if entry:
        yield first, entry


def _name_and_value(entry: str) -> tuple[str, str]:
    if ratio := _RATIO.fullmatch(entry):
        return f"{ratio[1]}/{ratio[2]}", entry
    if definition := _DEFINITION.fullmatch(entry):
        return definition[1], definition[2]
    forms = "NAME = PATTERN or NAME = COUNT/COUNT, with spaces around the =,"
    raise InputError(f"expected {forms} but found {entry[:40]!r}")
