"""The paragraphs of a word processor's document: Word's .docx, and OpenDocument's .odt.

The XML is followed directly, because python-docx leaves out tracked insertions, content controls,
text boxes and footnotes.
"""

import re
import warnings
from collections.abc import Iterator, Mapping
from posixpath import basename, dirname, join, normpath
from zipfile import ZipFile

from defusedxml.ElementTree import XMLParser, fromstring

from treefold._input.archives import open_archive, unreadable
from treefold_trees.errors import input_error
from treefold_trees.io.decoding import Source, source_name

_CHUNK = 1 << 16


def read_paragraphs(path: Source, kind: str) -> list[str]:
    """The body's paragraphs in order, and then the footnotes'."""
    reader = _Word() if kind == "docx" else _OpenDocument()
    with open_archive(path, kind) as archive:
        for name in reader.parts(archive):
            parser = XMLParser(target=reader)
            with archive.open(name) as part:
                while chunk := part.read(_CHUNK):
                    parser.feed(chunk)
            parser.close()
    if reader.BODY not in reader.seen:
        raise input_error(path, None, unreadable(kind))
    if "altChunk" in reader.seen:
        cause = "a file that is embedded in it is not read; to include it, save it again in Word"
        warnings.warn(f"{source_name(path)}: {cause}", stacklevel=2)
    return ["".join(parts) for parts in reader.body + reader.notes]


class _Reader:
    """A target for the XML parser. It goes by the names of elements, without their namespaces."""

    BODY: str
    PARAGRAPHS: tuple[str, ...]
    LEFT_OUT: tuple[str, ...]  # with all that they hold
    CHARACTERS: Mapping[str, str]

    def __init__(self) -> None:
        self.body: list[list[str]] = []
        self.notes: list[list[str]] = []
        self.seen: set[str] = set()
        self._path: list[str] = []
        self._open: list[list[str]] = []  # a text box or a note is a paragraph inside another
        self._left_out_from = 0  # the depth of the element that is being left out, if any

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        name = _local(tag)
        self._path.append(name)
        if self._left_out_from:
            return
        self.seen.add(name)
        if name in self.PARAGRAPHS:
            self._start_paragraph()
        else:
            self._start_other(name, {_local(key): value for key, value in attributes.items()})

    def end(self, tag: str) -> None:
        if len(self._path) == self._left_out_from:
            self._left_out_from = 0
        elif not self._left_out_from and self._path[-1] in self.PARAGRAPHS:
            self._open.pop()
        self._path.pop()

    def _start_paragraph(self) -> None:
        self._open.append([])
        (self.notes if "note" in self._path else self.body).append(self._open[-1])

    def _start_other(self, name: str, attributes: Mapping[str, str]) -> None:
        if name in self.LEFT_OUT:
            self._left_out_from = len(self._path)
        elif name in self.CHARACTERS:
            self._add(self.CHARACTERS[name])

    def _add(self, text: str) -> None:
        if self._open and not self._left_out_from:
            self._open[-1].append(text)


class _Word(_Reader):
    BODY = "body"
    PARAGRAPHS = ("p",)
    # Fallback repeats a text box for older programs, and rt is a word's phonetic guide.
    LEFT_OUT = ("del", "moveFrom", "Fallback", "rt", "tabs", "pPrChange", "rPrChange")
    CHARACTERS: Mapping[str, str] = {
        **dict.fromkeys(("tab", "ptab"), "\t"),
        **dict.fromkeys(("br", "cr"), "\n"),
        "noBreakHyphen": "-",
    }

    def __init__(self) -> None:
        super().__init__()
        self._continued: dict[int, list[str]] = {}  # by depth, a paragraph whose end was deleted

    @staticmethod
    def parts(archive: ZipFile) -> Iterator[str]:
        for document in _related(archive, "", "officeDocument"):
            yield document
            yield from _related(archive, document, "footnotes")
            yield from _related(archive, document, "endnotes")

    def data(self, text: str) -> None:
        if self._path[-1] == "t":
            self._add(text.replace("\n", " "))

    def _start_paragraph(self) -> None:
        if (continued := self._continued.pop(len(self._path), None)) is None:
            super()._start_paragraph()
        else:
            self._open.append(continued)

    def _start_other(self, name: str, attributes: Mapping[str, str]) -> None:
        path = self._path
        is_hidden = name == "vanish" and attributes.get("val") not in ("0", "false", "off")
        if name in ("del", "moveFrom") and path[-4:-1] == ["p", "pPr", "rPr"]:
            self._continued[len(path) - 3] = self._open[-1]
        elif name in ("tc", "footnote", "endnote"):
            self._continued.clear()
        elif is_hidden and path[-3:-1] == ["r", "rPr"]:
            self._left_out_from = len(path) - 2
        elif name == "sym" and re.fullmatch(r"[\dA-Fa-f]{4}", attributes.get("char", "")):
            self._add(chr(int(attributes["char"], 16)))
        else:
            super()._start_other(name, attributes)


class _OpenDocument(_Reader):
    BODY = "text"
    PARAGRAPHS = ("p", "h")
    LEFT_OUT = (
        *("tracked-changes", "annotation"),
        *("note-citation", "ruby-text", "number", "desc", "binary-data", "script", "object"),
    )
    CHARACTERS: Mapping[str, str] = {"s": " ", "tab": "\t", "line-break": "\n"}

    @staticmethod
    def parts(archive: ZipFile) -> Iterator[str]:
        yield "content.xml"

    def data(self, text: str) -> None:
        # A picture has a title, and so has the field that shows the document's own.
        if self._path[-2:] != ["frame", "title"]:
            self._add(re.sub(r"[ \t\r\n]+", " ", text))


def _related(archive: ZipFile, part: str, relation: str) -> Iterator[str]:
    """The parts of a Word document to which one refers. The archive itself is the part ""."""
    folder = dirname(part)
    listing = join(folder, "_rels", f"{basename(part)}.rels")
    if listing in archive.namelist():
        for link in fromstring(archive.read(listing)):
            if basename(link.get("Type", "")) == relation:
                yield normpath(join(folder, link.get("Target", ""))).lstrip("/")


def _local(name: str) -> str:
    return name.rpartition("}")[2]
