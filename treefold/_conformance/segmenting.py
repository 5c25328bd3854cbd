"""The segmenter's golden cases, which are texts and offsets. golden/README.md gives the format."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import msgspec

from treefold._text.learned import segmenter_of
from treefold_trees.errors import input_error
from treefold_trees.io.atomic import atomic_write
from treefold_trees.io.decoding import Source, read_lines, source_name
from treefold_trees.model.file import ModelFile
from treefold_trees.tree import Span

NAME = "segmenter"
MODEL = Path(NAME, "english.segmenter")
CASES = Path(NAME, "english.jsonl")


class TextCase(msgspec.Struct):
    id: int
    text: str = ""
    sentences: list[list[Span]] | None = None  # the character offsets of their tokens


def read_text_cases(path: Source) -> list[TextCase]:
    cases = []
    for number, line in enumerate(read_lines(path), 1):
        try:
            if line.strip():
                cases.append(msgspec.json.decode(line, type=TextCase))
        except msgspec.DecodeError as error:
            raise input_error(source_name(path), number, f"not a case: {error}") from None
    return cases


def segmented(root: Path, engine: str) -> list[TextCase]:
    """The golden texts, with an engine's answers."""
    cases = read_text_cases(root / CASES)
    segmenter = segmenter_of(ModelFile.open(root / MODEL), engine)
    found = segmenter.segment([case.text for case in cases])
    return [TextCase(case.id, case.text, each) for case, each in zip(cases, found, strict=True)]


def regenerate_text_cases(root: Path) -> None:
    cases: list[Any] = msgspec.to_builtins(segmented(root, "reference"))
    with atomic_write(root / CASES) as stream:
        stream.writelines(f"{json.dumps(case, separators=(',', ':'))}\n".encode() for case in cases)


def report_on_texts(
    expected: Sequence[TextCase], answers: Iterable[TextCase], most: int
) -> tuple[str, bool]:
    """A summary with the first `most` failures, and whether there are any."""
    given = {answer.id: answer.sentences for answer in answers}
    failures = [case for case in expected if given.get(case.id) != case.sentences]
    if not failures:
        return f"all {len(expected):,} agree", False
    lines = [f"{len(failures):,} of {len(expected):,} DIFFER"]
    for case in failures[:most]:
        lines.append(f"  case {case.id}: {case.text!r}")
        lines.append(f"    expected: {json.dumps(case.sentences)}")
        lines.append(f"    actual:   {json.dumps(given.get(case.id))}")
    return "\n".join(lines), True
