"""A corpus folder: its shards, and the record of what they are shards of."""

import json
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from treefold._parallel.digests import build, file_digest
from treefold_trees.errors import InputError, input_error
from treefold_trees.io.atomic import PARTIAL_SUFFIX, atomic_write

RECORD = ".treefold-corpus.json"

_SHARD_NAME = re.compile(r"(\d{6,})-(.*-\d{6,}\.\w+)", re.DOTALL)
# A shard on its way to another input number. Its name says whose it is, in case the run is killed.
_MOVING = re.compile(r"\.moving-(\w+)-(.*)", re.DOTALL)
_STEM_BYTES = 100
_NOT_SETTINGS = ("version", "model name", "inputs", "paths")
_START_AFRESH = "empty it or choose another folder"


class _Input(NamedTuple):
    name: str
    key: str  # tells its name, its content and which of several such copies it is


class ShardFolder:
    """Making one changes nothing on disk, and refuses a folder that holds another run's shards.

    If `numbered`, the output counts sentences across files, so a file's shards also depend on
    every file before it.
    """

    def __init__(
        self,
        path: Path,
        settings: dict[str, Any],
        files: Sequence[Path],
        suffix: str,
        *,
        numbered: bool,
    ) -> None:
        self.path = path
        self._files = files
        self._suffix = suffix
        inputs = [[file.name, file_digest(file)] for file in files]
        paths = list(map(str, files))
        self._record = {"version": build(), **settings, "inputs": inputs, "paths": paths}
        self._inputs = _keyed(inputs, numbered)
        self._numbers = {each.key: number for number, each in enumerate(self._inputs)}
        self._shards = [(int(name[1]), path / name[0]) for name in self._matching(_SHARD_NAME)]
        self._earlier = self._record
        self._earlier_inputs = self._inputs
        if self._shards or self._matching(_MOVING):
            self._read_record(numbered)
            self._check_settings()
            self._check_inputs()

    @property
    def is_of_another_build(self) -> bool:
        return self._earlier["version"] != self._record["version"]

    def shard(self, file_number: int, number: int) -> Path:
        stem = Path(self._files[file_number].name.removesuffix(".gz")).stem
        stem = stem.encode(errors="replace")[:_STEM_BYTES].decode(errors="ignore")
        return self.path / f"{file_number:06}-{stem}-{number:06}.{self._suffix}"

    def reusable(self) -> dict[Path, Path]:
        """The shards of unchanged files: where each belongs in this run, and where it is."""
        return {
            self._renumbered(shard.name.partition("-")[2], key): shard
            for number, shard in self._shards
            if (key := self._earlier_inputs[number].key) in self._numbers
        }

    def claim(self) -> None:
        """Leave only shards that this run would write. It is safe to be killed at any step."""
        self.path.mkdir(parents=True, exist_ok=True)
        if self.is_of_another_build:  # what it left on the move has not been checked
            for moving in self._matching(_MOVING):
                (self.path / moving[0]).unlink()
        outdated = set()
        for number, shard in self._shards:
            name, key = self._earlier_inputs[number]
            if key not in self._numbers:
                outdated.add((number, name))
                shard.unlink()
            elif self._numbers[key] != number:
                shard.rename(self.path / f".moving-{key}-{shard.name.partition('-')[2]}")
        for _, name in sorted(outdated):
            warnings.warn(f"{name}: its shards are out of date; parsing it again", stacklevel=2)
        if not self._shards or self._earlier != self._record:
            with atomic_write(self.path / RECORD) as stream:
                stream.write(json.dumps(self._record, indent=1).encode())
        for moving in self._matching(_MOVING):
            if moving[1] in self._numbers:
                (self.path / moving[0]).rename(self._renumbered(moving[2], moving[1]))
            else:
                (self.path / moving[0]).unlink()
        for partial in self.path.glob(f".*{PARTIAL_SUFFIX}"):
            if _SHARD_NAME.match(partial.name[1:]) or partial.name.startswith(f".{RECORD}"):
                partial.unlink(missing_ok=True)

    def refusal(self, cause: str, way_out: str = "") -> InputError:
        if self.is_of_another_build:
            way_out = f"finish it with the Treefold that began it ({self._earlier['version']})" + (
                f", or {way_out}" if way_out else ""
            )
        return input_error(self.path, None, f"{cause}; {way_out}; to start afresh, {_START_AFRESH}")

    def _read_record(self, numbered: bool) -> None:
        try:
            self._earlier = {"version": None} | json.loads((self.path / RECORD).read_bytes())
            self._earlier_inputs = _keyed(self._earlier["inputs"], numbered)
            is_whole = all(number < len(self._earlier_inputs) for number, _ in self._shards)
        except (OSError, KeyError, TypeError, ValueError):
            is_whole = False
        if not is_whole:
            cause = f"holds shards of another run, with no record; {_START_AFRESH}"
            raise input_error(self.path, None, cause)

    def _check_settings(self) -> None:
        earlier, now = self._earlier, json.loads(json.dumps(self._record))
        if self.is_of_another_build and isinstance(options := earlier.get("options"), dict):
            now["options"] = {name: now["options"].get(name) for name in options}  # not new ones
        names = [name for name in now | earlier if name not in _NOT_SETTINGS]
        if not (changed := [name for name in names if now.get(name) != earlier.get(name)]):
            return
        if "model" not in changed:
            way_out = f"run again with the settings in its {RECORD}"
        elif "model name" in earlier:
            way_out = f"give -m the very file that it used, {earlier['model name']}"
        else:
            way_out = "give -m the very file that it used (by default, its cascade.treefold)"
        cause = f"holds shards of another run, which differed in {', '.join(changed)}"
        raise self.refusal(cause, way_out)

    def _check_inputs(self) -> None:
        """Shards are deleted only to be written again, never because of a mistaken command."""
        unchanged = {each.key for each in self._earlier_inputs} & self._numbers.keys()
        changed = Counter(name for name, key in self._inputs if key not in unchanged)
        for number in sorted({number for number, _ in self._shards}):
            name, key = self._earlier_inputs[number]
            changed[name] -= key not in unchanged
            if changed[name] < 0:
                cause = f"holds shards of {name}, which is not among the inputs"
                raise self.refusal(cause, f"give that file again, or delete {number:06}-*")

    def _renumbered(self, rest_of_name: str, key: str) -> Path:
        return self.path / f"{self._numbers[key]:06}-{rest_of_name}"

    def _matching(self, pattern: re.Pattern[str]) -> list[re.Match[str]]:
        names = sorted(file.name for file in self.path.iterdir()) if self.path.is_dir() else []
        return [match for name in names if (match := pattern.fullmatch(name))]


def _keyed(inputs: Iterable[Sequence[str]], chained: bool) -> list[_Input]:
    keyed: list[_Input] = []
    copies: Counter[tuple[str, str]] = Counter()
    for name, digest in inputs:
        copies[name, digest] += 1
        before = keyed[-1].key if chained and keyed else None
        identity = json.dumps([name, digest, copies[name, digest], before])
        keyed.append(_Input(name, sha256(identity.encode()).hexdigest()[:24]))
    return keyed
