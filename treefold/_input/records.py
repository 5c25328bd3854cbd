"""Records, each with a field that holds prose: JSON lines, and what tables share with them."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import msgspec

from treefold._text.sentence import Record
from treefold_trees.errors import InputError, input_error

DEFAULT_FIELD = "text"
ID = "id"
PROBLEM = "problem"  # the member that holds the error, in what stands for a malformed record

_MOST_LISTED = 30
_LONGEST_NAME = 40
_ABSENT = object()
_MOST_LEVELS = 800  # of nesting in a value that is carried; Python's own limit is near 1,000
_MOST_LEVELS_PICKLED = 50
_TOO_DEEP = "the JSON is nested too deeply"


@dataclass(frozen=True)
class Fields:
    """The field to parse, and those that each result carries along."""

    text: str = DEFAULT_FIELD
    carried: tuple[str, ...] = ()


def no_field(name: str, present: Iterable[str]) -> str:
    names = [repr(each[:_LONGEST_NAME]) for each in present]
    listed = ", ".join(names[:_MOST_LISTED]) + (", ..." if len(names) > _MOST_LISTED else "")
    known = f"the fields are {listed}" if names else "the record is empty"
    return f"there is no field {name!r}; {known}"


def malformed(source: str, number: int, line: int, cause: str) -> Record:
    return Record("", number, line, {PROBLEM: str(input_error(source, line, cause))})


def read_jsonl(lines: Iterable[str], source: str, fields: Fields) -> Iterator[Record]:
    """One JSON object a line. A carried field that a later record lacks is null there."""
    # Python writes NaN and Infinity, which JSON does not have.
    decode = json.JSONDecoder(
        parse_constant=lambda _: None, parse_float=_finite, strict=False
    ).decode
    number = 0
    for line, text in enumerate(lines, 1):
        if not (text := text.strip()):
            continue
        number += 1
        try:
            values = decode(text)
        except (ValueError, RecursionError) as error:
            if text in ("[", "{") or text.startswith("[{") or text.endswith("},"):
                hint = "`jq -c '.[]'` makes those from an array"
                cause = f"expected one whole JSON object a line; {hint}"
                raise input_error(source, line, cause) from None
            yield malformed(source, number, line, _why_not_json(error))
            continue
        if not isinstance(values, dict):
            cause = f"expected one JSON object a line, not {text[:40]!r}"
            yield malformed(source, number, line, cause)
            continue
        for name in (fields.text, *fields.carried) if number == 1 else ():
            if _look_up(values, name) is _ABSENT:
                raise input_error(source, line, no_field(name, _names(values)))
        try:
            record = Record(_prose(values, fields.text), number, line, _members(values, fields))
        except InputError as error:
            record = malformed(source, number, line, str(error))
        yield record


def _prose(values: Mapping[str, Any], name: str) -> str:
    value = _look_up(values, name)
    if value is _ABSENT:
        raise InputError(no_field(name, _names(values)))
    if isinstance(value, list | dict | bool):
        kind = {list: "a list", dict: "an object", bool: "a Boolean"}[type(value)]
        raise InputError(f"the field {name!r} should be a string, not {kind}")
    return "" if value is None else str(value)


def _members(values: Mapping[str, Any], fields: Fields) -> dict[str, Any]:
    members = {ID: _carried(values[ID])} if ID in values else {}
    if fields.carried:
        members["fields"] = {name: _carried(_look_up(values, name)) for name in fields.carried}
    return members


def _carried(value: Any) -> Any:
    """A deep value travels as JSON text, since pickling it for a worker would recurse too far."""
    if not isinstance(value, list | dict):
        return None if value is _ABSENT else value
    levels, level = 0, [value]
    while level:
        items = (item for each in level for item in (each.values() if type(each) is dict else each))
        levels, level = levels + 1, [item for item in items if isinstance(item, list | dict)]
    if levels > _MOST_LEVELS:
        raise InputError(f"{_TOO_DEEP}: the limit is {_MOST_LEVELS} levels")
    if levels > _MOST_LEVELS_PICKLED:
        return msgspec.Raw(json.dumps(value, separators=(",", ":")).encode())
    return value


def _finite(number: str) -> float | None:
    return value if math.isfinite(value := float(number)) else None


def _why_not_json(error: Exception) -> str:
    if isinstance(error, json.JSONDecodeError):
        return f"not valid JSON at column {error.colno}: {error.msg.lower().removesuffix(' at')}"
    return _TOO_DEEP if isinstance(error, RecursionError) else "a number in the JSON is too long"


def _look_up(values: Mapping[str, Any], name: str) -> Any:
    """A name that is no key may be a path, as in `post.body` or `replies.0`."""
    if name in values:
        return values[name]
    value: Any = values
    for step in name.split("."):
        if isinstance(value, list):
            value = {str(index): item for index, item in enumerate(value)}
        if not isinstance(value, dict) or step not in value:
            return _ABSENT
        value = value[step]
    return value


def _names(values: Mapping[str, Any]) -> Iterator[str]:
    for name, value in values.items():
        inner = value if isinstance(value, dict) else ()
        yield from [f"{name}.{key}" for key in inner] or [name]
