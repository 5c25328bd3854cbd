"""Prose gathered from between markup, which remembers where each character stood."""

import html
import re
from collections.abc import Iterable, Iterator

from treefold._text.sentence import Sentence
from treefold._text.tokeniser import Tokeniser

_ENTITY = re.compile(r"&#?\w{1,32};")


class Passage:
    """A heading, a paragraph, a cell: no sentence runs from one passage into the next."""

    def __init__(self) -> None:
        self.parts: list[str] = []
        self.starts: list[int] = []
        self.ends: list[int] = []

    def add(self, text: str, start: int) -> None:
        """Text that stands in the file as it is."""
        self.parts.append(text)
        self.starts += range(start, start + len(text))
        self.ends += range(start + 1, start + len(text) + 1)

    def add_for(self, text: str, start: int, end: int) -> None:
        """Text that the file writes in another way, as `&` is written `&amp;`."""
        self.parts.append(text)
        self.starts += [start] * len(text)
        self.ends += [end] * len(text)

    def add_html(self, text: str, start: int) -> None:
        """Text that may hold entities."""
        done = 0
        for entity in _ENTITY.finditer(text):
            if (meaning := html.unescape(entity[0])) != entity[0]:
                self.add(text[done : entity.start()], start + done)
                self.add_for(meaning, start + entity.start(), start + entity.end())
                done = entity.end()
        self.add(text[done:], start + done)


def sentences_in(
    passages: Iterable[Passage], document: str, source: str, tokeniser: Tokeniser
) -> Iterator[Sentence]:
    """The sentences of a document's passages, with offsets and lines in that document."""
    line, counted = 1, 0
    for passage in passages:
        for sentence in tokeniser.split("".join(passage.parts)):
            places = [(passage.starts[a], passage.ends[b - 1]) for a, b in sentence.offsets or ()]
            start = places[0][0]
            line += document.count("\n", counted, start)
            counted = start
            yield Sentence(sentence.tokens, sentence.text, start, line, source, places=places)
