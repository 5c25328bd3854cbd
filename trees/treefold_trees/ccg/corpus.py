"""Reading a CCG corpus in whichever format it comes."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from os import PathLike

from treefold_trees.ccg.auto import parse_auto
from treefold_trees.ccg.conversion.convert import ConversionError, convert
from treefold_trees.ccg.derivation import Sentence
from treefold_trees.ccg.prolog import parse_prolog
from treefold_trees.ccg.supertags import parse_supertags
from treefold_trees.errors import InputError, input_error
from treefold_trees.formats.penn import Sources, parse_lines, treebank_files, with_root
from treefold_trees.io.decoding import read_lines, source_name

PENN = "penn"

_FIRST_LINES = {
    "auto": re.compile(r"\s*(ID=\S+(\s|$)|\(<[TL]\s|\{[<>(A-Z]\S*\s)"),
    "prolog": re.compile(r"\s*((ccg|w|id|sen|sen_id)\(|:-\s*[a-z]|/\*(?!\t))"),
    # A word may be a bracket, but no category is an unclosed one or holds a space.
    "supertags": re.compile(r"(\(|[^\t(][^\t]*)\t(\(*\w[^\s]*[/\\]\S+|[\w:\[\].,;={}]+)\s*$"),
}
_COMMENT = re.compile(r"\s*$|[#%][^\t]*$")


def read_ccg(
    paths: Sources, bad: list[InputError] | None = None, *, encoding: str | None = None
) -> Iterator[Sentence]:
    """The sentences of some AUTO, Prolog, supertag or Penn files, and of folders of them.

    Penn trees are converted, and one that cannot be is left out. Any other bad record raises an
    error that names its file and line. Given `bad`, both kinds are added to that list instead.
    """
    for path in [paths] if isinstance(paths, str | PathLike) else paths:
        empty = True
        for file in treebank_files(path):
            for sentence in parse_ccg(read_lines(file, encoding), source_name(file), bad):
                empty = False
                yield sentence
        if empty and not bad:
            raise input_error(source_name(path), None, "no derivations found")


def parse_ccg(
    lines: Iterable[str], source: str, bad: list[InputError] | None = None
) -> Iterator[Sentence]:
    """The sentences in some decoded lines; `source` names them in errors."""
    kind, lines = detect_format(lines)
    if kind == "supertags":
        return parse_supertags(lines, source, bad)
    if kind == PENN:
        return _converted(lines, source, bad)
    return map(Sentence.of, (parse_auto if kind == "auto" else parse_prolog)(lines, source, bad))


def detect_format(lines: Iterable[str]) -> tuple[str, Iterator[str]]:
    """One of "auto", "prolog", "supertags" and "penn", and all the lines again."""
    unread, seen = iter(lines), []
    for line in unread:
        seen.append(line)
        if not _COMMENT.match(line):
            kind = next((name for name, start in _FIRST_LINES.items() if start.match(line)), PENN)
            return kind, chain(seen, unread)
    return PENN, iter(seen)


def _converted(
    lines: Iterable[str], source: str, bad: list[InputError] | None
) -> Iterator[Sentence]:
    for located in parse_lines(lines, source, bad):
        try:
            derivation = convert(with_root(located.tree))
        except ConversionError as error:
            if bad is not None:
                bad.append(input_error(source, located.line, str(error)))
        else:
            yield Sentence.of(derivation)
