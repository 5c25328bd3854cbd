"""EVALB's parameter files."""

from dataclasses import dataclass, replace
from typing import Any, Self

from treefold_trees.annotation.tagsets import PENN_PUNCTUATION
from treefold_trees.errors import input_error
from treefold_trees.io.decoding import Source, read_lines, source_name
from treefold_trees.labels import EMPTY_TAG
from treefold_trees.tree import ROOT

Pairs = frozenset[frozenset[str]]

_NUMBERS = {"CUTOFF_LEN": "cutoff", "MAX_ERROR": "max_errors", "LABELED": "labelled", "DEBUG": ""}
_LABELS = {
    "DELETE_LABEL": "deleted",
    "DELETE_LABEL_FOR_LENGTH": "deleted_for_length",
    "QUOTE_LABEL": "quotes",
}
_PAIRS = {"EQ_LABEL": "equal_labels", "EQ_WORD": "equal_words"}


@dataclass(frozen=True)
class Parameters:
    """The defaults are EVALB's own, for a file that says nothing."""

    cutoff: int = 40
    max_errors: int | None = 10
    labelled: int = 1
    deleted: frozenset[str] = frozenset()
    deleted_for_length: frozenset[str] = frozenset()
    quotes: frozenset[str] = frozenset()
    equal_labels: Pairs = frozenset()
    equal_words: Pairs = frozenset()

    def same_label(self, one: str, other: str) -> bool:
        return one == other or frozenset((one, other)) in self.equal_labels

    def same_word(self, one: str, other: str) -> bool:
        return one == other or frozenset((one, other)) in self.equal_words

    @classmethod
    def read(cls, path: Source) -> Self:
        parameters, empty = cls(), True
        for number, line in enumerate(read_lines(path), 1):
            key, *values = line.split() or ["#"]
            try:
                if not key.startswith("#"):
                    parameters = replace(parameters, **parameters._set(key, values))
                    empty = False
            except ValueError as cause:
                raise input_error(source_name(path), number, str(cause)) from None
        if empty:
            raise input_error(source_name(path), None, "no EVALB parameters found")
        return parameters

    def _set(self, key: str, values: list[str]) -> dict[str, Any]:
        if key in _NUMBERS:
            if not (values and values[0].isdecimal()):
                raise ValueError(f"{key} takes a whole number")
            return {_NUMBERS[key]: int(values[0])} if _NUMBERS[key] else {}
        if key in _LABELS:
            if len(values) != 1:
                raise ValueError(f"{key} takes one label, but this line has {len(values)}")
            return {_LABELS[key]: getattr(self, _LABELS[key]) | set(values)}
        if key in _PAIRS:
            if len(values) != 2:
                raise ValueError(f"{key} takes two values, but this line has {len(values)}")
            return {_PAIRS[key]: getattr(self, _PAIRS[key]) | {frozenset(values)}}
        known = ", ".join([*_NUMBERS, *_LABELS, *_PAIRS])
        raise ValueError(f"unknown parameter {key[:40]!r}; EVALB has {known}")


COLLINS = Parameters(
    max_errors=None,
    deleted=PENN_PUNCTUATION | {ROOT, EMPTY_TAG},
    deleted_for_length=frozenset({EMPTY_TAG}),
    equal_labels=frozenset({frozenset({"ADVP", "PRT"})}),
)
