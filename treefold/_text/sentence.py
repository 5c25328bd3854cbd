"""A sentence as it was read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple


class Record(NamedTuple):
    """One row or JSON object."""

    text: str
    number: int  # from 1 in each file
    line: int
    members: Mapping[str, Any]  # what its results carry along: `id` and `fields`


@dataclass(slots=True)
class Sentence:
    """Tokens in the user's own characters, and where they came from."""

    tokens: list[str]
    text: str | None = None  # what the tokens were cut from, if they were
    start: int = 0  # the offset of `text`
    line: int = 1
    source: str = "<text>"
    tags: list[str] | None = None
    record: Record | None = None
    places: Sequence[tuple[int, int]] | None = None  # the offsets, if `text` is not as written
    conllu: Sequence[Sequence[str]] | None = None  # each line's columns; a comment is one column

    @property
    def offsets(self) -> Sequence[tuple[int, int]] | None:
        """Half-open character spans. Most output needs none, so they are found on request."""
        return self.spans_in_text(self.start) if self.places is None else self.places

    def spans_in_text(self, shift: int = 0) -> list[tuple[int, int]] | None:
        if self.text is None:
            return None
        find = self.text.index
        spans = []
        end = 0
        if self.tags is None:
            for token in self.tokens:
                start = find(token, end)
                end = start + len(token)
                spans.append((shift + start, shift + end))
            return spans
        for token, tag in zip(self.tokens, self.tags, strict=True):
            start = find(token, end)
            end = start + len(f"{token}/{tag}")
            spans.append((shift + start, shift + start + len(token)))
        return spans
