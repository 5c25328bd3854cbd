"""The zip archives that word processors and spreadsheets save."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import BadZipFile, ZipFile

from treefold_trees.errors import InputError, input_error
from treefold_trees.io.decoding import Source

MOST_UNPACKED_BYTES = 200_000_000

# What zipfile, the XML parsers and openpyxl raise for bad data. A password gives RuntimeError.
_DAMAGE = (
    *(BadZipFile, zlib.error, EOFError, RuntimeError),
    *(SyntaxError, LookupError, ValueError, TypeError),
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
        raise input_error(path, None, (error.strerror or unreadable(kind)).lower()) from None
    except InputError:
        raise
    except _DAMAGE:
        raise input_error(path, None, unreadable(kind)) from None


def unreadable(kind: str) -> str:
    return f"not a readable .{kind} file: it is damaged, has a password, or is in another format"
