"""The training loop of every network."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeVar

import numpy as np

from treefold_reference.checkpoint import load_checkpoint, save_checkpoint
from treefold_reference.neural.network import Pass
from treefold_reference.neural.optimiser import Optimiser

Batch = TypeVar("Batch")


@dataclass(frozen=True, kw_only=True)
class Rates:
    learning_rate: float
    hidden_rate_factor: float | None  # for Muon on hidden layers; without it they follow Adam
    table_rate_factor: float
    weight_decay: float
    warm_up: float = 0.02  # the share of training over which the learning rate rises


class ExternalOptimiser(Protocol):
    """Parameters that another library keeps, and that learn in step with ours."""

    def step(self, share_of_rate: float) -> None: ...

    def state(self) -> dict[str, np.ndarray]: ...

    def restore(self, state: Mapping[str, np.ndarray]) -> None: ...


def fit(
    parameters: Mapping[str, np.ndarray],
    tables: Collection[str],
    rates: Rates,
    *,
    rounds: int,
    batches: Callable[[int, np.random.Generator], Sequence[Batch]],
    learn: Callable[[Batch, np.random.Generator], Pass],
    seed: int,
    checkpoint: Path | None,
    report: Callable[[int, int, int, float], None],
    external_optimiser: ExternalOptimiser | None = None,
) -> None:
    """Update `parameters` in place, over rounds of about equal size.

    The learning rate rises briefly, then falls to zero. Each round ends with a checkpoint, and a
    resumed run ends exactly as an undisturbed one. After each step, `report` gets the round's
    number from 0, its steps so far, its steps in all, and its loss so far.
    """
    optimiser = Optimiser(parameters, rates.weight_decay)
    state = {**parameters, **{f"{name}/moments": m for name, m in optimiser.moments.items()}}
    first_round = 0
    if saved := load_checkpoint(checkpoint):
        first_round, optimiser.steps = saved["counters"].tolist()
        for name, array in state.items():
            array[...] = saved[name]
        if external_optimiser:
            external_optimiser.restore(saved)
    for number in range(first_round, rounds):
        rng = np.random.default_rng([seed, number])
        work, loss = batches(number, rng), 0.0
        for done, batch in enumerate(work, 1):
            result = learn(batch, rng)
            loss += result.loss
            optimiser.steps += 1
            share = (number * len(work) + done) / (rounds * len(work) + 1)
            share_of_rate = min(share / rates.warm_up, 1 - share)
            _update(optimiser, result, tables, rates, rates.learning_rate * share_of_rate)
            if external_optimiser:
                external_optimiser.step(share_of_rate)
            if done == len(work):
                external = external_optimiser.state() if external_optimiser and checkpoint else {}
                counters = [number + 1, optimiser.steps]
                save_checkpoint(checkpoint, {**state, **external, "counters": counters})
            report(number, done, len(work), loss)


def _update(
    optimiser: Optimiser, result: Pass, tables: Collection[str], rates: Rates, rate: float
) -> None:
    for name, (rows, gradient) in result.gradients.items():
        if rates.hidden_rate_factor and name.removesuffix("/weights") in result.activations:
            optimiser.muon(name, gradient, rate * rates.hidden_rate_factor)
        else:
            factor = rates.table_rate_factor if name in tables else 1
            optimiser.adam(name, rows, gradient, rate * factor)
