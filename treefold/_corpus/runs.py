"""Corpus runs: shards that appear whole, in a folder that remembers what they are shards of.

This process reads and writes, and workers only parse, so they need no access to the files and
losing one loses nothing.
"""

import dataclasses
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import msgspec

from treefold._corpus.pipeline import Output, Pipeline, Task
from treefold._corpus.shards import ShardFolder
from treefold._input.files import input_files
from treefold._parallel.digests import file_digest
from treefold_trees.errors import InputError, input_error
from treefold_trees.io.atomic import atomic_write, refuse_url

# An ordered map of a pipeline over tasks.
Mapper = Callable[[Pipeline, Iterable[Task]], Generator[list[Output], None, None]]

# Any other output format is its own suffix.
_SUFFIXES = {"penn": "mrg", "pretty": "mrg"}
_TOKENISED_FORMATS = ("text", "lines")
_SEAM_BYTES = 1000  # of output: several sentences


class Corpus:
    def __init__(
        self, pipeline: Pipeline, files: Sequence[str | Path], folder: Path, shard_size: int
    ) -> None:
        refuse_url(folder)
        self.files = [Path(file) for file in files]
        self.written = self.kept = 0
        self._pipeline = pipeline
        self._shard_size = shard_size
        self._folder = ShardFolder(
            folder,
            _settings(pipeline) | {"shard size": shard_size},
            self.files,
            _SUFFIXES.get(pipeline.output_format, pipeline.output_format),
            numbered=pipeline.numbers_sentences,
        )

    def run(self, mapper: Mapper) -> Generator[tuple[Path, Output], None, None]:
        """Write the missing shards, and yield each output with its shard as it goes in."""
        if self._folder.is_of_another_build:
            self._check_seams(mapper)
        self._folder.claim()
        # The tasks run ahead of the results, so the shard of each waits here, and says if it ends.
        places: deque[tuple[Path, bool]] = deque()

        def tasks() -> Iterator[Task]:
            for shard, own in self._shards():
                if shard.exists():
                    self.kept += 1
                    continue
                for task in own:
                    places.append((shard, task is own[-1]))
                    yield task

        data: list[bytes] = []
        with closing(mapper(self._pipeline, tasks())) as results:
            for outputs in results:
                shard, ends = places.popleft()
                data.extend(output.data for output in outputs)
                yield from ((shard, output) for output in outputs)
                if ends:
                    with atomic_write(shard) as stream:
                        stream.writelines(data)
                    data.clear()
                    self.written += 1

    def _shards(self) -> Iterator[tuple[Path, list[Task]]]:
        """Each shard with its tasks. A file's last shard does not depend on reading the next."""
        reading = 0

        def files() -> Iterator[Path]:
            nonlocal reading
            for file in self.files:
                yield file
                reading += 1

        held: list[Task] = []
        current = number = characters = 0
        try:
            for index, task in self._pipeline.tasks(files(), self._shard_size):
                is_full = characters and characters + task.characters > self._shard_size
                if held and (is_full or index != current):
                    yield self._folder.shard(current, number), held
                    held, characters, number = [], 0, number + 1 if index == current else 0
                current, characters = index, characters + task.characters
                held.append(task)
        except (InputError, OSError):
            if held and reading > current:
                yield self._folder.shard(current, number), held
            raise
        if held:
            yield self._folder.shard(current, number), held

    def _check_seams(self, mapper: Mapper) -> None:
        """Another build may cut the input elsewhere, which would lose or repeat sentences.

        So the first and last task of each of its shards are parsed again, and must come out alike.
        Builds also tokenise a few words differently, so in raw text only the very ends must.
        """
        unchecked = self._folder.reusable()
        is_raw = self._pipeline.input_format in _TOKENISED_FORMATS
        opens, closes = (_opens, _closes) if is_raw else (bytes.startswith, bytes.endswith)
        places: deque[tuple[Path, Callable[[bytes, bytes], bool]]] = deque()

        def tasks() -> Iterator[Task]:
            for shard, own in self._shards():
                if found := unchecked.pop(shard, None):
                    ends = [(own[0], opens), (own[-1], closes)]
                    for task, agrees in ends if own[1:] or is_raw else [(own[0], bytes.__eq__)]:
                        places.append((found, agrees))
                        yield task
                if not unchecked:
                    return

        def refusal(shard: Path) -> InputError:
            return self._folder.refusal(f"this version would not write {shard.name} as it is")

        if not unchecked:
            return
        with closing(mapper(self._pipeline, tasks())) as results:
            for outputs in results:
                shard, agrees = places.popleft()
                if not agrees(shard.read_bytes(), b"".join(output.data for output in outputs)):
                    raise refusal(shard)
        if unchecked:
            raise refusal(min(unchecked.values()))
        remark = "begun by another version of Treefold; its shards fit, and stay as they are"
        warnings.warn(f"{self._folder.path}: {remark}", stacklevel=2)


def _opens(shard: bytes, output: bytes) -> bool:
    return shard.startswith(output[:_SEAM_BYTES])


def _closes(shard: bytes, output: bytes) -> bool:
    return shard.endswith(output[-_SEAM_BYTES:])


def _settings(pipeline: Pipeline) -> dict[str, Any]:
    """All that decides what a shard holds, but for the inputs and Treefold's own code."""
    parser, model = pipeline.parser, Path(pipeline.parser._model.source)
    settings = {
        "model": file_digest(model),
        "model name": model.name,
        "engine": parser._engine_name,
        "options": parser.options | {"lists nbest": pipeline.with_nbest},
        "keep tags": pipeline.keep_tags,
        "encoding": pipeline.encoding,
    }
    # Defaults are left out, so that a record from before a setting existed still matches.
    for field in dataclasses.fields(pipeline):
        value = getattr(pipeline, field.name)
        if field.name not in ("parser", "with_nbest") and value != field.default:
            settings[field.name.replace("_", " ")] = value
    return msgspec.to_builtins(settings, order="deterministic")


def corpus_files(inputs: Sequence[str], output: Path) -> list[Path]:
    """Folders give their files at any depth, without the run's own."""
    own = output.resolve()

    def why_skip(path: Path) -> str | None:
        if path.resolve() == own:
            return "it is the output folder" if path.is_symlink() else ""
        return "it links into the output folder" if path.resolve().parent == own else None

    for name in inputs:
        path = Path(name)
        if name == "-" or (path.exists() and not (path.is_file() or path.is_dir())):
            raise input_error(name, None, "a corpus run needs a file that it can read again")
        if path.resolve() == own:
            raise input_error(output, None, "the output folder is an input; give it another name")
    return [Path(file) for file in input_files(inputs, why_skip)]
