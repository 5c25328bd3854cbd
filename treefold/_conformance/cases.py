"""A case, its answer, and the JSON lines that hold them. golden/README.md defines the format."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from treefold_trees.errors import input_error
from treefold_trees.io.atomic import atomic_write
from treefold_trees.io.decoding import Source, read_lines, source_name

Parses = list[dict[str, Any]]  # of one sentence, best first

_DECIMALS = 6  # far inside the tolerance, and steadier between machines than all of them


@dataclass(frozen=True)
class Case:
    """What an engine is asked. Tokens are in plain spelling; options replace the defaults."""

    id: int | str
    tokens: Sequence[str]
    options: Mapping[str, Any] = field(default_factory=dict)
    tags: Sequence[str] | None = None
    constraints: Sequence[Sequence[int]] | None = None


@dataclass(frozen=True)
class Answer:
    """What an engine makes of a case, as JSON."""

    parses: Parses = field(default_factory=list)
    stages: dict[str, Any] = field(default_factory=dict)  # by name, in the order of computing


def write_expected(path: Path, cases: Iterable[Case], answers: Iterable[Answer]) -> None:
    with atomic_write(path) as stream:
        for case, answer in zip(cases, answers, strict=True):
            record = {name: value for name, value in vars(case).items() if value is not None}
            if answer.stages:
                record["stages"] = _rounded(answer.stages)
            record["parses"] = _rounded(answer.parses)
            line = json.dumps(record, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
            stream.write(f"{line}\n".encode())


def read_expected(path: Source) -> tuple[list[Case], list[Answer]]:
    cases, answers = [], []
    for line, record, answer in _records(path):
        answers.append(answer)
        try:
            cases.append(Case(**record))
        except TypeError:
            raise input_error(source_name(path), line, "not a golden case") from None
    if not cases:
        raise input_error(source_name(path), None, "no cases found")
    return cases, answers


def read_answers(path: Source, cases: Sequence[Case]) -> list[Answer]:
    """A file's answer to each case, matched by id. A case that it lacks has no parses."""
    answers: dict[int | str, Answer] = {case.id: Answer() for case in cases}
    unanswered = set(answers)
    for line, record, answer in _records(path):
        name = record["id"]
        if name not in unanswered:
            cause = "is answered twice" if name in answers else "is not among the cases"
            raise input_error(source_name(path), line, f"id {name!r} {cause}")
        unanswered.remove(name)
        answers[name] = answer
    return list(answers.values())


def _records(path: Source) -> Iterator[tuple[int, dict[str, Any], Answer]]:
    """Each line's number, its keys but for those of the answer, and the answer."""
    for number, line in enumerate(read_lines(path), 1):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
        except (ValueError, RecursionError) as error:
            cause = getattr(error, "msg", error)
            raise input_error(source_name(path), number, f"not JSON: {cause}") from None
        if cause := _fault(record):
            raise input_error(source_name(path), number, cause)
        answer = Answer(record.pop("parses", []), record.pop("stages", {}))
        yield number, record, answer


def _fault(record: Any) -> str | None:
    if not isinstance(record, dict) or not isinstance(record.get("id"), int | str):
        return 'expected an object with an "id"'
    if not isinstance(record.get("stages", {}), dict):
        return 'expected an object as "stages"'
    # An unfinished implementation may have stages and no parse yet.
    parses = record.get("parses", [] if "stages" in record else None)
    if not isinstance(parses, list) or not all(isinstance(parse, dict) for parse in parses):
        return 'expected an object with a list of objects as "parses"'
    return None


def _rounded(value: Any) -> Any:
    return json.loads(json.dumps(value), parse_float=lambda text: round(float(text), _DECIMALS))
