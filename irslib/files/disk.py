"""Reading and writing one file: size limits, decoding, and atomic writes."""

import csv
import json
import os
import re
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from types import SimpleNamespace
from typing import Any, BinaryIO

from .._base import checks, limits

PathLike = str | os.PathLike[str]
Rows = Iterable[Sequence[Any]]
NUMBER = re.compile(r"[+-]?([0-9]+(?:\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_NOT_TEXT = {
    b"Octave-1-": "Octave's binary format is not read: use save -v7",
    b"\x1f\x8b": "a gzip file is not read: unpack it, or in Octave use save -v7",
    b"\xd0\xcf\x11\xe0": "an .xls or encrypted workbook is not read: save it as .xlsx",
}


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file name, got {path!r}")
    return Path(path)


def suffix(path: Path, allowed: Sequence[str], role: str = "path") -> str:
    return checks.choice(f"the suffix of {role} {path}", path.suffix.lower(), allowed)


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
    for mark, refusal in _NOT_TEXT.items():
        if data.startswith(mark):
            raise ValueError(refusal)
    encoding = json.detect_encoding(data)  # by a byte-order mark, or by zero bytes
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise ValueError(f"the {encoding} text is cut short or damaged") from error
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise ValueError("this is not a text file")
    return re.sub(r"\r+\n|\r", "\n", plain_signs(text)).rstrip("\x1a")


def parse_json(text: str, **hooks: Any) -> Any:
    try:
        return json.loads(text, **hooks)
    except RecursionError:
        raise ValueError(
            "its brackets are nested too deeply, or never closed"
        ) from None
    except json.JSONDecodeError as error:
        raise ValueError(
            f"line {error.lineno} is not valid JSON ({error.msg}): it is mistyped, or "
            "the file is cut short"
        ) from error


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


def hidden_name(kind: str = "new", end: str = ".tmp") -> str:
    return f".{kind}-{secrets.token_hex(6)}{end}"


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


def write_text(path: Path, text: str | bytes) -> None:
    with atomic_write(path) as stream:
        stream.write(text.encode() if isinstance(text, str) else text)


def inert(value: Any) -> Any:
    """`value`, behind an apostrophe if a spreadsheet would take it for a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return value


def table_text(header: Sequence[str], rows: Rows) -> str:
    """CSV text in which no cell can act as a spreadsheet formula."""
    return "".join(_lines(header, rows))


def write_table(path: Path, header: Sequence[str], rows: Rows) -> None:
    """Write `table_text` to a file, a row at a time."""
    with atomic_write(path) as stream:
        for line in _lines(header, rows):
            stream.write(line.encode(errors="backslashreplace"))


def _lines(header: Sequence[str], rows: Rows) -> Iterator[str]:
    # A writer returns what its file's `write` does, which here is the line itself.
    writer = csv.writer(SimpleNamespace(write=str), lineterminator="\n")
    return (writer.writerow(map(inert, row)) for row in chain([header], rows))
