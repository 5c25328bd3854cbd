"""Choosing the encoding of a stream of bytes.

A byte-order mark decides; then the user's choice; then the zero bytes of UTF-16. Otherwise the
first line that is not ASCII does: UTF-8 if it is valid as that, or else Windows-1252. Bytes that
contradict the choice are an error, and those that make no likely word draw a warning.
"""

import codecs
import re
from collections.abc import Callable, Iterator
from itertools import chain

from treefold_trees.errors import InputError

_SAMPLE = 4096  # bytes that a decision rests on
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_BINARY_FORMATS = {
    rb"%PDF-\d": "a PDF",
    rb"PK\x03\x04": "a zip archive or Office document",
    rb"\xd0\xcf\x11\xe0": "an Office document",
    rb"\x89PNG|\xff\xd8\xff": "an image",
    rb"BZh\d1AY&SY": "bzip2 data",
    rb"\xfd7zXZ": "xz data",
    rb"\x28\xb5\x2f\xfd": "zstd data",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_NOT_ASCII_TO_LINE_END = re.compile(rb"[\x80-\xff][^\r\n]*")
# What Windows-1252 text does not hold: UTF-8's accents and quotes, whole words of high bytes
# (Cyrillic, Greek, East Asian), and the letters of Mac, DOS and Central European code pages.
_NOT_WESTERN = (
    rb"\xc3[\xa0-\xbc]|\xe2\x80[\x80-\xbf]|[\xc0-\xff]{5}|[\x81\x8d\x8f\x90\x9d]"
    # Two East Asian characters make four high bytes with a sign among them; guillemets and rules
    # of one repeated sign do not count. Kana in Shift JIS all start with 82 or 83.
    rb"|(?=[\xa1-\xaa\xac-\xba\xbc-\xff]{4})(?!.?(.)\1\1)(?=.{0,3}[\xa2-\xbe]).{4}"
    rb"|(?:[\x82\x83][\x40-\xfc]){3}"
    rb"|(?<=[a-z])(?:[\x82\x83\x88\x8a\x8c\x8e\xd2\xd3\xd5]|[\x84\x87\xb1\xb3\xb9](?=[a-z]))"
)
# Greek, Cyrillic, Armenian, Hebrew or Arabic, or the end of a Latin word, with signs around it.
_ONE_ALPHABET = (
    "[¡-¿]*(?:[\u0386-\u03ce]+|[\u0400-\u052f]+|[\u0531-\u0587]+|[\u05b0-\u05f4]+|[\u0600-\u06ff]+"
    "|[šžźżţťūůűįīħıľĺļķ]*)[¡-¿]*"
)
_SHIFT_TO_ASIAN = rb"\x1b\$[()]?[@A-D]"
_HINT = "name the file's encoding with --encoding"

Doubt = Callable[[str], None]


class UnreadableError(Exception):
    """Bytes that are not text. The caller knows the file and the line."""

    def __init__(self, cause: str, whole_file: bool = False) -> None:
        super().__init__(cause)
        self.whole_file = whole_file


def check_encoding(encoding: str | None) -> None:
    try:
        if encoding is not None:
            "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}") from None


def decode(chunks: Iterator[bytes], encoding: str | None, doubt: Doubt) -> Iterator[str]:
    """The text of the chunks, piece by piece. A byte-order mark stays in it.

    If the encoding is a doubtful guess, `doubt` is told why, once, after the text before the place.
    """
    head = _to_line_end(b"", chunks)
    sample = head[:_SAMPLE]
    marked = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    codec = marked or (codecs.lookup(encoding).name if encoding else _unmarked_utf16(sample))
    if codec in ("utf-16", "utf-32"):
        codec = _unmarked_utf16(sample) or f"{codec}-le"
    _refuse_binary(sample, codec)
    chunks = chain([head], chunks)
    yield from _strictly(chunks, codec) if codec else _utf8_or_western(chunks, doubt)


def _to_line_end(data: bytes, chunks: Iterator[bytes]) -> bytes:
    """Add chunks until there is a line, or a sample's worth."""
    while len(data) < _SAMPLE and b"\n" not in data and b"\r" not in data:
        if (chunk := next(chunks, None)) is None:
            break
        data += chunk
    return data


def _unmarked_utf16(sample: bytes) -> str | None:
    """Spaces, line ends and Latin letters put their zero bytes all on one side."""
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= max(2 * min(even, odd), len(sample) // 200):
        return None
    codec = "utf-16-be" if even > odd else "utf-16-le"
    text = _decoded(sample, codec)
    if text is None or _CONTROL.search(text):
        return None
    # One stray zero byte in ordinary text also decodes, but its spaces do not survive that.
    spaces = sum(map(text.count, " \n\r"))
    mostly_latin = 4 * max(even, odd) > len(sample)
    return codec if mostly_latin or 2 * spaces > sample.count(b" ") + sample.count(b"\n") else None


def _refuse_binary(sample: bytes, codec: str | None) -> None:
    for signature, name in _BINARY_FORMATS.items():
        if re.match(signature, sample):
            raise UnreadableError(f"a binary file ({name}), not text", whole_file=True)
    text = _decoded(sample, codec or "utf-8")
    # Scraped text has stray control characters, so a few are allowed where the rest decodes.
    allowed = 0.01 if text is None else 0.1
    text = sample.decode(codec or "latin-1", "replace") if text is None else text
    if len(_CONTROL.findall(text)) > allowed * len(text) or text.count("\0") > 1 + len(text) // 100:
        raise UnreadableError("a binary file, not text", whole_file=True)


def _decoded(sample: bytes, codec: str) -> str | None:
    """The text of bytes that may stop in the middle of a character, or None if they are invalid."""
    try:
        return codecs.getincrementaldecoder(codec)().decode(sample)
    except UnicodeError:
        return None


def _utf8_or_western(chunks: Iterator[bytes], doubt: Doubt) -> Iterator[str]:
    for chunk in chunks:
        found = None if chunk.isascii() else _NOT_ASCII_TO_LINE_END.search(chunk)
        if found is None:
            if b"\x1b" in chunk and (shift := re.search(_SHIFT_TO_ASIAN, chunk)):
                yield chunk[: shift.start()].decode("ascii")
                raise UnreadableError(f"this looks like ISO-2022 (bytes 1b 24); {_HINT}")
            yield chunk.decode("ascii")
            continue
        data = chunk[: found.start()] + _to_line_end(chunk[found.start() :], chunks)
        line = re.split(rb"[\r\n]", data[found.start() :][:_SAMPLE], maxsplit=1)[0]
        ended = line if len(line) == _SAMPLE else line + b"\n"
        rest = chain([data], chunks)
        is_utf8 = _decoded(ended, "utf-8") is not None
        if is_utf8 and (word := _utf8_by_chance(line)):
            yield data[: found.start()].decode("ascii")
            doubt(_ambiguity("UTF-8", word))
            rest = chain([data[found.start() :]], chunks)
        yield from _strictly(rest, "utf-8") if is_utf8 else _western(rest, doubt)
        return


def _utf8_by_chance(line: bytes) -> str | None:
    """A few East Asian characters can be valid UTF-8, and then make a word of no alphabet."""
    found = re.match(rb"(?:[\xc2\xc4-\xdf][\xa1-\xbf]){2,}+(?![A-Za-z])", line)
    if not found or not line[found.end() :].isascii():
        return None
    word = found[0].decode()
    return None if re.fullmatch(_ONE_ALPHABET, word) else word


def _ambiguity(guess: str, word: str) -> str:
    cause = f"the encoding is ambiguous: read as {guess}, the bytes give {word[:30]!r}"
    return f"{cause}; if that is wrong, {_HINT}"


def _western(chunks: Iterator[bytes], doubt: Doubt) -> Iterator[str]:
    from treefold_trees.io.western import first_odd_word

    doubted = False
    for chunk in chunks:
        if not chunk.endswith((b"\n", b"\r")):
            chunk += _to_line_end(b"", chunks)  # half a word cannot be judged
        fault = None if chunk.isascii() else re.search(_NOT_WESTERN, chunk)
        text = chunk[: fault.start() if fault else None].decode("cp1252")
        if not (fault or doubted or text.isascii()) and (odd := first_odd_word(text)):
            yield text[: odd.start()]
            doubt(_ambiguity("Windows-1252", odd[0]))
            text, doubted = text[odd.start() :], True
        yield text
        if fault:
            found = fault[0].hex(" ")
            raise UnreadableError(f"neither all UTF-8 nor Windows-1252 (bytes {found}); {_HINT}")


def _strictly(chunks: Iterator[bytes], codec: str) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(codec)()
    try:
        yield from map(decoder.decode, chunks)
        yield decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        yield error.object[: error.start].decode(codec, "replace")
        found = error.object[error.start : error.end].hex(" ")
        raise UnreadableError(f"not valid {codec.upper()} (bytes {found}); {_HINT}") from None
