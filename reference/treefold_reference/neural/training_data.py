"""What a network learns from: gold examples in memory, and a teacher's on disk."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import msgspec
import numpy as np

from treefold_trees.collector import collector_paused
from treefold_trees.errors import input_error
from treefold_trees.io.atomic import atomic_write

_FEWEST_BATCHES = 20  # a pass's; a small treebank gets smaller batches
_MOST_WORDS_COUNTED = 1_000_000


class Example(NamedTuple):
    words: Sequence[str]
    tags: Sequence[str]  # what the tagger is to give, one a word
    spans: Sequence[tuple[int, int, str]] = ()  # labelled; what they mean is up to the task
    soft_targets: Sequence[tuple[int, int, int]] = ()  # spans, with a probability in percent


def write_shard(path: Path, examples: Sequence[Example]) -> None:
    with atomic_write(path) as stream:
        stream.write(msgspec.json.encode(examples))


def read_shard(path: Path) -> list[Example]:
    try:
        with collector_paused():
            return msgspec.json.decode(path.read_bytes(), type=list[Example])
    except msgspec.DecodeError as error:
        raise input_error(
            path, None, f"these labels are damaged ({error}); delete the file"
        ) from error


@dataclass(frozen=True, kw_only=True)
class Schedule:
    iterations: int  # passes over all the examples
    batch_tokens: int
    round_tokens: int  # held in memory at once, and learned between two checkpoints
    gold_repeats: int = 1  # in each pass, where there are a teacher's examples too


class TrainingData:
    """Each pass is cut into rounds, and each round has its share of every kind of example."""

    def __init__(
        self, gold: Sequence[Example], shards: Sequence[Path], schedule: Schedule, seed: int
    ) -> None:
        self.gold, self._shards, self._seed = gold, shards, seed
        self._repeated = [*gold] * (schedule.gold_repeats if shards else 1)
        self.word_counts = Counter(chain.from_iterable(each.words for each in gold))
        tokens = sum(len(each.words) for each in self._repeated)
        for examples in map(read_shard, shards):
            tokens += sum(len(each.words) for each in examples)
            self.word_counts.update(chain.from_iterable(each.words for each in examples))
            if len(self.word_counts) > 2 * _MOST_WORDS_COUNTED:
                self.word_counts = Counter(dict(self.word_counts.most_common(_MOST_WORDS_COUNTED)))
        most_rounds = max(len(self._repeated), len(shards))
        self._rounds_a_pass = min(most_rounds, -(-tokens // schedule.round_tokens))
        self.rounds = schedule.iterations * self._rounds_a_pass
        self._batch_tokens = min(schedule.batch_tokens, max(1, tokens // _FEWEST_BATCHES))

    def batches(
        self,
        number: int,
        rng: np.random.Generator,
        size: Callable[[Sequence[str]], int] | None,
        augment: Callable[[list[Example], np.random.Generator], list[Example]] | None = None,
    ) -> list[list[Example]]:
        """A round's batches. With `size`, each has sentences of about one size, to save padding."""
        examples = self._round(number)
        examples = [examples[place] for place in rng.permutation(len(examples))]
        if augment:
            examples = augment(examples, rng)
        sized = [(size(each.words) if size else len(each.words), each) for each in examples]
        if size:
            sized.sort(key=lambda pair: pair[0])
        batches = list(self._fill(sized))
        return [batches[place] for place in rng.permutation(len(batches))]

    def _round(self, number: int) -> list[Example]:
        passes, part = divmod(number, self._rounds_a_pass)
        rng = np.random.default_rng([self._seed, 1, passes])
        gold, shards = (
            rng.permutation(len(each))[part :: self._rounds_a_pass]
            for each in (self._repeated, self._shards)
        )
        taught = chain.from_iterable(read_shard(self._shards[place]) for place in shards)
        return [*(self._repeated[place] for place in gold), *taught]

    def _fill(self, sized: Sequence[tuple[int, Example]]) -> Iterator[list[Example]]:
        total = sum(size for size, _ in sized)
        # Batches of even size leave no small one over, whose step would be mostly noise.
        share = total / max(1, round(total / self._batch_tokens))
        batch: list[Example] = []
        room = share
        for size, example in sized:
            batch.append(example)
            room -= size
            if room < 0.5:
                yield batch
                batch, room = [], max(room, -share / 2) + share
        if batch:
            yield batch
