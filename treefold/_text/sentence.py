"""A sentence as it was read."""

from dataclasses import dataclass


@dataclass(slots=True)
class Sentence:
    """Tokens in the user's own characters, and where they came from."""

    tokens: list[str]
    text: str | None = None  # what the tokens were cut from, if they were
    start: int = 0  # the offset of `text`
    line: int = 1
    source: str = "<text>"
    tags: list[str] | None = None

    @property
    def offsets(self) -> list[tuple[int, int]] | None:
        """Half-open character spans. Most output needs none, so they are found on request."""
        if self.text is None:
            return None
        find, shift = self.text.index, self.start
        spans = []
        cursor = 0
        for index, token in enumerate(self.tokens):
            start = find(token, cursor)
            cursor = start + len(token)
            spans.append((shift + start, shift + cursor))
            if self.tags is not None:
                cursor += len("/") + len(self.tags[index])
        return spans
