from collections import Counter

import numpy as np
import pytest

from treefold_reference.neural.training_data import (
    Example,
    Schedule,
    TrainingData,
    read_shard,
    write_shard,
)


def made(name, count):
    return [
        Example([f"{name}{i}"] * (1 + i % 7), ["X"] * (1 + i % 7), [(0, 1, "é")], [(0, 1, 80)])
        for i in range(count)
    ]


@pytest.mark.parametrize("size", [None, len])
def test_a_pass_has_each_taught_example_once_and_each_gold_one_as_often_as_asked(tmp_path, size):
    shards = [tmp_path / f"{number}.json" for number in range(9)]
    for number, path in enumerate(shards):
        write_shard(path, made(f"taught{number}-", 30))
    schedule = Schedule(iterations=2, batch_tokens=40, round_tokens=400, gold_repeats=2)
    data = TrainingData(made("gold", 50), shards, schedule, 0)
    rounds = [
        data.batches(number, np.random.default_rng(number), size)
        for number in range(data.rounds // 2)
    ]
    seen = Counter(each.words[0] for batches in rounds for batch in batches for each in batch)
    assert len(seen) == 50 + 9 * 30
    assert all(count == 1 + word.startswith("gold") for word, count in seen.items())
    tokens = [[sum(len(each.words) for each in batch) for batch in batches] for batches in rounds]
    assert max(map(sum, tokens)) < 500
    assert all(25 < count < 55 for counts in tokens for count in counts)


def test_a_shard_reads_back_as_it_was_written(tmp_path):
    write_shard(tmp_path / "shard.json", made('"\\', 10))
    assert read_shard(tmp_path / "shard.json") == made('"\\', 10)
