"""Reading and writing one file: size limits, decoding, and atomic writes."""

import codecs
import csv
import io
import os
import re
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, TextIO

from .._base import limits

PathLike = str | os.PathLike[str]
NUMBER = re.compile(r"[+-]?([0-9]+(?:\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file name, got {path!r}")
    return Path(path)


def read_bytes(path: Path, limit: int) -> bytes:
    size = path.stat().st_size
    limits.require_at_most("file size in bytes", size, limit)
    with path.open("rb") as stream:
        data = stream.read(size or limit + 1)  # a pipe or a device states no size
    limits.require_at_most("file size in bytes", len(data), limit)
    if not data:
        raise ValueError("the file is empty")
    return data


def decode(data: bytes) -> str:
    """Text with "\\n" line ends, from UTF-8, UTF-16, UTF-32 or a legacy code page.

    Everything that these files can mean is ASCII, so a legacy code page can only
    garble a title or a comment.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise ValueError(f"the {encoding} text is cut short or damaged") from error
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise ValueError("this is not a text file")
    return re.sub(r"\r+\n|\r", "\n", plain_signs(text)).rstrip("\x1a")


def plain_signs(text: str) -> str:
    """With the minus signs and spaces of a word processor replaced by ASCII's."""
    return text.replace("\N{MINUS SIGN}", "-").replace("\N{NO-BREAK SPACE}", " ")


def plain_name(text: str) -> str:
    """A header or key as people type it, reduced to ``lower_case``."""
    return re.sub(r"[\s_-]+", "_", text.strip().lower())


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name in front of any complaint about its content."""
    try:
        yield
    except (ValueError, TypeError) as error:
        raise ValueError(f"{path}: {error}") from error


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Blame a failed write on `path`, and not on a draft that the user never named."""
    try:
        yield
    except OSError as error:
        if error.strerror is None:
            raise
        raise OSError(error.errno, error.strerror, str(path)) from error


def hidden_name(kind: str = "new", suffix: str = ".tmp") -> str:
    return f".{kind}-{secrets.token_hex(6)}{suffix}"


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content replaces `path` only once it is complete."""
    if not path.parent.is_dir():
        raise FileNotFoundError(f"the folder {path.parent} does not exist")
    draft = path.with_name(hidden_name())
    with writing(path):
        try:
            with draft.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomic_write(path) as stream:
        stream.write(text.encode())


def inert(value: Any) -> Any:
    """`value`, behind an apostrophe if a spreadsheet would take it for a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return value


def table_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """CSV text in which no cell can act as a spreadsheet formula."""
    text = io.StringIO()
    _write_rows(text, header, rows)
    return text.getvalue()


def write_table(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    """Write `table_text` to a file, a row at a time."""
    with atomic_write(path) as stream:
        text = io.TextIOWrapper(stream, "utf-8", "backslashreplace", newline="")
        _write_rows(text, header, rows)
        text.detach()


def _write_rows(
    text: TextIO, header: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(inert, header))
    writer.writerows(map(inert, row) for row in rows)
