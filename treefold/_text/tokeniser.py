"""Raw text to sentences of tokens, in the conventions of one treebank."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from treefold._text import cues
from treefold._text.common_words import CommonWords
from treefold._text.conventions import general_english
from treefold._text.folding import ZERO_WIDTH_SPACE, cut_like, fold
from treefold._text.hyphenation import Hyphenation, hyphens_before_spaces, may_be_broken
from treefold._text.passage import Passage
from treefold._text.sentence import Sentence
from treefold._text.splitter import Splitter
from treefold._text.stops import Stops, is_cased
from treefold._text.unspaced import ScriptCheck
from treefold._text.words import WordCutter
from treefold_trees.errors import InputError

_CLOSERS = frozenset(["'", '"', "''", ")", "]"])
_STOPS = frozenset(".?!")
_MOST_CLOSERS = 3
_LINE = re.compile(r"[^\n\r]+")
_DOUBTFUL_STOP = re.compile(r"\.\s++[^\sA-Z]")


class Tokeniser:
    """Tokens keep the user's characters, and hold all but spaces and line-end hyphens."""

    def __init__(self, conventions: Mapping[str, Any] | None = None) -> None:
        self.conventions = dict(conventions or general_english())
        self._words = WordCutter(self.conventions)
        self._numbers_items = self.conventions["list_numbers"]
        common = CommonWords(self.conventions.get("common_words", ""))
        self._stops = Stops(self.conventions, self._words, common)
        self._hyphenation = Hyphenation(self.conventions, self._words, common)
        self._check_script = ScriptCheck()
        self.splitter = Splitter(self._stops, self._words)

    def __reduce__(self) -> tuple[type["Tokeniser"], tuple[dict[str, Any]]]:
        return type(self), (self.conventions,)

    def with_abbreviations(self, abbreviations: Iterable[str]) -> "Tokeniser":
        """A tokeniser that also knows these, each given with or without its last full stop."""
        if isinstance(abbreviations, str) or not isinstance(abbreviations, Iterable):
            raise InputError(f"abbreviations are a list of strings, not {abbreviations!r}")
        stems = set()
        for word in abbreviations:
            stem = word.strip().removesuffix(".") if isinstance(word, str) else ""
            if len(stem.split()) != 1 or not stem[-1].isalnum():
                raise InputError(f"an abbreviation is one word, such as 'approx.', not {word!r}")
            stems.add(stem)
        known = sorted({*self.conventions["abbreviations"], *stems})
        return Tokeniser(self.conventions | {"abbreviations": known}) if stems else self

    def tokenise(self, text: str) -> list[str]:
        """The tokens of one sentence, whose words are taken as they stand."""
        if ZERO_WIDTH_SPACE in text:
            text = text.replace(ZERO_WIDTH_SPACE, " ")
        if (stop := text.find(".", 0, -2)) >= 0 and _DOUBTFUL_STOP.search(text, stop):
            tokens = self._with_unlisted_abbreviations(text)
        else:
            words, tokens = self._words, []
            for word in text.split():
                tokens += words[word]
        if self._words.has_met_asian_letters:  # until then, no text needs the search
            self._check_script(text)
        if ("'" in text and "in'" in text) or ("’" in text and "in’" in text):
            _free_closing_quote(tokens)
        if "wont" in text:
            _rejoin_wont(tokens)
        if len(tokens) > 2 and tokens[1] == "." and self._is_list_number(tokens[0], text):
            tokens[:2] = [tokens[0] + "."]
        if tokens and tokens[-1] not in _STOPS:
            _free_last_stop(tokens)
        return tokens

    def tokenise_all(self, texts: Sequence[str]) -> list[list[str]]:
        """`tokenise` on each. A learned segmenter takes them as one batch."""
        return list(map(self.tokenise, texts))

    def sentences_on_lines(self, texts: Sequence[str], line: int, source: str) -> list[Sentence]:
        """`sentence` on each of some lines, the first of which is at `line` of its source."""
        lines = enumerate(zip(texts, self.tokenise_all(texts), strict=True), line)
        return [
            self.sentence(text, 0, number, source)
            if may_be_broken(text)
            else Sentence(tokens, text, 0, number, source)
            for number, (text, tokens) in lines
        ]

    def sentence(
        self, text: str, start: int = 0, line: int = 1, source: str = "<text>"
    ) -> Sentence:
        """One sentence, which is at `start` and `line` of its source. Broken words are mended."""
        has_no_hyphen = "-" not in text and text.isascii()  # quicker than a call
        if (
            not has_no_hyphen
            and may_be_broken(text)
            and (mended := self._hyphenation.mended(text, start))
        ):
            sentence = Sentence(self.tokenise(mended.text), mended.text, start, line, source)
            sentence.places = mended.places(sentence.spans_in_text() or ())
            return sentence
        return Sentence(self.tokenise(text), text, start, line, source)

    def split(self, text: str, *, paragraphs: bool = False, html: bool = False) -> list[Sentence]:
        """The sentences of running prose, with offsets into `text`.

        With `paragraphs`, each line is one. With `html`, tags and entities are taken out.
        """
        if html:
            from treefold._text.markup import html_passages

            return list(self.split_passages(html_passages(text), text, paragraphs=paragraphs))
        return self.sentences_at(text, self.spans(text, paragraphs=paragraphs))

    def split_all(
        self, texts: Sequence[str], *, paragraphs: bool = False, html: bool = False
    ) -> list[list[Sentence]]:
        """`split` on each. A learned segmenter takes them as one batch."""
        return [self.split(text, paragraphs=paragraphs, html=html) for text in texts]

    def spans(
        self, text: str, *, paragraphs: bool = False, complete: bool = True
    ) -> list[tuple[int, int]]:
        """As the splitter's `spans`. With `paragraphs`, no sentence runs past a line's end."""
        if not paragraphs:
            return self.splitter.spans(text, complete=complete)
        return [
            (line.start() + start, line.start() + end)
            for line in _LINE.finditer(text)
            for start, end in self.splitter.spans(
                line[0], complete=complete or line.end() < len(text)
            )
        ]

    def split_passages(
        self,
        passages: Iterable[Passage],
        document: str,
        source: str = "<text>",
        *,
        paragraphs: bool = False,
    ) -> Iterator[Sentence]:
        """The sentences of a document's passages, with offsets and lines in that document."""
        line, counted = 1, 0
        for passage in passages:
            spans = self.spans(passage.text_to_split, paragraphs=paragraphs)
            for sentence in self.sentences_at(passage.text, spans):
                places = passage.places(sentence.offsets or ())
                start = places[0][0] if places else counted
                line += document.count("\n", counted, start)
                counted = start
                yield Sentence(sentence.tokens, sentence.text, start, line, source, places=places)

    def sentences_at(
        self,
        text: str,
        spans: Iterable[tuple[int, int]],
        offset: int = 0,
        line: int = 1,
        source: str = "<text>",
    ) -> list[Sentence]:
        """Tokenise spans of a text that starts at `offset` and `line` of its source."""
        sentences = []
        counted = 0
        # One search of the whole text spares most sentences a search for broken words.
        hyphens = iter(hyphens_before_spaces(text))
        hyphen = next(hyphens, len(text))
        for start, end in spans:
            line += text.count("\n", counted, start)
            counted = start
            own = text[start:end]
            if hyphen >= end:
                sentences.append(Sentence(self.tokenise(own), own, offset + start, line, source))
            else:
                sentences.append(self.sentence(own, offset + start, line, source))
                while hyphen < end:
                    hyphen = next(hyphens, len(text))
        return sentences

    def _with_unlisted_abbreviations(self, text: str) -> list[str]:
        cased = is_cased(text, 0, len(text))
        tokens: list[str] = []
        cut: tuple[str, ...] = ()
        for word in text.split():
            if (
                len(cut) > 1
                and cut[-1] == "."
                and self._stops.keeps_stop(fold(cut[-2]), word, cased)
            ):
                tokens[-2:] = [cut[-2] + "."]
            cut = self._words[word]
            tokens += cut
        return tokens

    def _is_list_number(self, token: str, text: str) -> bool:
        return (
            self._numbers_items
            and len(token) <= 2
            and token.isdigit()
            and text.lstrip().startswith(token + ".")
        )


def _free_closing_quote(tokens: list[str]) -> None:
    """In `'a tall Martin' he said`, the apostrophe is needed to close the quotation."""
    folded = list(map(fold, tokens))
    if folded.count("'") % 2 == 0:
        return
    for index in range(len(tokens) - 1, folded.index("'"), -1):
        stem = folded[index][:-1]
        if folded[index].endswith("in'") and stem.lower() not in cues.SURELY_DROPPED:
            later = folded[index:].count("'")
            if later == 0 or (later % 2 == 0 and stem.istitle()):
                tokens[index : index + 1] = cut_like(tokens[index], [stem, "'"])
            return


def _rejoin_wont(tokens: list[str]) -> None:
    """In `is wont to` and `his wont`, the word has lost no apostrophe."""
    for index in range(len(tokens) - 2, 0, -1):
        if tokens[index : index + 2] == ["wo", "nt"] and (
            tokens[index - 1] in cues.BEFORE_WONT or tokens[index + 2 : index + 3] == ["to"]
        ):
            tokens[index : index + 2] = ["wont"]


def _free_last_stop(tokens: list[str]) -> None:
    """An abbreviation that ends a sentence gives up its full stop, as in the treebanks."""
    for index in range(len(tokens) - 1, max(-1, len(tokens) - 2 - _MOST_CLOSERS), -1):
        folded = fold(tokens[index])
        if folded.endswith(".") and folded[-2:-1].isalpha():
            tokens[index : index + 1] = cut_like(tokens[index], [folded[:-1], "."])
        if folded not in _CLOSERS:
            return
