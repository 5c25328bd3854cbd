"""Training a segmenter on texts whose tokens and sentences are known."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from treefold_reference.neural.convolutional_training import ConvolutionalLayers
from treefold_reference.neural.forms import Vocabularies, count_form
from treefold_reference.neural.learners import Recipe
from treefold_reference.neural.losses import softmax_loss
from treefold_reference.neural.network import Forward, Network, Pass
from treefold_reference.neural.quantiser import Quantiser
from treefold_reference.neural.trainer import fit
from treefold_reference.segmenter.runs import HINTS, CharacterKinds, Run
from treefold_reference.segmenter.segmenter import CHOICES, TAGS
from treefold_trees.model.file import ModelFile
from treefold_trees.model.progress import Progress, silent
from treefold_trees.settings.encoders import (
    UNKNOWN,
    ConvolutionalSettings,
    EncoderLayer,
    Form,
    Hint,
)
from treefold_trees.settings.segmenter import LONGEST_TAIL, SEGMENTER, Gap, Start
from treefold_trees.tree import Span

_WIDTH = 48
_DILATIONS = (1, 2, 4, 8, 2, 1)  # they must add up to less than half of CONTEXT_TOKENS
_ENCODER = ConvolutionalSettings(
    forms=(Form("folded", 32, min_count=2), Form("last3", 12, min_count=20)),
    hints=tuple(Hint(name, 8) for name in HINTS),
    reach=max(_DILATIONS),
    layers=(
        EncoderLayer((0,), _WIDTH),
        *(EncoderLayer((-step, 0, step), _WIDTH, residual=True) for step in _DILATIONS),
    ),
    tags=TAGS,
)
FROM_RULES = Recipe(
    iterations=1,
    batch_tokens=3000,
    round_tokens=0,  # a round is a whole pass
    learning_rate=0.003,
    hidden_rate_factor=2.0,
    table_rate_factor=5.0,
    weight_decay=0.02,
    dropout=0.0,
    most_words=20_000,
)
# A treebank is small, so the network must be kept from learning it by heart.
FROM_TREEBANK = replace(
    FROM_RULES,
    iterations=5,
    batch_tokens=1500,
    weight_decay=0.05,
    dropout=0.1,
    form_dropout=0.2,
    rare_word_dropout=6.0,
)
_OUTPUT = f"{SEGMENTER}/output"
_CALIBRATION_BATCHES = 20
_FEWEST_BATCHES = 50  # a pass's; little text gets smaller batches
_CHOICE_NUMBERS = {choice: number for number, choice in enumerate(CHOICES)}


class SegmentedText(NamedTuple):
    text: str
    sentences: Sequence[Sequence[Span]]  # the character offsets of their tokens


def train_segmenter(
    texts: Iterable[SegmentedText],
    model: ModelFile,
    recipe: Recipe,
    seed: int = 0,
    checkpoint: Path | None = None,
    progress: Progress = silent,
) -> None:
    learner = SegmenterLearner(texts, recipe, seed)

    def report(number: int, done: int, steps: int, loss: float) -> None:
        permille = 1000 * (number * steps + done) // (recipe.iterations * steps)
        progress("segmenter", permille, 1000, f"loss {loss / done:.1f} a batch")

    fit(
        learner.network.parameters,
        learner.network.tables,
        recipe,
        rounds=recipe.iterations,
        batches=lambda _, rng: learner.batches(rng),
        learn=learner.learn,
        seed=seed,
        checkpoint=checkpoint,
        report=report,
    )
    learner.save(model)


class SegmenterLearner:
    """Millions of runs are held as numbers: each one's tag, and its place among the distinct."""

    def __init__(self, texts: Iterable[SegmentedText], recipe: Recipe, seed: int) -> None:
        self._recipe, self._kinds = recipe, CharacterKinds.of_unicode()
        distinct: dict[tuple[str, Gap], int] = {}
        numbers: list[int] = []
        tags = bytearray()
        for each in texts:
            runs = list(self._kinds.runs(each.text))
            numbers += [distinct.setdefault(run[1:], len(distinct)) for run in runs]
            tags.extend(_tags(runs, each.sentences))
        self._numbers, self._tags = np.array(numbers), np.frombuffer(tags, np.uint8)

        runs = [Run(0, *each) for each in distinct]
        words: Counter[str] = Counter()
        for run, count in zip(runs, np.bincount(self._numbers).tolist(), strict=True):
            words[run.text] += count
        counts = [count_form(words, form, recipe.most_words) for form in _ENCODER.forms]
        values = [*map(list, counts), *HINTS.values()]
        self._vocabularies = Vocabularies(_ENCODER.forms, _ENCODER.hints, values)
        self._rows = self._vocabularies.rows([run.text for run in runs], self._kinds.hints(runs))
        rarity = recipe.rare_word_dropout
        self._hidden_share = rarity / (rarity + np.array([1, *counts[0].values()]))
        self._opens_paragraph = np.array([run.gap == Gap.PARAGRAPH for run in runs])

        self.network = Network(np.random.default_rng(seed))
        self._layers = ConvolutionalLayers(
            self.network, SEGMENTER, _ENCODER, list(map(len, values))
        )
        self.network.add_layer(_OUTPUT, self._layers.names[-1:], len(TAGS))

    def batches(self, rng: np.random.Generator) -> list[np.ndarray]:
        """Each has the places of the runs of some whole paragraphs."""
        total = len(self._numbers)
        starts = np.flatnonzero(self._opens_paragraph[self._numbers])
        paragraphs = np.split(np.arange(total, dtype=np.int32), starts[1:])
        count = min(len(paragraphs), max(_FEWEST_BATCHES, total // self._recipe.batch_tokens))
        shares = np.array_split(rng.permutation(len(paragraphs)), count)
        return [np.concatenate([paragraphs[place] for place in share]) for share in shares]

    def learn(self, batch: np.ndarray, rng: np.random.Generator | None) -> Pass:
        numbers, recipe = self._numbers[batch], self._recipe
        rows = self._rows[numbers]
        if rng is not None:
            is_hidden = rng.random(len(rows)) < self._hidden_share[rows[:, 0]]
            rows[is_hidden, : len(_ENCODER.forms)] = UNKNOWN
        paragraphs = np.pad(self._opens_paragraph[numbers].cumsum(), _ENCODER.reach)
        steps = np.arange(-_ENCODER.reach, _ENCODER.reach + 1)
        nearby = np.lib.stride_tricks.sliding_window_view(paragraphs, len(steps))
        is_inside = nearby == nearby[:, [_ENCODER.reach]]
        neighbours = (np.arange(1, len(rows) + 1)[:, None] + steps) * is_inside
        forward = Forward(self.network.parameters, rng)
        encoding = self._layers.encode(
            forward, rows, neighbours, recipe.form_dropout, recipe.dropout
        )
        scores = forward.affine(_OUTPUT, [encoding], skip=1)
        return forward.finish(softmax_loss(scores, self._tags[batch].astype(np.intp)))

    def save(self, model: ModelFile) -> None:
        """Round everything to integers, on scales that fit a sample of the texts."""
        sample = self.batches(np.random.default_rng(0))[:_CALIBRATION_BATCHES]
        passes = [self.learn(batch, None) for batch in sample]
        Quantiser.calibrated(self.network, passes, model).everything()
        model.add_settings(SEGMENTER, _ENCODER)
        self._vocabularies.save(model, SEGMENTER)
        self._kinds.save(model)


def _tags(runs: Sequence[Run], sentences: Sequence[Sequence[Span]]) -> Iterator[int]:
    """A token that starts inside a run, and is not its short tail, cannot be learned."""
    starts = {start: Start.TOKEN for tokens in sentences for start, _ in tokens}
    starts |= {tokens[0][0]: Start.SENTENCE for tokens in sentences}
    inner = starts.keys() - {run.start for run in runs}
    # By where each would end.
    tails = {start + tail: tail for start in inner for tail in range(1, LONGEST_TAIL + 1)}
    for start, text, _ in runs:
        tail = tails.get(start + len(text), 0)
        yield _CHOICE_NUMBERS[starts.get(start, Start.NOTHING), tail if tail < len(text) else 0]
