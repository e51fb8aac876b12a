"""Opening any file that may hold a codebook. Its content decides how it is read."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..._base import limits
from .. import codebook_csv, controller, disk, matlab, numpy_arrays
from ..csv_rows import Row
from ..variables import Variable, gathered
from . import (
    digit_rows,
    hdf5,
    headings as known,
    hex_patterns,
    json_text,
    octave,
    plain_text,
    spreadsheets,
    table_arrays,
)
from .choice import Choice

_TEXT_BYTES, _JSON_CHECKED = 2**28, 2**22
_UNREAD = {
    b"Octave-1-": "Octave's binary format is not read: use save -v7",
    b"\x1f\x8b": "a gzip file is not read: unpack it, or in Octave use save -v7",
    b"\xd0\xcf\x11\xe0": "an .xls or encrypted workbook is not read: save it as .xlsx",
}
_EVERYTHING = Choice()


def read(path: Path, choice: Choice = _EVERYTHING) -> dict[str, Variable]:
    """A file's arrays by name, with the columns and rows of its tables as chosen."""
    data = disk.read_bytes(path, limits.CODEBOOK_FILE_BYTES)
    suffix = path.suffix.lower()
    for mark, refusal in _UNREAD.items():
        if data.startswith(mark):
            raise ValueError(refusal)
    zipped = data.startswith(b"PK\3\4")
    if data.startswith(b"\x93NUMPY"):
        found = numpy_arrays.read_npy(data)
    elif suffix in (".xlsx", ".xlsm") or (zipped and b"xl/workbook.xml" in data):
        found = _workbook(spreadsheets.workbook_rows(data), choice)
    elif zipped or suffix == ".npz":
        found = numpy_arrays.read_npz(data)
    elif matlab.is_level_5(data):
        found = matlab.read_level_5(data)
    elif hdf5.is_hdf5(data):
        found = hdf5.read(data)
    elif suffix == ".npy":
        found = numpy_arrays.read_npy(data)
    elif suffix == ".mat" and (b"\0\0" in data[:4] or data.startswith(b"MATLAB")):
        found = matlab.read_level_4(data)
    else:
        text = disk.decode(data)
        try:
            found = _text(text, choice)
        except ValueError:
            if suffix == ".json" and len(text) <= _JSON_CHECKED:
                json_text.require_valid(text)
            raise
    return {variable.name: variable for variable in _with_parts_joined(found)}


def _text(text: str, choice: Choice) -> list[Variable]:
    if codebook_csv.is_ours(codebook_csv.rows_of(text)):
        return codebook_csv.variables(codebook_csv.rows_of(text))
    limits.require_at_most("characters of text", len(text), _TEXT_BYTES)
    if octave.is_octave(text):
        return octave.read(text)
    found = (
        None if "!0x" in text else json_text.read(text, partial(_cells, choice=choice))
    )
    if found is not None:
        return found
    name = spreadsheets.TEXT_SHEET
    whole = choice.variable in (None, name, "commands")
    if whole and not choice.columns and not choice.drop_columns:
        # Lines are tried uncut first, since they may be too long to be numbers.
        strings = _strings(name, plain_text.whole_lines(text), choice)
        if strings and not strings.spare:
            return [strings]
    return _table(name, *plain_text.rows(text), choice)


def _cells(name: str, rows: list[Row], choice: Choice) -> list[Variable]:
    """The arrays of a table that came in cells, which are not split again."""
    return _table(name, *plain_text.without_comments(rows), choice)


def _table(
    name: str, rows: list[Row], comments: list[Row], choice: Choice
) -> list[Variable]:
    strings = _strings(name, rows, choice)
    if strings and not strings.spare:
        return [strings]
    found = table_arrays.variables(name, rows, choice, comments)
    return [*found, replace(strings, name=f"{name}.digits")] if strings else found


def _strings(name: str, rows: Sequence[Row], choice: Choice) -> Variable | None:
    """The states of a table that writes a pattern, or a row of it, as one word."""
    rows = choice.kept(rows)
    by_column = bool(rows) and choice.variable in rows[0].cells
    if by_column:
        choice = replace(choice, columns=(str(choice.variable),))
    rows = choice.kept_cells(rows)
    on_board = choice.cells == controller.BOARD_CELLS
    if (states := hex_patterns.read_patterns(rows, on_board)) is not None:
        name = "commands" if name == spreadsheets.TEXT_SHEET else name
        lines = [row.line for row in rows]
        found = replace(Variable.of(name, states), board=True, lines=lines)
    elif (in_digits := digit_rows.read(name, rows)) is not None:
        found = in_digits
    else:
        return None
    return replace(found, by_column=by_column)


def _workbook(book: dict[str, list[Row]], choice: Choice) -> list[Variable]:
    if len(book) == 1 and codebook_csv.is_ours(
        ours := codebook_csv.from_header(*book.values())
    ):
        return codebook_csv.variables(ours)
    found, whole = [], []
    for name, rows in book.items():
        try:
            readings = _cells(name, rows, choice)
        except ValueError as error:
            if len(book) == 1:
                raise
            readings = [Variable.unread(name, f"no whole table: {error}")]
        found += readings
        whole.append(readings[0])
    return found + gathered("all_sheets", [v for v in whole if v.holds == "numbers"])


def _with_parts_joined(found: list[Variable]) -> list[Variable]:
    """Two arrays named as the real and the imaginary part are one complex array."""
    numeric = [v for v in found if v.holds == "numbers" and v.size > 1]
    parts = {
        role: [v for v in numeric if known.role(v.name.rpartition(".")[2]) == role]
        for role in ("re", "im")
    }
    if [len(each) for each in parts.values()] != [1, 1]:
        return found
    (real,), (imaginary,) = parts.values()
    if real.shape != imaginary.shape:
        return found
    both = replace(
        real,
        name=f"{real.name}+{imaginary.name}",
        load=lambda: real.load() + 1j * imaginary.load(),
    )
    return [*(replace(variable, spare=True) for variable in found), both]
