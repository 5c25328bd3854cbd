"""Telling whether shards that another version wrote hold all of their input file.

That version may have had another model, and may have cut shards, sentences and tokens at other
places. So only letters and digits are compared: the shards must end as the file does, and that
ending must occur as often in both, or a repetitive file would seem to end early.
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from treefold._corpus.pipeline import Pipeline
from treefold._input.formats import sentences_of
from treefold_trees.words.escaping import unescape
from treefold_trees.words.spelling import plain

_ENDING_LETTERS = 40
_NOT_LETTERS = re.compile(r"[\W_]+")
_PENN_WORD = re.compile(r"\([^\s()]+ ([^\s()]+) ?\)")
_AUTO_WORD = re.compile(r"\(<L \S+ \S+ \S+ (\S+) ")
_CONLLU_WORD = re.compile(r"^\d+\t([^\t]*)\t", re.MULTILINE)

# For each output format, a shard's text to the words of each tree.
_WORDS: dict[str, Callable[[str], Iterable[Sequence[str]]]] = {
    "penn": lambda text: (_escaped(_PENN_WORD, line.split("\t")[0]) for line in text.split("\n")),
    "pretty": lambda text: (_escaped(_PENN_WORD, tree) for tree in text.split("\n\n")),
    "jsonl": lambda text: (json.loads(line)["tokens"] for line in text.split("\n") if line),
    "auto": lambda text: (_escaped(_AUTO_WORD, line) for line in text.split("\n")),
    "deps": lambda text: (_escaped(_CONLLU_WORD, block) for block in text.split("\n\n")),
}
# CCG dependencies leave words out, so there sentences are counted: each has one such line.
_SENTENCE_LINES = {
    "deps": re.compile(r"^\n", re.MULTILINE),
    "parg": re.compile(r"^<s id=", re.MULTILINE),
}


class Coverage(NamedTuple):
    is_whole: bool
    has_as_many_sentences: bool


class _Summary(NamedTuple):
    sentences: int
    endings: int
    last_letters: str


def coverage(pipeline: Pipeline, file: Path, shards: Sequence[Path]) -> Coverage:
    """`shards` are in order, with none missing between them."""
    model, output = pipeline.model, pipeline.output_format
    given = (
        sentence.tokens
        for _, task in pipeline.tasks([file])
        for sentence in sentences_of(task.chunk, model.tokeniser)
    )
    if not shards:
        is_empty = not any(given)
        return Coverage(is_empty, is_empty)
    # These formats write a sentence again for each of its trees.
    repeats = model.options.get("nbest", 1) > 1 and output not in ("penn", "jsonl")
    if output in model.family.writers and output in _SENTENCE_LINES:
        count = sum(len(_SENTENCE_LINES[output].findall(_text(shard))) for shard in shards)
        agrees = not repeats and count == sum(1 for _ in given)
        return Coverage(agrees, agrees)

    def written(shards: Sequence[Path]) -> Iterator[str]:
        return _letters((each for s in shards for each in _WORDS[output](_text(s))), repeats)

    try:
        ending = "".join(written(shards[-2:]))[-_ENDING_LETTERS:]
        found = _summary(written(shards), ending)
    except (json.JSONDecodeError, KeyError):  # someone has edited a shard
        return Coverage(False, False)
    wanted = _summary(_letters(given, repeats), ending)
    is_whole = (wanted.endings, wanted.last_letters) == (found.endings, found.last_letters)
    return Coverage(is_whole, wanted.sentences == found.sentences)


def _escaped(word: re.Pattern[str], tree: str) -> list[str]:
    return list(map(unescape, word.findall(tree)))


def _text(shard: Path) -> str:
    return shard.read_bytes().decode(errors="replace")


def _letters(sentences: Iterable[Sequence[str]], drop_repeats: bool) -> Iterator[str]:
    texts = (_NOT_LETTERS.sub("", plain(" ".join(words))) for words in sentences if words)
    return (text for text, _ in groupby(texts)) if drop_repeats else texts


def _summary(sentences: Iterable[str], ending: str) -> _Summary:
    occurrence = re.compile(f"(?={ending})")  # overlapping ones count too
    count = endings = 0
    recent = ""
    for letters in sentences:
        # An occurrence may begin in the earlier sentences, but must end in this one.
        first = max(0, len(recent) - len(ending) + 1)
        recent += letters
        count += 1
        endings += len(occurrence.findall(recent, first))
        recent = recent[-_ENDING_LETTERS:]
    return _Summary(count, endings, recent)
