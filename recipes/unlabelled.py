"""From published documents to the plain text that a teacher labels: one paragraph a line."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fnmatch import fnmatch
from pathlib import Path

from cleaning import CONTACT_DETAILS
from sources import READERS

from treefold_trees.errors import input_error
from treefold_trees.io.atomic import atomic_write
from treefold_trees.io.decoding import read_lines
from treefold_trees.io.folders import files_in

Run = tuple[str, ...]

_RUN_LENGTH = 9
_WORD = re.compile(r"[^\W_]+")
# A treebank splits "can't" as "ca n't", so clitics are joined again before words are compared.
_SPLIT_CLITIC = re.compile(r" (?=n['’]t\b)")
_WEB_ADDRESS = re.compile(r"https?://|\bwww\.")


def runs_of(text: str) -> set[Run]:
    words = _WORD.findall(_SPLIT_CLITIC.sub("", text).lower())
    return set(zip(*(words[shift:] for shift in range(_RUN_LENGTH)), strict=False))


def prepare_text(folder: Path, held_out: Iterable[Sequence[str]], output: Path) -> Iterator[str]:
    """Write NAME.txt for each subfolder NAME, and give the lines of a report."""
    sources = sorted(path for path in folder.glob("[!.]*") if path.is_dir())
    sources = [source for source in sources if source.resolve() != output.resolve()]
    if not sources:
        raise input_error(folder, None, "expected a folder with a subfolder for each kind of text")
    forbidden = {run for words in held_out for run in runs_of(" ".join(words))}
    output.mkdir(parents=True, exist_ok=True)
    for source in sources:
        counts: Counter[str] = Counter()
        with atomic_write(output / f"{source.name}.txt") as stream:
            for document in _documents(source):
                if not forbidden.isdisjoint(runs_of(" ".join(document))):
                    counts["overlapping"] += 1
                    continue
                kept = [each for each in document if not _has_address(each)]
                counts["private"] += len(document) - len(kept)
                counts["words"] += sum(len(each.split()) for each in kept)
                stream.write("".join(f"{each}\n" for each in kept).encode())
        yield (
            f"{output / source.name}.txt: {counts['words']:,} words; left out: "
            f"{counts['overlapping']} documents that overlap held-out trees, "
            f"{counts['private']} paragraphs with contact details or web addresses"
        )


def _has_address(paragraph: str) -> bool:
    return bool(CONTACT_DETAILS.search(paragraph) or _WEB_ADDRESS.search(paragraph))


def _documents(source: Path) -> Iterator[list[str]]:
    def patterns(path: Path) -> list[str]:
        return [pattern for pattern in READERS if fnmatch(path.name.lower(), pattern)]

    def why_skip(path: Path) -> str | None:
        known = path.is_dir() or patterns(path)
        return None if known else f"it is not one of {', '.join(READERS)}"

    for file in files_in(source, why_skip):
        text = "\n".join(read_lines(file))
        try:
            documents = READERS[patterns(file)[0]](text)
        except (ValueError, LookupError, TypeError, AttributeError, csv.Error):
            raise input_error(file, None, "it is not laid out as recipes/README.md says") from None
        for document in documents:
            yield [spaced for each in document if (spaced := " ".join(each.split()))]
