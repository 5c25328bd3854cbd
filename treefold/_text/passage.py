"""Prose gathered from a larger text, which remembers where each character stood."""

from collections.abc import Iterable

_HIDDEN_STOPS = str.maketrans(dict.fromkeys(".!?…。！？\n\r", "_"))


class Passage:
    """A heading, a paragraph, a cell: no sentence runs from one passage into the next."""

    def __init__(self) -> None:
        self.starts: list[int] = []
        self.ends: list[int] = []
        self.in_code = False  # whether what is added next is code, in which no sentence ends
        self._parts: list[tuple[str, bool]] = []

    @property
    def text(self) -> str:
        return "".join(part for part, _ in self._parts)

    @property
    def text_to_split(self) -> str:
        """The text, as long as it was, without the stops that are in code."""
        parts = (part.translate(_HIDDEN_STOPS) if code else part for part, code in self._parts)
        return "".join(parts)

    @property
    def is_at_line_start(self) -> bool:
        filled = (part.rstrip(" \t") for part, _ in reversed(self._parts))
        return next(filter(None, filled), "").endswith(("\n", "\r"))

    def add(self, text: str, start: int) -> None:
        """Text that stands in the source as it is."""
        self._parts.append((text, self.in_code))
        self.starts += range(start, start + len(text))
        self.ends += range(start + 1, start + len(text) + 1)

    def add_for(self, text: str, start: int, end: int) -> None:
        """Text that the source writes in another way, as `&` is written `&amp;`."""
        self._parts.append((text, self.in_code))
        self.starts += [start] * len(text)
        self.ends += [end] * len(text)

    def places(self, spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
        """Where some spans of the text stand in the source."""
        return [(self.starts[start], self.ends[end - 1]) for start, end in spans]
