"""Checking the sentences, tags, constraints and texts that callers of the API give."""

import reprlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from operator import index
from typing import Any

from treefold._engine.batching import Request
from treefold._engine.loaded import LoadedModel
from treefold._text.sentence import Sentence
from treefold_trees.errors import InputError
from treefold_trees.tree import Span

# A sentence as a string or as tokens, its tags, and its constraints, which are not yet checked.
Given = tuple[str | Sequence[str], Sequence[str] | None, Any]

_MISSING = object()


def given(sentence: Any, tags: Any, constraints: Any) -> Given:
    """Lists are copied, since a lazy result must not change when the caller reuses one."""
    if not isinstance(sentence, str):
        sentence = _strings(sentence, "a sentence is a string or a list of strings")
    if tags is not None:
        tags = _strings(tags, "a sentence's tags are a list of strings")
    return sentence, tags, constraints


def in_step(sentences: Iterable[Any], tags: Any, constraints: Any) -> Iterator[Given]:
    """Each sentence with its own item of `tags` and of `constraints`, where those are given."""
    all_tags = repeat(None) if tags is None else iter(tags)
    all_constraints = repeat(None) if constraints is None else iter(constraints)
    for number, sentence in enumerate(sentences, 1):
        its_tags, its_constraints = next(all_tags, _MISSING), next(all_constraints, _MISSING)
        if its_tags is _MISSING or its_constraints is _MISSING:
            name = "tags" if its_tags is _MISSING else "constraints"
            raise InputError(f"sentence {number}: {name} has fewer items than there are sentences")
        try:
            item = given(sentence, its_tags, its_constraints)
        except InputError as error:
            raise InputError(f"sentence {number}: {error}") from None
        yield item
    if tags is not None and next(all_tags, _MISSING) is not _MISSING:
        raise InputError("tags has more items than there are sentences")
    if constraints is not None and next(all_constraints, _MISSING) is not _MISSING:
        raise InputError("constraints has more items than there are sentences")


def checked_texts(texts: Iterable[Any]) -> Iterator[str]:
    for number, text in enumerate(texts, 1):
        if not isinstance(text, str):
            cause = f"a text must be a string, not {reprlib.repr(text)}"
            raise InputError(f"text {number}: {cause}; give '' for one that is missing")
        yield text


def requests_of(items: Sequence[Given | Request], model: LoadedModel) -> Iterator[Request]:
    """The strings are tokenised together, since a learned segmenter is slow on one at a time."""
    strings = [item[0] for item in items if isinstance(item[0], str)]
    origins = iter(model.tokeniser.sentences_on_lines(strings, 1, "<text>") if strings else ())
    for item in items:
        if isinstance(item, Request):
            yield item
        else:
            yield _request(item, next(origins) if isinstance(item[0], str) else None, model)


def _request(item: Given, origin: Sentence | None, model: LoadedModel) -> Request:
    sentence, tags, constraints = item
    tokens = sentence if origin is None else origin.tokens
    if tags is not None and len(tags) != len(tokens):
        raise InputError(f"{len(tags)} tags for the {len(tokens)} tokens {reprlib.repr(tokens)}")
    spans = () if constraints is None else _spans(constraints, len(tokens))
    if spans and model.family.needs_nested_constraints:
        _check_nested(spans)
    return Request(tokens, tags, spans, origin)


def _strings(items: Any, rule: str) -> list[str]:
    if not isinstance(items, str | bytes):
        try:
            strings = list(items)
            "".join(strings)  # the quickest check that all are strings
        except TypeError:
            pass
        else:
            return strings
    raise InputError(f"{rule}, not {reprlib.repr(items)}")


def _spans(constraints: Any, length: int) -> list[Span]:
    try:
        spans = [(index(start), index(end)) for start, end in constraints]
    except (TypeError, ValueError):
        shown = reprlib.repr(constraints)
        raise InputError(f"constraints are a list of (start, end) pairs, not {shown}") from None
    for start, end in spans:
        if not 0 <= start < end <= length:
            raise InputError(f"the constraint ({start}, {end}) is not a span of {length} tokens")
    return spans


def _check_nested(spans: Sequence[Span]) -> None:
    holding: list[Span] = []
    for span in sorted(spans, key=lambda span: (span[0], -span[1])):
        while holding and holding[-1][1] <= span[0]:
            holding.pop()
        if holding and holding[-1][1] < span[1]:
            raise InputError(
                f"the constraints {holding[-1]} and {span} cross, so no tree can have both"
            )
        holding.append(span)
