"""The model file: a zip of a JSON manifest, arrays, string lists and ONNX graphs."""

import io
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import numpy as np

from treefold_trees.errors import ModelError
from treefold_trees.io.atomic import atomic_write
from treefold_trees.model import format1
from treefold_trees.model.archive import Archive, check_unpacked_size, damaged, packed
from treefold_trees.model.npy import as_npy, read_array
from treefold_trees.model.splicing import INDEX, REST, CutGraph, cut, spliced

FORMAT = "treefold"
FORMAT_VERSION = 3
MANIFEST = "manifest.json"

_COPIES_IN_GRAPHS = 2  # all graphs together may reach this many times the limit on unpacking

Settings = TypeVar("Settings")


class ModelFile:
    """A model's members by name. They are unpacked on demand: an engine pays for what it reads.

    Every graph is whole when it is added or read. Only on disk does it share its weights with the
    arrays.
    """

    def __init__(self, manifest: dict[str, Any], source: str = "model") -> None:
        self.manifest = {"format": FORMAT, "format_version": FORMAT_VERSION, **manifest}
        self.source = source
        self._archive = Archive(packed([]), source)
        self._cut_graphs: dict[str, CutGraph] = {}
        self._added: dict[str, bytes] = {}
        self._removed: set[str] = set()

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "ModelFile":
        model = cls({}, os.fspath(path))
        try:
            check_unpacked_size(Path(path).stat().st_size, model.source)
            data = Path(path).read_bytes()
        except OSError as error:
            raise ModelError(f"{path}: cannot read the model: {error.strerror}") from error
        model._archive = Archive(data, model.source)
        if MANIFEST not in model._archive.sizes:
            raise ModelError(f"{path}: not a Treefold model: it has no {MANIFEST}")
        model.manifest = model._json(MANIFEST)
        _check_version(model.manifest, model.source)
        if INDEX in model._archive.sizes:
            model._cut_graphs = model._checked(model._json(INDEX), dict[str, CutGraph], INDEX)
            sizes = [graph.size for graph in model._cut_graphs.values()]
            check_unpacked_size(max([*sizes, sum(sizes) // _COPIES_IN_GRAPHS]), model.source)
        model._upgrade()
        return model

    @property
    def is_sealed(self) -> bool:
        """Whether the file is, byte for byte, as Treefold saved it."""
        return self._archive.is_sealed

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write atomically, in the current format. The same model always gives the same bytes."""
        content = packed(self._stored_members())
        with atomic_write(path) as stream:
            stream.write(content)

    def settings(self, kind: type[Settings], key: str | None = None) -> Settings:
        """The manifest, or one entry of it, checked and converted to a frozen dataclass.

        Engines call this as they load, and look up no string keys afterwards.
        """
        if key is None:
            return self._checked(self.manifest, kind, "its manifest")
        if key not in self.manifest:
            raise self.damaged(f"its manifest has no {key!r}")
        return self._checked(self.manifest[key], kind, f"{key!r} of its manifest")

    def add_settings(self, key: str, settings: object) -> None:
        self.manifest[key] = json.loads(msgspec.json.encode(settings))

    def names(self) -> list[str]:
        hidden = {MANIFEST, INDEX, *self._removed, *(name + REST for name in self._cut_graphs)}
        return sorted({*(self._archive.sizes.keys() - hidden), *self._cut_graphs, *self._added})

    def read(self, name: str) -> bytes:
        if name in self._added:
            return self._added[name]
        if name not in self._cut_graphs:
            return self._archive.read(name)
        try:
            return spliced(self._archive, name, self._cut_graphs[name])
        except ValueError as error:
            raise self.damaged(f"{name} cannot be put together: {error}") from error

    def write(self, name: str, content: bytes) -> None:
        if name in (MANIFEST, INDEX):
            raise ValueError(f"{name} is the name of a part of the file itself")
        self._added[name] = content

    def array(self, name: str, shape: Sequence[int | None] | None = None) -> np.ndarray:
        """With a `shape`, an array of any other is damage. None there stands for any length."""
        member = f"{name}.npy"
        if member in self._added:
            try:
                array = read_array(io.BytesIO(self._added[member]), len(self._added[member]))
            except ValueError as error:
                raise self.damaged(f"{member} cannot be read: {error}") from error
        else:
            with self._archive.open(member) as stream:
                array = read_array(stream, self._archive.sizes[member])
        if shape is not None and not _fits(array.shape, shape):
            wanted = ", ".join("any" if length is None else str(length) for length in shape)
            raise self.damaged(f"{member} has the shape {array.shape}, and not ({wanted})")
        return array

    def add_array(self, name: str, array: np.ndarray) -> None:
        self.write(f"{name}.npy", as_npy(array))

    def strings(self, name: str) -> list[str]:
        strings = self._json(f"{name}.json")
        if not isinstance(strings, list) or not set(map(type, strings)) <= {str}:
            raise self.damaged(f"{name}.json is not a list of strings")
        return strings

    def add_strings(self, name: str, strings: Sequence[str]) -> None:
        self.write(f"{name}.json", json.dumps(list(strings), separators=(",", ":")).encode())

    def graph(self, name: str) -> bytes:
        return self.read(f"{name}.onnx")

    def add_graph(self, name: str, graph: bytes) -> None:
        self.write(f"{name}.onnx", graph)

    def damaged(self, cause: str) -> ModelError:
        return damaged(self.source, cause)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle may be from before models were upgraded on opening."""
        vars(self).update({"_removed": set(), **state})
        self._upgrade()

    def _upgrade(self) -> None:
        format1.upgrade_manifest(self.manifest)
        for name, array in format1.upgraded_arrays(set(self.names()), self.array):
            if array is None:
                self._removed.add(f"{name}.npy")
            else:
                self.add_array(name, array)

    def _json(self, name: str) -> Any:
        try:
            return json.loads(self.read(name))
        except (ValueError, RecursionError) as error:
            raise self.damaged(f"{name} is not JSON") from error

    def _checked(self, value: Any, kind: type[Settings], place: str) -> Settings:
        try:
            return msgspec.convert(value, kind)
        except msgspec.ValidationError as error:
            raise self.damaged(f"{place}: {error}") from error

    def _stored_members(self) -> Iterator[tuple[str, bytes]]:
        version = max(FORMAT_VERSION, self.manifest["format_version"])
        yield MANIFEST, json.dumps({**self.manifest, "format_version": version}, indent=1).encode()
        arrays = {}
        for name in self.names():
            if name.endswith(".npy"):
                with suppress(ModelError):  # such a member is copied, and refused when it is used
                    arrays[name] = self.array(name.removesuffix(".npy"))
        index = {}
        for name in self.names():
            content = self.read(name)
            if name.endswith(".onnx"):
                rest, graph = cut(content, arrays)
                if graph.splices:
                    index[name] = graph
                    yield name + REST, rest
                    continue
            yield name, content
        yield INDEX, msgspec.json.encode(index)


def _fits(shape: Sequence[int], wanted: Sequence[int | None]) -> bool:
    return len(shape) == len(wanted) and all(
        expected in (None, length) for length, expected in zip(shape, wanted, strict=True)
    )


def _check_version(manifest: Any, source: str) -> None:
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise ModelError(f"{source}: not a Treefold model: its manifest is of another format")
    version = manifest.get("format_version")
    if not isinstance(version, int) or version < 1:
        raise ModelError(f"{source}: damaged model: {version!r} is not a format version")
    if version > FORMAT_VERSION:
        raise ModelError(
            f"{source}: the model has format version {version} and this Treefold reads up to "
            f"{FORMAT_VERSION}; upgrade Treefold"
        )
