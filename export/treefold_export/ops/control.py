"""Loops and branches. A body is a Python function, called once to build its subgraph."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import onnx
from onnx import helper

from treefold_export.ops.tensor import Tensor, constant


class Step(NamedTuple):
    goes_on: Tensor
    state: Sequence[Tensor]
    made: Sequence[Tensor] = ()  # each is joined to those of the other steps, on its first axis


def loop(starts: Tensor, state: Sequence[Tensor], body: Callable[..., Step]) -> list[Tensor]:
    """Call `body(*state)` while it goes on. The result is the last state, then what was made.

    A loop that makes something must take at least one step.
    """
    graph = starts.graph
    with graph.subgraph() as inner:
        inner.input.append(helper.make_tensor_value_info(f"{inner.name}_step", _type(np.int64), []))
        inner.input.append(helper.make_tensor_value_info(f"{inner.name}_going", _type(bool), []))
        own = [Tensor(graph, f"{inner.name}_state{i}", t.dtype) for i, t in enumerate(state)]
        inner.input.extend(map(_describe, own))
        step = body(*own)
        _return(inner, [step.goes_on, *step.state])
        # A Loop's own stacked outputs must have one shape in every step, so sequences do the job.
        for number, part in enumerate(step.made):
            so_far = f"{inner.name}_made{number}"
            longer = graph.op("SequenceInsert", so_far, part.name)
            for values, name in (inner.input, so_far), (inner.output, longer):
                values.append(helper.make_tensor_sequence_value_info(name, _type(part.dtype), None))
    empty = [graph.op("SequenceEmpty", dtype=_type(part.dtype)) for part in step.made]
    inputs = [each.name for each in state] + empty
    names = graph.op_with(len(inputs), "Loop", "", starts.name, *inputs, body=inner)
    names[len(state) :] = [graph.op("ConcatFromSequence", n, axis=0) for n in names[len(state) :]]
    results = zip(names, [*state, *step.made], strict=True)
    return [Tensor(graph, name, like.dtype) for name, like in results]


def when(
    condition: Tensor, then: Callable[[], Sequence[Tensor]], otherwise: Sequence[Tensor]
) -> list[Tensor]:
    graph = condition.graph
    with graph.subgraph() as first:
        _return(first, then())
    with graph.subgraph() as second:
        _return(second, otherwise)
    branches = {"then_branch": first, "else_branch": second}
    names = graph.op_with(len(otherwise), "If", condition.name, **branches)
    return [Tensor(graph, name, like.dtype) for name, like in zip(names, otherwise, strict=True)]


def always(value: Tensor) -> Tensor:
    return constant(value.graph, True, bool)


def in_blocks(bounds: Tensor, body: Callable[[Tensor, Tensor], Sequence[Tensor]]) -> list[Tensor]:
    """The results of `body(first, end)` for each two neighbours in `bounds`, joined."""
    last = bounds.size() - 1

    def step(block: Tensor) -> Step:
        following = block + 1
        return Step(following < last, [following], body(bounds.rows(block), bounds.rows(following)))

    return loop(always(bounds), [bounds.like(0)], step)[1:]


def block_bounds(offsets: Tensor, size: int) -> Tensor:
    """Where to cut some runs into blocks of about `size` items. There is at least one run."""
    return bounds_of(offsets[:-1] // size)


def bounds_of(blocks: Tensor) -> Tensor:
    """Where each block starts, and where the last ends. Each run's block number never falls."""
    return (blocks > blocks.previous(-1)).places().join(blocks.size().vector())


def _return(graph: onnx.GraphProto, values: Sequence[Tensor]) -> None:
    graph.output.extend([_describe(value.op("Identity")) for value in values])


def _describe(value: Tensor) -> onnx.ValueInfoProto:
    return helper.make_tensor_value_info(value.name, _type(value.dtype), None)


def _type(dtype: np.dtype | type) -> int:
    return helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
