"""How much a reader takes from a file, and what it says of a damaged one."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO

from .._base import limits

IMPORTED_NUMBERS = 2**24
TABLE_CELLS = 2**22
MOST_VARIABLES = 2**14
DEEPEST_NESTING = 8
LONGEST_NUMBER = 400


@contextmanager
def damaged(suffix: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # the parsers raise a dozen types for a broken file
        raise ValueError(
            f"not a whole {suffix} file: it is cut short or damaged "
            f"({str(error)[:200] or type(error).__name__})"
        ) from error


def open_archive(data: bytes, suffix: str) -> zipfile.ZipFile:
    """A zip archive whose members can be inflated a piece at a time."""
    with damaged(suffix):
        archive = zipfile.ZipFile(BytesIO(data))
    members = archive.infolist()
    limits.require_at_most("parts of the archive", len(members), MOST_VARIABLES)
    if {m.compress_type for m in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise ValueError(
            f"a {suffix} file must be compressed by deflate, or not at all"
        )
    return archive
