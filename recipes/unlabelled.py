"""From published documents to the plain text that a teacher labels: one paragraph a line."""

import csv
import html
import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from cleaning import CONTACT_DETAILS

from treefold_trees.errors import input_error
from treefold_trees.io.atomic import atomic_write
from treefold_trees.io.decoding import read_lines
from treefold_trees.io.folders import files_in

Run = tuple[str, ...]

_RUN_LENGTH = 9
_WORD = re.compile(r"[^\W_]+")
# A treebank splits "can't" as "ca n't", so clitics are joined again before words are compared.
_SPLIT_CLITIC = re.compile(r" (?=n['’]t\b)")
_HTML_PARAGRAPH = re.compile(r"<p\b[^>]*>(.*?)</p>", re.DOTALL)
_NOT_PROSE = re.compile(
    r"\A---\n.*?\n---\n|^```.*?^```|<(script|style)\b.*?</\1>|\{%.*?%\}|\{\{.*?\}\}|!\[[^\]]*\]\([^)]*\)",
    re.DOTALL | re.MULTILINE,
)
_LINK = re.compile(r"\[([^\]]*)\](?:\([^)]*\)|\[[^\]]*\])")
_LINE_MARK = re.compile(r"^[ \t]*(?:#+|[-*+>]|\d+\.)[ \t]+", re.MULTILINE)
_INLINE_MARK = re.compile(r"<[^<>]+>|[*`]+|[\u2060\ufeff]")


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
                kept = [each for each in document if not CONTACT_DETAILS.search(each)]
                counts["private"] += len(document) - len(kept)
                counts["words"] += sum(len(each.split()) for each in kept)
                stream.write("".join(f"{each}\n" for each in kept).encode())
        yield (
            f"{output / source.name}.txt: {counts['words']:,} words; left out: "
            f"{counts['overlapping']} documents that overlap held-out trees, "
            f"{counts['private']} paragraphs with contact details"
        )


def _documents(source: Path) -> Iterator[list[str]]:
    def why_skip(path: Path) -> str | None:
        known = path.is_dir() or path.suffix.lower() in _READERS
        return None if known else f"it is not one of {', '.join(_READERS)}"

    for file in files_in(source, why_skip):
        text = "\n".join(read_lines(file))
        try:
            documents = _READERS[file.suffix.lower()](text)
        except (ValueError, LookupError, TypeError, AttributeError, csv.Error):
            raise input_error(file, None, "it is not laid out as recipes/README.md says") from None
        for document in documents:
            yield [spaced for each in document if (spaced := " ".join(each.split()))]


def _plain(text: str) -> list[list[str]]:
    return [re.split(r"\n\s*\n", text)]


def _html(text: str) -> list[list[str]]:
    return [[_without_marks(each) for each in _HTML_PARAGRAPH.findall(text)]]


def _markdown(text: str) -> list[list[str]]:
    prose = _LINE_MARK.sub("\n", _LINK.sub(r"\1", _NOT_PROSE.sub("", text)))
    return _plain(_without_marks(prose))


def _without_marks(text: str) -> str:
    return html.unescape(_INLINE_MARK.sub("", re.sub(r"<br\s*/?>", " ", text)))


def _csv(text: str) -> list[list[str]]:
    """Banking77: each row is a request, and a document of its own."""
    return [[row["text"] or ""] for row in csv.DictReader(text.splitlines(keepends=True))]


def _json(text: str) -> list[list[str]]:
    """CLINC150: for each of its splits, pairs of a request and an intent."""
    return [[request] for pairs in json.loads(text).values() for request, _ in pairs]


_READERS: dict[str, Callable[[str], list[list[str]]]] = {
    ".txt": _plain,
    ".md": _markdown,
    ".xhtml": _html,
    ".html": _html,
    ".csv": _csv,
    ".json": _json,
}
