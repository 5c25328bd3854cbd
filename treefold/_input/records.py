"""Records, each with a field that holds prose: JSON lines, and what tables share with them."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from treefold._text.sentence import Record
from treefold_trees.errors import InputError, input_error

DEFAULT_FIELD = "text"
ID = "id"

_MOST_LISTED = 30
_LONGEST_NAME = 40
_ABSENT = object()


@dataclass(frozen=True)
class Fields:
    """The field to parse, and those that each result carries along."""

    text: str = DEFAULT_FIELD
    carried: tuple[str, ...] = ()


def missing_field(source: str, line: int, name: str, present: Iterable[str]) -> InputError:
    names = [repr(each[:_LONGEST_NAME]) for each in present]
    listed = ", ".join(names[:_MOST_LISTED]) + (", ..." if len(names) > _MOST_LISTED else "")
    known = f"the fields are {listed}" if names else "the record is empty"
    return input_error(source, line, f"there is no field {name!r}; {known}")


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
        try:
            values = decode(text)
        except (ValueError, RecursionError) as error:
            raise input_error(source, line, _why_not_json(text, error)) from None
        if not isinstance(values, dict):
            raise input_error(source, line, f"expected one JSON object a line, not {text[:40]!r}")
        number += 1
        found = {name: _look_up(values, name) for name in (fields.text, *fields.carried)}
        for name, value in found.items():
            if value is _ABSENT and (number == 1 or name == fields.text):
                raise missing_field(source, line, name, _names(values))
        members = {ID: values[ID]} if ID in values else {}
        if fields.carried:
            members["fields"] = {
                n: None if found[n] is _ABSENT else found[n] for n in fields.carried
            }
        prose = found[fields.text]
        if isinstance(prose, list | dict | bool):
            cause = f"the field {fields.text!r} should be a string, not {json.dumps(prose)[:40]}"
            raise input_error(source, line, cause)
        yield Record("" if prose is None else str(prose), number, line, members)


def _finite(number: str) -> float | None:
    return value if math.isfinite(value := float(number)) else None


def _why_not_json(text: str, error: Exception) -> str:
    if text in ("[", "{") or text.startswith("[{") or text.endswith("},"):
        return "expected one whole JSON object a line; `jq -c '.[]'` makes those from an array"
    if isinstance(error, json.JSONDecodeError):
        return f"not valid JSON at column {error.colno}: {error.msg.lower().removesuffix(' at')}"
    return "the JSON is nested too deeply, or has a number that is too long"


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
