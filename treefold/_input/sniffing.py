"""Noticing that what is being read as prose is in another format."""

import csv
import re
import warnings
from collections.abc import Iterable, Iterator

from treefold._input.tables import is_name

_SAMPLE = 8192  # characters at the start of a source that are looked at
_MOST_ROWS = 20
_MOST_TITLE_LINES = 4

_NAMES = {
    "jsonl": "JSON lines",
    "conllu": "CoNLL-U",
    "subtitles": "subtitles",
    "penn": "bracketed trees",
    "markdown": "Markdown",
    "csv": "CSV",
    "tsv": "TSV",
    "html": "HTML or XML",
}
_SUFFIXES = {"md": "markdown", "markdown": "markdown", "csv": "csv", "tsv": "tsv"}
# Each pattern is tried, and so compiled, only if the sample holds one of the strings beside it.
_SIGNS = {
    "jsonl": (("{",), r'\A\s*\[?\s*\{\s*"[^"\n]*"\s*:'),
    "conllu": (("_",), r"^1(?:\t[^\t\n]+){9}$|^1(?: +\S+){5} +[\d_]+(?: +\S+){2} +_$"),
    "subtitles": (
        ("-->", "WEBVTT", "[Script Info]", "0:00:"),
        r"\AWEBVTT|\A\[Script Info\]|^[\d:]+:\d\d[.,]\d+(?: *--> *|,)\d+:\d\d",
    ),
    "penn": (("))",), r"^\(\s*[A-Z]*\s*\([A-Z][^\s()]*\s+[^)]+\)"),
    "html": (("</", "<?xml"), r"\A\s*<(?:[?!]\w|[A-Za-z][^<>]*>(?s:.*)</\w+>)"),
    "markdown": (
        ("# ", "```", "~~~", "](", "**", "|", "==="),
        r"^(?:\#{2,6} \S|\# [A-Z]|```|~~~\w*$|\|? *:?--+:? *\|[ :|-]*$)"
        r"|\[[^][\n]+\]\([^\s()]*[/.#][^\s()]+\)|(?<![\w*])\*\*\w[^*\n]*\*\*|\w\n===+$",
    ),
}


def watched(blocks: Iterable[str], source: str, takes_html: bool = True) -> Iterator[str]:
    """The same blocks, with one warning if their start looks like another format."""
    sample = ""
    blocks = iter(blocks)
    for block in blocks:
        sample += block[: _SAMPLE - len(sample)]
        likely = likely_format(sample, source)
        if not likely and takes_html and ("<" in sample or "&" in sample):
            from treefold._text.markup import holds_html

            likely = "html" if holds_html(sample) else None
        if likely:
            cause = f"this looks like {_NAMES[likely]} but is read as plain text"
            for_html = (
                "use --html to take its tags out" if takes_html else "take its tags out first"
            )
            way = for_html if likely == "html" else f"use --input {likely}"
            warnings.warn(f"{source}: {cause}; {way}", stacklevel=2)
        yield block
        if likely or len(sample) == _SAMPLE:
            break
    yield from blocks


def likely_format(sample: str, name: str) -> str | None:
    suffix = name.lower().removesuffix(".gz").rpartition(".")[2] if "." in name else ""
    if suffix in _SUFFIXES:
        return _SUFFIXES[suffix]
    signs = [
        kind
        for kind, (strings, pattern) in _SIGNS.items()
        if any(string in sample for string in strings) and re.search(pattern, sample, re.MULTILINE)
    ]
    if signs == ["html", "markdown"]:  # a README often opens with some HTML
        return "markdown"
    if signs and signs[0] != "markdown":
        return signs[0]
    for delimiter in "\t,;":
        if delimiter in sample and _is_table(sample, delimiter):
            return "tsv" if delimiter == "\t" else "csv"
    return signs[0] if signs else None


def _is_table(sample: str, delimiter: str) -> bool:
    """Whether a row of short names comes early, and most rows below it are as wide."""
    lines = [line for line in sample.split("\n")[: 2 * _MOST_ROWS] if line.strip(" \t,;")]
    for place, line in enumerate(lines[:_MOST_TITLE_LINES]):
        names = [cell.strip('"') for cell in line.rstrip(delimiter).split(delimiter)]
        # A table's first column may have no name, but a lone tab only indents a paragraph.
        unnamed = not names[0] and (delimiter != "\t" or len(names) > 2)
        # Prose has a space after its commas.
        if len(names) > 1 and all(map(is_name, names[1:] if unnamed else names)):
            rows = list(csv.reader(lines[place + 1 :], delimiter=delimiter))
            width = line.count(delimiter) + 1
            if 2 * sum(len(row) == width for row in rows) > len(rows):
                return True
    return False
