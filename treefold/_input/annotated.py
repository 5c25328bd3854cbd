"""Readers of the formats that carry more than words: tagged, CoNLL-U and Penn."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from treefold._text.sentence import Sentence
from treefold_trees.errors import input_error

_CONLLU_COLUMNS = 10
_FORM, _XPOS = 1, 4
_NOT_A_WORD = re.compile(r"\d+[-.]\d+")  # a multiword token's range, or an empty node


def split_tokens(line: str) -> list[str]:
    """Only spaces and tabs part tokens: tokenisers put other whitespace inside them."""
    if line.isprintable() or line.isspace():
        return line.split()
    line = line.replace("\t", " ")
    # Text copied from a web page may have no-break spaces in place of all its spaces.
    separator = " " if " " in line.strip(" ") else "\xa0"
    return [token for token in line.strip(" ").split(separator) if token]


def read_tagged(lines: Iterable[str], source: str) -> Iterator[Sentence]:
    """One sentence a line, as `word/TAG`; the last slash of an item is the one that counts."""
    for number, line in enumerate(lines, 1):
        words, tags = [], []
        for item in split_tokens(line):
            word, _, tag = item.rpartition("/")
            if not (word and tag):
                raise input_error(source, number, f"expected word/TAG but found {item[:40]!r}")
            words.append(word)
            tags.append(tag)
        yield Sentence(words, line, line=number, source=source, tags=tags)


def read_conllu(lines: Iterable[str], source: str) -> Iterator[Sentence]:
    """The syntactic words of each sentence, with their XPOS tags if all have one."""
    kept: list[list[str]] = []  # every line, for `--output deps`
    words: list[list[str]] = []
    first_line = 0
    for number, line in enumerate(chain(lines, [""]), 1):
        text = line.lstrip()
        if not text:
            if words:
                yield _conllu_sentence(words, kept, first_line, source)
                kept, words = [], []
        elif text[0] == "#":
            kept.append([text])
        else:
            row = _conllu_row(text, number, source)
            kept.append(row)
            if _NOT_A_WORD.fullmatch(row[0]):
                continue
            if row[0] != str(len(words) + 1):
                cause = f"expected word number {len(words) + 1} but found {row[0][:40]!r}"
                hint = "; a blank line must end each sentence" if row[0] == "1" else ""
                raise input_error(source, number, cause + hint)
            first_line = first_line if words else number
            words.append(row)


def read_penn(lines: Iterable[str], source: str) -> Iterator[Sentence]:
    """The words and tags of each tree, without its empty elements."""
    from treefold_trees.annotation.normalise import normalise
    from treefold_trees.formats.penn import parse_lines, with_root

    for located in parse_lines(lines, source):
        if located.rank == 1:
            tree = normalise(with_root(located.tree))
            yield Sentence(tree.words, line=located.line, source=source, tags=tree.tags)


def _conllu_row(text: str, number: int, source: str) -> list[str]:
    # Editors turn tabs into spaces; that is harmless as long as no word holds a space.
    row = text.split("\t") if "\t" in text else text.split()
    if len(row) > _CONLLU_COLUMNS and not "".join(row[_CONLLU_COLUMNS:]).strip():
        del row[_CONLLU_COLUMNS:]
    if len(row) != _CONLLU_COLUMNS:
        cause = f"expected {_CONLLU_COLUMNS} CoNLL-U columns between tabs but found {len(row)}"
        raise input_error(source, number, cause)
    if not row[_FORM]:
        raise input_error(source, number, "the FORM column is empty")
    return [column.strip(" ") or "_" for column in row]


def _conllu_sentence(
    words: list[list[str]], kept: list[list[str]], line: int, source: str
) -> Sentence:
    tags = [row[_XPOS] for row in words]
    forms = [row[_FORM] for row in words]
    return Sentence(
        forms, line=line, source=source, tags=None if "_" in tags else tags, conllu=kept
    )
