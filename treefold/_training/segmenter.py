"""Learning a segmenter from a treebank's own tokens, where its script has no spaces."""

import random
import string
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

from treefold_export.segmenter.graph import export_segmenter
from treefold_reference.checkpoint import checkpoint_path
from treefold_reference.segmenter.training import FROM_TREEBANK, SegmentedText, train_segmenter
from treefold_trees.model.file import ModelFile
from treefold_trees.model.progress import Progress
from treefold_trees.settings.segmenter import SEGMENTATION, SegmentationSettings
from treefold_trees.words.scripts import unspaced_scripts

_SHUFFLES = 3  # each gives a sentence other neighbours, and may write it another way
_MOST_SENTENCES = 5  # of a text
_STRAY_GAP_SHARE = 0.01  # of tokens, so that a space or a wrapped line need not end a sentence
_STOPS = (".", "?", "!")
# A treebank's words come in plain spelling. Raw text has them in any of these ways.
_WIDE_MARKS = {ord(c): ord(c) + 0xFEE0 for c in string.punctuation} | {ord("."): ord("。")}
_WIDE = {ord(c): ord(c) + 0xFEE0 for c in string.ascii_letters + string.digits} | _WIDE_MARKS
_TECHNICAL = _WIDE | {ord("."): ord("．"), ord("、"): ord("，")}
_STYLES: list[dict[int, int]] = [{}, _WIDE_MARKS, _WIDE_MARKS, _WIDE, _TECHNICAL]
_WHOLE_TOKENS = {"...": ("…", "..."), "--": ("—", "―"), '"': ("“", "”", '"')}


def learn_segmenter(
    sentences: Sequence[Sequence[str]],
    model: ModelFile,
    seed: int,
    checkpoints: Path | None,
    progress: Progress,
) -> None:
    """Give the model a segmenter, if the sentences are written without spaces."""
    if scripts := unspaced_scripts(chain.from_iterable(sentences)):
        checkpoint = checkpoint_path(checkpoints, "segmenter")
        texts = _raw_texts(sentences, random.Random(seed))
        train_segmenter(texts, model, FROM_TREEBANK, seed, checkpoint, progress)
        model.add_settings(SEGMENTATION, SegmentationSettings(scripts=scripts))
        export_segmenter(model)


def _raw_texts(sentences: Sequence[Sequence[str]], rng: random.Random) -> Iterator[SegmentedText]:
    for _ in range(_SHUFFLES):
        shuffled = rng.sample(sentences, len(sentences))
        while shuffled:
            count = min(len(shuffled), rng.randint(1, _MOST_SENTENCES))
            yield _written([shuffled.pop() for _ in range(count)], rng)


def _written(sentences: Sequence[Sequence[str]], rng: random.Random) -> SegmentedText:
    style, text, offsets = rng.choice(_STYLES), "", []
    for *words, last in sentences:
        if last == "." and rng.random() < 0.1:  # a treebank may have few questions or exclamations
            last = rng.choice(_STOPS)
        spans, before = [], ""
        for word in (*words, last):
            if before and rng.random() < _STRAY_GAP_SHARE:
                text += rng.choice(" \n")
            elif (before[-1:] + word[0]).isascii() and before[-1:].isalpha() and word[0].isalpha():
                text += " "
            written = _spelt(word, style, rng)
            spans.append((len(text), len(text) + len(written)))
            text, before = text + written, word
        offsets.append(spans)
        has_stop = any(word in _STOPS for word in (*words[-1:], last))
        text += rng.choice(("", "", "", " ", "\n") if has_stop else (" ", "\n", "\n"))
    return SegmentedText(text, offsets)


def _spelt(word: str, style: dict[int, int], rng: random.Random) -> str:
    if word in _WHOLE_TOKENS:
        return rng.choice(_WHOLE_TOKENS[word])
    if len(word) > 1 and "." in word:  # a decimal point is never written as a full stop
        return word
    return word.translate(style)
