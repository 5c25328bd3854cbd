"""A corpus folder: its shards, and the record of what they are shards of."""

import json
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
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
_NOT_SETTINGS = ("version", "model name", "inputs", "paths", "adopted")
_START_AFRESH = "empty it or choose another folder"


class _Input(NamedTuple):
    name: str
    key: str  # tells its name, its content and which of several such copies it is


class ShardFolder:
    """Nothing changes on disk before `claim`.

    If `numbered`, the output counts sentences across files, so a file's shards also depend on
    every file before it. An input is adopted if its shards are another version's. That version
    may have cut them at other places, so they stay or go together.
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
        self._adopted: dict[str, int] = {}  # each such input's key, and its number of shards
        if self._shards or self._matching(_MOVING):
            self._read_record(numbered)
        self._by_key: dict[str, list[Path]] = {}
        for number, shard in self._shards:
            self._by_key.setdefault(self._earlier_inputs[number].key, []).append(shard)

    @property
    def earlier_version(self) -> str:
        return str(self._earlier["version"])

    @property
    def is_of_another_build(self) -> bool:
        return self.earlier_version != self._record["version"]

    @property
    def has_the_same_inputs(self) -> bool:
        return self._earlier_inputs == self._inputs

    def shard(self, file_number: int, number: int) -> Path:
        stem = Path(self._files[file_number].name.removesuffix(".gz")).stem
        stem = stem.encode(errors="replace")[:_STEM_BYTES].decode(errors="ignore")
        return self.path / f"{file_number:06}-{stem}-{number:06}.{self._suffix}"

    def shards_of(self, file_number: int) -> list[Path]:
        """Those that are there from the file as it is now, or none if there is a gap in them."""
        shards = self._by_key.get(self._inputs[file_number].key, [])
        numbers = [int(shard.stem.rpartition("-")[2]) for shard in shards]
        return shards if numbers == list(range(len(shards))) else []

    def adopt(self, file_numbers: Iterable[int]) -> None:
        """Keep another version's shards of these files, and of no others."""
        counts = {self._inputs[n].key: len(self.shards_of(n)) for n in file_numbers}
        self._adopted = {key: count for key, count in counts.items() if count}

    def is_adopted(self, file_number: int) -> bool:
        return self._inputs[file_number].key in self._adopted

    def claim(self) -> int:
        """Leave only shards that belong to this run, and count the adopted ones.

        It is safe to be killed at any step.
        """
        self.path.mkdir(parents=True, exist_ok=True)
        if self.is_of_another_build:
            remark = "begun by another version of Treefold; keeping the files that it finished"
            warnings.warn(f"{self.path}: {remark}", stacklevel=2)
        staying = self._staying()
        self._adopted = {key: count for key, count in self._adopted.items() if key in staying}
        if self._adopted:
            self._record["adopted"] = self._adopted
        self._clear_away(staying)
        if not self._shards or self._earlier != self._record:
            with atomic_write(self.path / RECORD) as stream:
                stream.write(json.dumps(self._record, indent=1).encode())
        for moving in self._matching(_MOVING):
            (self.path / moving[0]).rename(self.path / f"{self._numbers[moving[1]]:06}-{moving[2]}")
        for partial in self.path.glob(f".*{PARTIAL_SUFFIX}"):
            if _SHARD_NAME.match(partial.name[1:]) or partial.name.startswith(f".{RECORD}"):
                partial.unlink(missing_ok=True)
        return sum(self._adopted.values())

    def check_settings(self, bundled_defaults: Mapping[str, Any] | None = None) -> None:
        """Refuse a folder that holds another run's shards.

        With `bundled_defaults`, the model is a bundled one with those defaults. An earlier one of
        its name then passes, since the same command would have used that.
        """
        earlier, now = json.loads(json.dumps([self._earlier, self._record]))
        is_namesake = earlier.get("model name", now["model name"]) == now["model name"]
        if bundled_defaults is not None and is_namesake and earlier.get("model") != now["model"]:
            chosen = {k: v for k, v in now["options"].items() if bundled_defaults.get(k) != v}
            now |= {"model": earlier.get("model"), "options": chosen}
        if self.is_of_another_build:  # groups of settings may have gained or lost some since
            for name in now.keys() & earlier.keys():
                if isinstance(now[name], dict) and isinstance(earlier[name], dict):
                    now[name] = {key: now[name].get(key, was) for key, was in earlier[name].items()}
        names = [name for name in now | earlier if name not in _NOT_SETTINGS]
        changed = [name for name in names if now.get(name) != earlier.get(name)]
        if "model" in changed:
            used = earlier.get("model name", "by default its cascade.treefold")
            way_out = f"give -m the very file that it used, {used}"
        else:
            way_out = f"run again with the settings in its {RECORD}"
        if changed:
            cause = f"holds shards of another run, which differed in {', '.join(changed)}"
            raise self._refusal(cause, way_out)
        self._check_inputs()

    def _staying(self) -> set[str]:
        """The keys of the inputs whose shards can stay."""
        if self.is_of_another_build:
            return set(self._adopted)
        counts = Counter(moving[1] for moving in self._matching(_MOVING))
        counts.update({key: len(shards) for key, shards in self._by_key.items()})
        incomplete = {key for key, count in self._adopted.items() if counts[key] != count}
        return self._numbers.keys() - incomplete

    def _clear_away(self, staying: set[str]) -> None:
        """Delete the shards that go, and set aside those whose input has another number now."""
        for moving in self._matching(_MOVING):
            # What another version left on the move has not been checked.
            if self.is_of_another_build or moving[1] not in staying:
                (self.path / moving[0]).unlink()
        outdated = set()
        for number, shard in self._shards:
            name, key = self._earlier_inputs[number]
            if key not in staying:
                outdated.add((number, name))
                shard.unlink()
            elif self._numbers[key] != number:
                shard.rename(self.path / f".moving-{key}-{shard.name.partition('-')[2]}")
        for _, name in sorted(outdated):
            warnings.warn(f"{name}: its shards are out of date; parsing it again", stacklevel=2)

    def _refusal(self, cause: str, way_out: str) -> InputError:
        if self.is_of_another_build:
            began = f"the Treefold that began it ({self.earlier_version})"
            way_out = f"finish it with {began}, or {way_out}"
        return input_error(self.path, None, f"{cause}; {way_out}; to start afresh, {_START_AFRESH}")

    def _read_record(self, numbered: bool) -> None:
        try:
            self._earlier = {"version": None} | json.loads((self.path / RECORD).read_bytes())
            self._earlier_inputs = _keyed(self._earlier["inputs"], numbered)
            self._adopted = dict(self._earlier.get("adopted", {}))
            is_whole = all(number < len(self._earlier_inputs) for number, _ in self._shards)
        except (OSError, KeyError, TypeError, ValueError):
            is_whole = False
        if not is_whole:
            cause = f"holds shards of another run, with no record; {_START_AFRESH}"
            raise input_error(self.path, None, cause)

    def _check_inputs(self) -> None:
        """Shards are deleted only to be written again, never because of a mistaken command."""
        unchanged = {each.key for each in self._earlier_inputs} & self._numbers.keys()
        changed = Counter(name for name, key in self._inputs if key not in unchanged)
        for number in sorted({number for number, _ in self._shards}):
            name, key = self._earlier_inputs[number]
            if key not in unchanged:
                changed[name] -= 1
            if changed[name] < 0:
                cause = f"holds shards of {name}, which is not among the inputs"
                raise self._refusal(cause, f"give that file again, or delete {number:06}-*")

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
