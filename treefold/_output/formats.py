"""Parses as text, in each output format."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from treefold._engine.batching import Answer
from treefold._models.families import Family
from treefold._output.jsonl import write_jsonl
from treefold._parse import Parse
from treefold_trees.errors import InputError

OUTPUT_FORMATS = ("penn", "pretty", "jsonl", "auto", "deps", "parg")

# Takes a batch's answers and the number of its first sentence; the text ends with a line end.
Writer = Callable[[Sequence[Answer], int], str]


def default_format(family: Family) -> str:
    return "auto" if "auto" in family.writers else "penn"


def names_records(family: Family, output_format: str) -> bool:
    return output_format in ("jsonl", "deps") and output_format not in family.writers


def writer(
    family: Family, output_format: str, with_nbest: bool, with_sources: bool = False
) -> Writer:
    if output_format in family.writers:
        own = family.writers[output_format]
        ending = "\n" if output_format in ("auto", "parg") else "\n\n"
        return partial(_blocks, lambda parse, number: own(parse, _Details(parse), number), ending)
    if output_format == "penn":
        return _penn
    if output_format == "jsonl":
        return lambda answers, _: write_jsonl(answers, with_nbest, with_sources)
    if output_format == "pretty":
        return partial(_blocks, lambda parse, _: parse.pretty() if parse.tokens else "", "\n\n")
    if output_format == "deps":
        return _conllu
    raise InputError(f"the {family.name} parser cannot write {output_format}")


class _Details(Mapping[str, Any]):
    """Some details are worked out on request, and a writer should pay only for those it reads."""

    def __init__(self, parse: Parse) -> None:
        self._columns = parse._parsed.trees.details
        self._index = parse._index

    def __getitem__(self, name: str) -> Any:
        return self._columns[name][self._index]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


def _penn(answers: Sequence[Answer], first_number: int) -> str:
    parsed = answers[0][0]
    is_one_batch = len(dict(answers)) == 1 and len(answers) == len(parsed.tokens)
    has_one_tree_each = len(parsed.trees) == len(parsed.tokens)
    if is_one_batch and has_one_tree_each and parsed.tokens[0]:  # only a lone sentence is empty
        return "\n".join(parsed.bracketed()) + "\n"
    lines = []
    for parsed, index in answers:
        trees = parsed.bracketed()
        if len(trees) == len(parsed.tokens):
            lines.append(trees[index] if parsed.tokens[index] else "")
        else:
            lines.append("\t".join(map(str, Parse(parsed, index).nbest)))
    return "\n".join(lines) + "\n"


def _blocks(
    write: Callable[[Parse, int], str], ending: str, answers: Sequence[Answer], first_number: int
) -> str:
    texts = (
        write(parse, number)
        for number, answer in enumerate(answers, first_number)
        for parse in Parse(*answer).nbest
    )
    return "".join(text + ending if text else "\n" for text in texts)


def _conllu(answers: Sequence[Answer], first_number: int) -> str:
    from treefold._output.conllu import to_conllu

    return "".join(
        to_conllu(parse, number, parsed.origins[parse._sentence], rank) + "\n\n"
        for number, (parsed, index) in enumerate(answers, first_number)
        for rank, parse in enumerate(Parse(parsed, index).nbest, 1)
        if parse.tokens
    )
