"""From the paths that a user gives to the documents that they hold."""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from treefold._input.formats import RECORD_FORMATS, format_of
from treefold_trees.errors import input_error
from treefold_trees.io.decoding import Source, is_stdin, source_name
from treefold_trees.io.folders import files_in

TREES = "trees"  # the format of what needs no parsing

# Word and LibreOffice keep these beside a document while it is open.
_LOCK_FILES = ("~$", ".~lock.")
_CORPUS_RECORD = ".treefold-corpus.json"
_SHARD_NAME = re.compile(r"(\d{6,})-.*-\d{6,}\.\w+", re.DOTALL)


class Document(NamedTuple):
    """One file, or the shards that `corpus` made of one."""

    name: str
    files: Sequence[Source]
    format: str

    @property
    def is_records(self) -> bool:
        return self.format in RECORD_FORMATS


def input_files(
    paths: Iterable[Source], why_skip: Callable[[Path], str | None] = lambda _: None
) -> list[Source]:
    """Files as they are, and the files at any depth in folders. `why_skip` is `files_in`'s."""

    def skip(path: Path) -> str | None:
        return "" if _is_lock_file(path) else why_skip(path)

    return _listed(paths, lambda folder: files_in(folder, skip), "no files found")


def find_documents(paths: Iterable[Source], input_format: str | None) -> list[Document]:
    """The documents in files and folders, each with the format to read it in.

    With no format they are trees, unless a suffix such as `.docx` shows that there is text.
    """
    # `parse` needs only `input_files`, and starts sooner without the reader of trees.
    from treefold_trees.formats.penn import has_treebank_suffix, treebank_files

    if input_format not in (None, TREES):
        files = input_files(paths)
        return [
            Document(source_name(file), [file], format_of(file, input_format)) for file in files
        ]
    files = _listed(paths, treebank_files, "no trees found")
    has_text = input_format is None and any(format_of(file, TREES) != TREES for file in files)
    documents = []
    sources_in = cache(_corpus_sources)

    def source_of(numbered: tuple[int, Source]) -> tuple[object, str]:
        """What the shards of one document share, and that document's name."""
        place, file = numbered
        folder, shard = Path(file).parent, _SHARD_NAME.fullmatch(Path(file).name)
        if shard and int(shard[1]) < len(sources_in(folder)):
            return (folder, shard[1]), sources_in(folder)[int(shard[1])]
        return place, source_name(file)

    for (_, name), group in groupby(enumerate(files), source_of):
        own = [file for _, file in group]
        usual = "text" if has_text and not has_treebank_suffix(own[0]) else TREES
        documents.append(Document(name, own, format_of(own[0], usual)))
    return documents


def _listed(
    paths: Iterable[Source], list_folder: Callable[[Path], Sequence[Source]], if_empty: str
) -> list[Source]:
    """A mistaken path shows now, and not after the files before it have been read."""
    files: list[Source] = []
    paths = list(paths)
    for path in paths:
        if is_stdin(path):
            files.append(path)
        elif Path(path).is_dir():
            if not (inside := list_folder(Path(path))):
                raise input_error(path, None, if_empty)
            files += inside
        elif Path(path).exists():
            files.append(path)
        else:
            raise input_error(path, None, "no such file or directory")
    # A shell's *.docx finds lock files too.
    if not (documents := [file for file in files if not _is_lock_file(file)]):
        raise input_error(paths[0], None, "there is nothing here but an editor's lock file")
    return documents


def _is_lock_file(path: Source) -> bool:
    return Path(path).name.startswith(_LOCK_FILES)


def _corpus_sources(folder: Path) -> list[str]:
    """The inputs of the corpus run that wrote a folder, by number; none for any other folder."""
    try:
        record = json.loads((folder / _CORPUS_RECORD).read_bytes())
        return list(map(str, record.get("paths") or [name for name, _ in record["inputs"]]))
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return []
