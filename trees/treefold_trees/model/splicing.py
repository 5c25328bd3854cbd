"""Storing each weight once: a graph is kept without the bytes that a stored array can supply.

Cutting and splicing work on bytes and know nothing of a graph's structure. So the graph comes back
exactly as it was, and an array is found wherever it is: in an initializer, in a subgraph, or in an
operator's attribute.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

import msgspec
import numpy as np

from treefold_trees.model.archive import Archive, chunks, joined
from treefold_trees.model.npy import read_array, read_header

INDEX = "splices.json"
REST = ".rest"  # follows the name of a graph that has been cut

_SMALLEST_ARRAY = 256  # in bytes
_FLOATS_TAG, _INTS_TAG = 0x3D, 0x40  # of the fields `floats` and `ints` of ONNX's AttributeProto
_LONGEST_VARINT = 10
_BLOCK = 1 << 16

Encoding = Literal["raw", "floats", "ints"]
_Segment = bytes | tuple[str, Encoding]  # of a graph: its own bytes, or an array cut out
Size = Annotated[int, msgspec.Meta(ge=0)]


@dataclass(frozen=True)
class Splice:
    at: Size  # the place in the rest of the graph
    array: str  # the member
    encoding: Encoding


@dataclass(frozen=True)
class CutGraph:
    size: Size  # of the whole graph
    splices: tuple[Splice, ...]


def cut(graph: bytes, arrays: Mapping[str, np.ndarray]) -> tuple[bytes, CutGraph]:
    """The rest of the graph once the arrays are cut out, and how to put them back."""
    segments: list[_Segment] = [graph]
    for name in sorted(arrays, key=lambda name: (-arrays[name].nbytes, name)):
        room = max(len(segment) for segment in segments if isinstance(segment, bytes))
        if arrays[name].nbytes < _SMALLEST_ARRAY or arrays[name].size > room:
            continue
        for encoding in _encodings(arrays[name]):
            # Most arrays are not there, and their start is enough to show it.
            start = b"".join(_ENCODERS[encoding](arrays[name].flat[:_SMALLEST_ARRAY]))
            if any(isinstance(segment, bytes) and start in segment for segment in segments):
                wanted = b"".join(_ENCODERS[encoding](arrays[name].ravel()))
                segments = [
                    new for old in segments for new in _split(old, wanted, (name, encoding))
                ]
    rest, splices = bytearray(), []
    for segment in segments:
        if isinstance(segment, bytes):
            rest += segment
        else:
            splices.append(Splice(len(rest), *segment))
    return bytes(rest), CutGraph(len(graph), tuple(splices))


def spliced(archive: Archive, name: str, graph: CutGraph) -> bytes:
    """The whole graph. ValueError if its parts do not add up."""
    rest = archive.read(name + REST)

    def parts() -> Iterator[bytes]:
        done = 0
        for splice in graph.splices:
            yield rest[done : splice.at]
            done = splice.at
            with archive.open(splice.array) as stream:
                size = archive.sizes[splice.array]
                if splice.encoding == "raw":
                    read_header(stream, size)
                    yield from chunks(stream)
                    continue
                array = read_array(stream, size)
            if splice.encoding not in _encodings(array):
                raise ValueError(f"{splice.array} cannot be written as {splice.encoding}")
            yield from _ENCODERS[splice.encoding](array.ravel())
        yield rest[done:]

    return joined(parts(), graph.size)


def _split(segment: _Segment, wanted: bytes, mark: tuple[str, Encoding]) -> list[_Segment]:
    if not isinstance(segment, bytes):
        return [segment]
    return [each for part in segment.split(wanted) for each in (mark, part)][1:]


def _encodings(array: np.ndarray) -> list[Encoding]:
    # A raw splice is copied straight from the member, so that must be in row order.
    raw: list[Encoding] = ["raw"] if array.flags.c_contiguous else []
    if array.dtype.kind == "f":
        return [*raw, "floats"]
    return [*raw, "ints", "floats"] if array.dtype.kind in "iu" else raw


def _raw(values: np.ndarray) -> Iterator[bytes]:
    yield values.tobytes()


def _floats(values: np.ndarray) -> Iterator[bytes]:
    """Each value as a tag and a little-endian float32."""
    fields = np.empty(len(values), dtype=[("tag", "u1"), ("value", "<f4")])
    with np.errstate(over="ignore", invalid="ignore"):
        fields["tag"], fields["value"] = _FLOATS_TAG, values
    yield fields.tobytes()


def _ints(values: np.ndarray) -> Iterator[bytes]:
    """Each value as a tag and a varint: seven bits a byte, the top bit set on all but the last."""
    for first in range(0, len(values), _BLOCK):
        left = values[first : first + _BLOCK].astype(np.int64).view(np.uint64)
        fields = np.full((1 + _LONGEST_VARINT, len(left)), _INTS_TAG, dtype=np.uint8)
        used = np.zeros(fields.shape, dtype=bool)
        used[:2] = True
        for place in range(1, len(fields)):
            low, left = left.astype(np.uint8) & 0x7F, left >> np.uint64(7)
            more = left != 0
            fields[place] = low | (more.view(np.uint8) << 7)
            if not more.any():
                break
            used[place + 1] = more
        yield fields[: place + 1].T[used[: place + 1].T].tobytes()


_ENCODERS: dict[Encoding, Callable[[np.ndarray], Iterator[bytes]]] = {
    "raw": _raw,
    "floats": _floats,
    "ints": _ints,
}
