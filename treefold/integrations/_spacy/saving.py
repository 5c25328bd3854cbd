"""Saving a model that is not bundled inside its pipeline."""

import json
import tempfile
import traceback
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec
from spacy.language import Language

from treefold._models.catalogue import BUNDLED
from treefold._parser import Parser, load, loaded_model

_MODEL = "model.treefold"
# The `model` setting that the saved file is a copy of. If the setting is overridden, it is unused.
_ORIGIN = "origin.json"


@dataclass(frozen=True)
class ModelSetting:
    """The model that a component's config names."""

    model: str
    options: dict[str, Any]

    @property
    def may_be_saved(self) -> bool:
        """Whether a saved copy may be about to arrive, in which case the original can be gone.

        spaCy makes a component before it reads the component's files, and tells a factory nothing
        of why it is called.
        """
        restoring = Language.from_config.__func__.__code__
        callers = (frame.f_code for frame, _ in traceback.walk_stack(None))
        return self.model not in BUNDLED and restoring in callers

    def load(self) -> Parser:
        return load(self.model, **self.options)

    def write(self, parser: Parser, folder: Path) -> None:
        if self.model not in BUNDLED:
            folder.mkdir(parents=True, exist_ok=True)
            loaded_model(parser).file.save(folder / _MODEL)
            (folder / _ORIGIN).write_text(json.dumps(self.model))

    def read(self, folder: Path) -> Parser | None:
        origin = folder / _ORIGIN
        if not origin.exists() or json.loads(origin.read_text()) != self.model:
            return None
        return load(folder / _MODEL, **self.options)

    def to_bytes(self, parser: Parser) -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            self.write(parser, Path(folder))
            files = {file.name: file.read_bytes() for file in Path(folder).iterdir()}
        return msgspec.msgpack.encode(files, order="sorted")

    def from_bytes(self, data: bytes) -> Parser | None:
        files = msgspec.msgpack.decode(data, type=dict[str, bytes])
        with tempfile.TemporaryDirectory() as folder:
            for name in files.keys() & {_MODEL, _ORIGIN}:
                Path(folder, name).write_bytes(files[name])
            return self.read(Path(folder))
