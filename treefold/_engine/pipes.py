"""Streams of sentences or texts to streams of parses, in batches that workers can share."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import chain, islice, repeat
from typing import Any

from treefold._engine.batching import CHARACTERS_A_TOKEN, Answer, Request, batches, refusal
from treefold._engine.loaded import LoadedModel
from treefold._engine.requests import Given, requests_of
from treefold._models.options import check_count
from treefold._parallel.workers import ordered_map
from treefold._parse import Parse
from treefold_trees.errors import InputError


@dataclass(frozen=True)
class Pipe:
    """One call's settings. `batch_size` is the most sentences, or texts, in a batch."""

    model: LoadedModel
    options: Mapping[str, Any]
    jobs: int
    batch_size: int | None = None
    paragraphs: bool = False
    html: bool = False

    def __post_init__(self) -> None:
        # A mistake shows now, not at the first result.
        self.model.settled(self.options)
        check_count("jobs", self.jobs)
        if self.batch_size is not None:
            check_count("batch_size", self.batch_size)

    def sentences(self, items: Iterable[Given | Request]) -> Iterator[Parse]:
        number = 0
        work = self._batches(items, _sentence_length)
        with closing(ordered_map(self._answer_sentences, work, self.jobs)) as results:
            for answers, fault in results:
                for answer in answers:
                    number += 1
                    if cause := refusal(answer):
                        _warn_of_flat_tree(f"sentence {number}", cause)
                    yield Parse(*answer)
                if fault:
                    raise InputError(f"sentence {number + 1}: {fault}")

    def text(self, text: str) -> list[Parse]:
        """The workers share the sentences of this one text."""
        [text] = self._noticing_html([text])
        return list(self.sentences(self._requests([text])[0]))

    def texts(self, texts: Iterable[str]) -> Iterator[list[Parse]]:
        """The workers get whole texts, so that they share the splitting too."""
        work = self._batches(self._noticing_html(texts), _text_length)
        with closing(ordered_map(self._answer_texts, work, self.jobs)) as results:
            for text_number, answers in enumerate(chain.from_iterable(results), 1):
                for number, answer in enumerate(answers, 1):
                    if cause := refusal(answer):
                        _warn_of_flat_tree(f"text {text_number}, sentence {number}", cause)
                yield [Parse(*answer) for answer in answers]

    def _batches(self, items: Iterable[Any], length: Callable[[Any], int]) -> Iterator[list[Any]]:
        return batches(items, length, repeat(self.model.batch_tokens), self.batch_size)

    def _requests(self, texts: Sequence[str]) -> list[list[Request]]:
        by_text = self.model.tokeniser.split_all(texts, paragraphs=self.paragraphs, html=self.html)
        return [[Request(each.tokens, origin=each) for each in own] for own in by_text]

    def _noticing_html(self, texts: Iterable[str]) -> Iterator[str]:
        from treefold._text.markup import holds_html

        is_known = self.html
        for number, text in enumerate(texts, 1):
            if not is_known and holds_html(text):
                is_known = True
                warnings.warn(f"text {number} holds HTML; html=True takes it out", stacklevel=2)
            yield text

    def _answer_sentences(
        self, items: Sequence[Given | Request]
    ) -> tuple[list[Answer], InputError | None]:
        """The answers up to the first faulty sentence, and its fault."""
        requests, fault = [], None
        try:
            for request in requests_of(items, self.model):
                requests.append(request)
        except InputError as error:
            fault = error
        return self.model.answerer(self.options)(requests), fault

    def _answer_texts(self, texts: Sequence[str]) -> list[list[Answer]]:
        by_text = self._requests(texts)
        # One long text can fill many of the engine's batches.
        budgets = repeat(self.model.batch_tokens)
        work = batches(chain.from_iterable(by_text), _sentence_length, budgets)
        answers = chain.from_iterable(map(self.model.answerer(self.options), work))
        return [list(islice(answers, len(requests))) for requests in by_text]


def _warn_of_flat_tree(place: str, cause: str) -> None:
    warnings.warn(f"{place}: {cause}; it gets a flat tree", stacklevel=3)


def _sentence_length(item: Given | Request) -> int:
    sentence = item[0]
    return len(sentence) // CHARACTERS_A_TOKEN if isinstance(sentence, str) else len(sentence)


def _text_length(text: str) -> int:
    # On the high side, or most runs of texts would leave a small second batch over.
    return len(text) // (CHARACTERS_A_TOKEN - 1)
