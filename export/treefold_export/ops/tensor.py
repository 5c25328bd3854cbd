"""A graph's values with NumPy's notation, so that an algorithm reads as it would on arrays."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from treefold_export.ops.graph import GraphBuilder

_END = np.iinfo(np.int64).max


def _binary(operator: str, result: DTypeLike | None = None) -> Callable[["Tensor", Any], "Tensor"]:
    def apply(self: "Tensor", other: Any) -> "Tensor":
        return self.op(operator, self.like(other), dtype=result)

    return apply


class Tensor:
    """Each operation adds operators to the graph. Most are for vectors.

    `//` and `%` are for numbers that are not negative.
    """

    def __init__(self, graph: GraphBuilder, name: str, dtype: DTypeLike = np.int64) -> None:
        self.graph, self.name, self.dtype = graph, name, np.dtype(dtype)

    __add__, __sub__, __mul__ = _binary("Add"), _binary("Sub"), _binary("Mul")
    __floordiv__, __mod__ = _binary("Div"), _binary("Mod")
    __and__, __or__ = _binary("And"), _binary("Or")
    __lt__, __le__ = _binary("Less", bool), _binary("LessOrEqual", bool)
    __gt__, __ge__ = _binary("Greater", bool), _binary("GreaterOrEqual", bool)
    equals, bits = _binary("Equal", bool), _binary("BitwiseAnd")
    at_most, at_least = _binary("Min"), _binary("Max")

    def __invert__(self) -> "Tensor":
        return self.op("Not")

    def __bool__(self) -> bool:
        raise TypeError("a tensor has no value until the graph runs")

    def __getitem__(self, index: "Tensor | slice") -> "Tensor":
        """By a vector of places, by a mask, or by a slice of the first axis."""
        if isinstance(index, slice):
            start, stop = index.start, index.stop
            bounds = 0 if start is None else start, _END if stop is None else stop
            return self.op(
                "Slice", *(b.vector() if isinstance(b, Tensor) else np.array([b]) for b in bounds)
            )
        # GatherElements is several times as fast as Gather on single numbers.
        return self.op("GatherElements", index.places() if index.dtype == bool else index)

    def op(
        self, operator: str, *others: Any, dtype: DTypeLike | None = None, **attributes: Any
    ) -> "Tensor":
        """The result has this tensor's type, unless another is given."""
        inputs = [each.name if isinstance(each, Tensor) else each for each in others]
        name = self.graph.op(operator, self.name, *inputs, **attributes)
        return Tensor(self.graph, name, self.dtype if dtype is None else dtype)

    def like(self, values: "Tensor | ArrayLike") -> "Tensor":
        """Values as a constant of this tensor's type."""
        return values if isinstance(values, Tensor) else constant(self.graph, values, self.dtype)

    def astype(self, dtype: DTypeLike) -> "Tensor":
        return Tensor(self.graph, self.graph.cast(self.name, dtype), dtype)

    def size(self) -> "Tensor":
        return self.op("Size", dtype=np.int64)

    def vector(self) -> "Tensor":
        return self.op("Reshape", np.array([-1]))

    def column(self) -> "Tensor":
        return self.op("Unsqueeze", np.array([1]))

    def rows(self, index: "Tensor | int") -> "Tensor":
        """Along the first axis of a tensor of any rank; one number gives one row."""
        return self.op("Gather", index if isinstance(index, Tensor) else np.int64(index))

    def join(self, *others: "Tensor | ArrayLike", axis: int = 0) -> "Tensor":
        return self.op("Concat", *map(self.like, others), axis=axis)

    def previous(self, first: Any) -> "Tensor":
        """Moved one place later."""
        return self.like([first]).join(self)[:-1]

    def following(self, last: Any) -> "Tensor":
        """Moved one place earlier."""
        return self.join([last])[1:]

    def places(self) -> "Tensor":
        """Where a mask is true."""
        return self.op("NonZero", dtype=np.int64).vector()

    def with_values(self, places: "Tensor", values: "Tensor") -> "Tensor":
        return self.op("ScatterElements", places, values)

    def where(self, then: "Tensor | int", otherwise: "Tensor") -> "Tensor":
        return self.op("Where", otherwise.like(then), otherwise, dtype=otherwise.dtype)

    def cumsum(self) -> "Tensor":
        numbers = self.astype(np.int64) if self.dtype == bool else self
        return numbers.op("CumSum", np.int64(0))

    def offsets(self) -> "Tensor":
        """0, and then the running sums."""
        sums = self.cumsum()
        return sums.like([0]).join(sums)

    def differences(self) -> "Tensor":
        return self[1:] - self[:-1]

    def sort(self) -> tuple["Tensor", "Tensor"]:
        """The values in rising order, and their places. Equal values keep their order."""
        count = self.op("Shape").name
        values, places = self.graph.op_with(2, "TopK", self.name, count, largest=0)
        return Tensor(self.graph, values, self.dtype), Tensor(self.graph, places)

    def through(self, table: Mapping[int, int], default: int = 0) -> "Tensor":
        table = table or {0: default}  # LabelEncoder needs a key
        keys, values = list(table), list(table.values())
        return self.op(
            "LabelEncoder", keys_int64s=keys, values_int64s=values, default_int64=default
        )

    def range(self) -> "Tensor":
        """The numbers below this one."""
        return self.like(0).op("Range", self, self.like(1))

    def full(self, value: int) -> "Tensor":
        """This many copies of the value."""
        return self.like(value).op("Expand", self.vector())


def constant(graph: GraphBuilder, values: ArrayLike, dtype: DTypeLike = np.int64) -> Tensor:
    return Tensor(graph, graph.constant(np.asarray(values, dtype=dtype)), dtype)


def histogram(values: Tensor, bins: Tensor) -> Tensor:
    """How often each number below `bins` occurs."""
    return bins.full(0).op("ScatterElements", values, values.size().full(1), reduction="add")


def owners(offsets: Tensor) -> Tensor:
    """For each item of some runs that lie end to end, the number of its run."""
    return histogram(offsets[1:], offsets.rows(-1) + 1).cumsum()[:-1]


def ranges(starts: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
    """The numbers of all the ranges, end to end, and the range that each is from."""
    offsets = lengths.offsets()
    owner = owners(offsets)
    return owner.size().range() + (starts - offsets[:-1])[owner], owner


def output(value: Tensor, name: str, size: int | str, doc: str) -> None:
    """Integers leave as int32, which JavaScript reads as plain numbers."""
    if value.dtype == np.int64:
        value = value.astype(np.int32)
    value.graph.output(value.name, name, value.dtype, [size], doc)
