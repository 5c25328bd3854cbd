"""A case, its answer, and the JSON lines that hold them. golden/README.md defines the format."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from treefold_trees.errors import input_error
from treefold_trees.io.atomic import atomic_write
from treefold_trees.io.decoding import Source, read_lines, source_name

Answer = list[dict[str, Any]]  # a sentence's parses as JSON, best first

_DECIMALS = 6  # far inside the tolerance, and steadier between machines than all of them


@dataclass(frozen=True)
class Case:
    """What an engine is asked. Tokens are in plain spelling; options replace the defaults."""

    id: int | str
    tokens: Sequence[str]
    options: Mapping[str, Any] = field(default_factory=dict)
    tags: Sequence[str] | None = None
    constraints: Sequence[Sequence[int]] | None = None


def write_expected(path: Path, cases: Iterable[Case], answers: Iterable[Answer]) -> None:
    with atomic_write(path) as stream:
        for case, answer in zip(cases, answers, strict=True):
            record = {name: value for name, value in vars(case).items() if value is not None}
            record["parses"] = _rounded(answer)
            line = json.dumps(record, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
            stream.write(f"{line}\n".encode())


def read_expected(path: Source) -> tuple[list[Case], list[Answer]]:
    cases, answers = [], []
    for line, record in _records(path):
        answers.append(record.pop("parses"))
        try:
            cases.append(Case(**record))
        except TypeError:
            raise input_error(source_name(path), line, "not a golden case") from None
    if not cases:
        raise input_error(source_name(path), None, "no cases found")
    return cases, answers


def read_answers(path: Source, cases: Sequence[Case]) -> list[Answer]:
    """A file's answer to each case, matched by id. A case that it lacks has no parses."""
    answers: dict[int | str, Answer] = {case.id: [] for case in cases}
    unanswered = set(answers)
    for line, record in _records(path):
        name = record["id"]
        if name not in unanswered:
            cause = "is answered twice" if name in answers else "is not among the cases"
            raise input_error(source_name(path), line, f"id {name!r} {cause}")
        unanswered.remove(name)
        answers[name] = record["parses"]
    return list(answers.values())


def _records(path: Source) -> Iterator[tuple[int, dict[str, Any]]]:
    for number, line in enumerate(read_lines(path), 1):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
        except (ValueError, RecursionError) as error:
            cause = getattr(error, "msg", error)
            raise input_error(source_name(path), number, f"not JSON: {cause}") from None
        if not (
            isinstance(record, dict)
            and isinstance(record.get("id"), int | str)
            and isinstance(record.get("parses"), list)
            and all(isinstance(parse, dict) for parse in record["parses"])
        ):
            cause = 'expected an object with an "id" and a list of objects as "parses"'
            raise input_error(source_name(path), number, cause)
        yield number, record


def _rounded(answer: Answer) -> Answer:
    return json.loads(json.dumps(answer), parse_float=lambda text: round(float(text), _DECIMALS))
