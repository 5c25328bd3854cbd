"""Raw text to sentences of tokens, in the conventions of one treebank."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from treefold._text.conventions import general_english
from treefold._text.folding import cut_like, fold
from treefold._text.sentence import Sentence
from treefold._text.splitter import Splitter
from treefold._text.words import WordCutter

_CLOSERS = frozenset(["'", '"', "''", ")", "]"])
_MOST_CLOSERS = 3


class Tokeniser:
    """Tokens keep the user's characters, and together hold all of them but the spaces."""

    def __init__(self, conventions: Mapping[str, Any] | None = None) -> None:
        self.conventions = dict(conventions or general_english())
        self._words = WordCutter(self.conventions)
        self._numbers_items = self.conventions["list_numbers"]
        self.splitter = Splitter(self.conventions, self._words)

    def __reduce__(self) -> tuple[type["Tokeniser"], tuple[dict[str, Any]]]:
        return type(self), (self.conventions,)

    def tokenise(self, text: str) -> list[str]:
        """The tokens of one sentence."""
        words = self._words
        tokens: list[str] = []
        for word in text.split():
            tokens += words[word]
        if len(tokens) > 2 and tokens[1] == "." and self._is_list_number(tokens[0], text):
            tokens[:2] = [tokens[0] + "."]
        if tokens and tokens[-1] != ".":
            _free_last_stop(tokens)
        return tokens

    def sentence(self, text: str) -> Sentence:
        """One sentence, with offsets into `text`."""
        return Sentence(self.tokenise(text), text)

    def split(self, text: str) -> Iterator[Sentence]:
        """The sentences of running prose, with offsets into `text`."""
        return self.sentences_at(text, self.splitter.spans(text))

    def sentences_at(
        self,
        text: str,
        spans: Iterable[tuple[int, int]],
        offset: int = 0,
        line: int = 1,
        source: str = "<text>",
    ) -> Iterator[Sentence]:
        """Tokenise spans of a text that starts at `offset` and `line` of its source."""
        counted = 0
        for start, end in spans:
            line += text.count("\n", counted, start)
            counted = start
            sentence = text[start:end]
            yield Sentence(self.tokenise(sentence), sentence, offset + start, line, source)

    def _is_list_number(self, token: str, text: str) -> bool:
        return (
            self._numbers_items
            and len(token) <= 2
            and token.isdigit()
            and text.lstrip().startswith(token + ".")
        )


def _free_last_stop(tokens: list[str]) -> None:
    """An abbreviation that ends a sentence gives up its full stop, as in the treebanks."""
    for index in range(len(tokens) - 1, max(-1, len(tokens) - 2 - _MOST_CLOSERS), -1):
        folded = fold(tokens[index])
        if folded.endswith(".") and folded[-2:-1].isalpha():
            tokens[index : index + 1] = cut_like(tokens[index], [folded[:-1], "."])
        if folded not in _CLOSERS:
            return
