"""Between the user's sentences and an engine: batches, limits, and a result for every input."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from treefold._models.families import Family
from treefold._parse import Parsed
from treefold_trees.model.engine import Batch, Engine
from treefold_trees.tree import ROOT, Span, Tree
from treefold_trees.tree_batch import Analysis, TreeBatch
from treefold_trees.words.spelling import Spelling

if TYPE_CHECKING:
    from treefold._text.sentence import Sentence

MAX_TOKENS = 20_000
MAX_DEPTH = 499  # nested brackets; NLTK reads no more
REFUSED = "refused"  # the detail that says which limit a sentence passed
CHARACTERS_A_TOKEN = 5  # roughly, with its space

_NO_TAG = "X"

Item = TypeVar("Item")
Answer = tuple[Parsed, int]  # a sentence's batch, and the index of its best tree there


class Request(NamedTuple):
    tokens: Sequence[str]
    tags: Sequence[str] | None = None
    constraints: Sequence[Span] = ()
    origin: "Sentence | None" = None


@dataclass(frozen=True)
class Answerer:
    """An engine with its options settled."""

    family: Family
    engine: Engine
    options: Mapping[str, Any]
    spell: Spelling
    check_tags: Callable[[Iterable[Sequence[str]]], None]

    def __call__(self, requests: Sequence[Request]) -> list[Answer]:
        if requests and all(map(_is_ordinary, requests)):
            return self._parse(requests)
        answers: dict[int, Answer] = {}
        untagged: list[int] = []
        tagged: list[int] = []
        for place, request in enumerate(requests):
            length = len(request.tokens)
            if length > MAX_TOKENS:
                cause = f"the sentence has {length:,} tokens and the limit is {MAX_TOKENS:,}"
                answers[place] = self._flat(request, cause)
            elif length == 0:
                answers[place] = self._flat(request, None)
            elif request.tags is None:
                untagged.append(place)
            else:
                tagged.append(place)
        for places in (untagged, tagged):
            if places:
                answers.update(zip(places, self._parse([requests[i] for i in places]), strict=True))
        return [answers[place] for place in range(len(requests))]

    def _parse(self, requests: Sequence[Request]) -> list[Answer]:
        tokens, tags, constraints, origins = map(list, zip(*requests, strict=True))
        if tags[0] is not None:
            self.check_tags(tags)
        batch = Batch(
            self.spell(tokens),
            None if tags[0] is None else tags,
            constraints if any(constraints) else None,
        )
        parsed = Parsed(self.engine.parse(batch, self.options), tokens, origins)
        answers = [(parsed, index) for index in parsed.best()]
        for sentence in _too_deep(parsed.trees):
            cause = f"the sentence's tree is deeper than the limit of {MAX_DEPTH} levels"
            answers[sentence] = self._flat(requests[sentence], cause)
        return answers

    def _flat(self, request: Request, cause: str | None) -> Answer:
        tags = request.tags or [_NO_TAG] * len(request.tokens)
        details = dict(self.family.flat_details(tags)) if self.family.flat_details else {}
        leaves = [
            Tree(tag, word=token, position=position)
            for position, (tag, token) in enumerate(zip(tags, request.tokens, strict=True))
        ]
        if cause is None:
            analysis = Analysis(Tree(ROOT), 0.0, False, details)
        else:
            analysis = Analysis(Tree(ROOT, leaves), -math.inf, True, {**details, REFUSED: cause})
        return Parsed.alone([analysis], request.origin), 0


def refusal(answer: Answer) -> str | None:
    """Which limit the sentence passed, if it got a flat tree for that reason."""
    parsed, index = answer
    causes = parsed.trees.details.get(REFUSED)
    return causes[index] if causes else None


def _is_ordinary(request: Request) -> bool:
    return request.tags is None and 0 < len(request.tokens) <= MAX_TOKENS


def _too_deep(trees: TreeBatch) -> Iterator[int]:
    """The sentences that have a tree over the limit."""
    offsets = trees.phrase_offsets
    for index in np.flatnonzero(offsets[1:] - offsets[:-1] >= MAX_DEPTH):
        own = slice(offsets[index], offsets[index + 1])
        closing = np.bincount(trees.ends[own])
        opening = np.bincount(trees.starts[own], minlength=len(closing))
        phrases_above = np.cumsum(opening - closing)
        if phrases_above.max() + 1 > MAX_DEPTH:  # the tag has a bracket too
            yield int(trees.sentences[index])


def batches(
    items: Iterable[Item],
    length: Callable[[Item], int],
    budgets: Iterator[int],
    most: int | None = None,
) -> Iterator[list[Item]]:
    """Runs of at most `most` items, each ending with the item that uses up its token budget.

    If `items` raises an error, those that came before it are delivered first.
    """
    batch: list[Item] = []
    room = next(budgets)
    try:
        for item in items:
            batch.append(item)
            room -= length(item) or 1
            if room <= 0 or len(batch) == most:
                full, batch = batch, []
                room = next(budgets)
                yield full
    except Exception:
        if batch:
            yield batch
        raise
    if batch:
        yield batch
