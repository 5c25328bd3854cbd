"""The zip archives that word processors and spreadsheets save."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

from defusedxml import DefusedXmlException

from treefold_trees.errors import input_error
from treefold_trees.io.decoding import Source

MOST_UNPACKED_BYTES = 200_000_000

# zipfile raises RuntimeError for a password, or for a way of packing that it does not know.
_DAMAGE = (
    BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    KeyError,
    ParseError,
    DefusedXmlException,
)


@contextmanager
def open_archive(path: Source, kind: str) -> Iterator[ZipFile]:
    """The archive, if it is within the limit. Damage that shows in the block is an input error."""
    try:
        with ZipFile(path) as archive:
            # zipfile unpacks no more of a member than the size that is listed for it.
            size = sum(member.file_size for member in archive.infolist())
            if size > MOST_UNPACKED_BYTES:
                cause = f"it would unpack to {size / 1e6:,.0f} MB"
                limit = f"the limit is {MOST_UNPACKED_BYTES / 1e6:,.0f} MB"
                raise input_error(path, None, f"{cause} and {limit}; save it as text or CSV")
            yield archive
    except OSError as error:
        raise input_error(path, None, (error.strerror or str(error)).lower()) from None
    except _DAMAGE:
        raise input_error(path, None, unreadable(kind)) from None


def unreadable(kind: str) -> str:
    return f"not a readable .{kind} file: it is damaged, has a password, or is in another format"
