"""Corpus runs: shards that appear whole, in a folder that remembers what they are shards of.

This process reads and writes, and workers only parse, so they need no access to the files and
losing one loses nothing.
"""

import dataclasses
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import msgspec

from treefold._corpus.finished import coverage
from treefold._corpus.pipeline import Output, Pipeline, Task
from treefold._corpus.shards import ShardFolder
from treefold._input.files import input_files
from treefold._models.catalogue import BUNDLED_FOLDER
from treefold._models.opening import default_options
from treefold._parallel.digests import file_digest
from treefold_trees.errors import InputError, input_error
from treefold_trees.io.atomic import atomic_write, refuse_url

# An ordered map of a pipeline over tasks.
Mapper = Callable[[Pipeline, Iterable[Task]], Generator[list[Output], None, None]]

# Any other output format is its own suffix.
_SUFFIXES = {"penn": "mrg", "pretty": "mrg"}


class Corpus:
    def __init__(
        self, pipeline: Pipeline, files: Sequence[str | Path], folder: Path, shard_size: int
    ) -> None:
        refuse_url(folder)
        self.files = [Path(file) for file in files]
        self.written = self.kept = 0
        self.finished_by: str | None = None  # another version, if it left nothing to do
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
        folder = self._folder
        if folder.is_of_another_build:
            folder.check_settings(self._bundled_defaults())
            whole, alike = self._finished_inputs()
            if len(whole) == len(self.files) and folder.has_the_same_inputs:
                self.finished_by = folder.earlier_version
                self.kept = sum(len(folder.shards_of(number)) for number in whole)
                return
            folder.adopt(alike if self._pipeline.numbers_sentences else whole)
        folder.check_settings()
        self.kept = folder.claim()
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
                if self._folder.is_adopted(index):
                    continue
                is_full = characters and characters + task.characters > self._shard_size
                if held and (is_full or index != current):
                    yield self._folder.shard(current, number), held
                    held, characters = [], 0
                    number = number + 1 if index == current else 0
                current = index
                characters += task.characters
                held.append(task)
        except (InputError, OSError):
            if held and reading > current:
                yield self._folder.shard(current, number), held
            raise
        if held:
            yield self._folder.shard(current, number), held

    def _finished_inputs(self) -> tuple[list[int], list[int]]:
        """The inputs that another version finished, and the first few of those after which the
        numbers of sentences would run on as this version counts them.
        """
        whole: list[int] = []
        alike: list[int] = []
        for number, file in enumerate(self.files):
            found = coverage(self._pipeline, file, self._folder.shards_of(number))
            if found.is_whole:
                whole.append(number)
                if found.has_as_many_sentences and len(alike) == number:
                    alike.append(number)
        return whole, alike

    def _bundled_defaults(self) -> dict[str, Any] | None:
        model = self._pipeline.model.file
        return default_options(model) if Path(model.source).parent == BUNDLED_FOLDER else None


def _settings(pipeline: Pipeline) -> dict[str, Any]:
    """All that decides what a shard holds, but for the inputs and Treefold's own code."""
    parser = pipeline.parser
    model = Path(pipeline.model.file.source)
    settings = {
        "model": file_digest(model),
        "model name": model.name,
        "engine": pipeline.model.engine_name,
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
