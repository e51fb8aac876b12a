"""Opening any file that may hold a codebook. Its content decides how it is read."""

from dataclasses import replace
from pathlib import Path

from ..._base import limits
from .. import codebook_csv, disk, matlab, numpy_arrays
from ..variables import Variable, gathered
from . import hdf5, headings as known, json_text, octave, table_arrays, xlsx
from .choice import Choice

_TEXT_BYTES, _JSON_CHECKED = 2**28, 2**22
_EVERYTHING = Choice()


def read(path: Path, choice: Choice = _EVERYTHING) -> dict[str, Variable]:
    """A file's arrays by name, with the columns and rows of its tables as chosen."""
    data = disk.read_bytes(path, limits.CODEBOOK_FILE_BYTES)
    suffix = path.suffix.lower()
    zipped = data.startswith(b"PK\3\4")
    if data.startswith(b"\x93NUMPY"):
        found = numpy_arrays.read_npy(data)
    elif zipped and (suffix in (".xlsx", ".xlsm") or b"xl/workbook.xml" in data):
        found = _workbook(data, choice)
    elif zipped or suffix == ".npz":
        found = numpy_arrays.read_npz(data)
    elif matlab.is_level_5(data):
        found = matlab.read_level_5(data)
    elif hdf5.is_hdf5(data):
        found = hdf5.read(data)
    elif suffix == ".mat" and (b"\0\0" in data[:4] or data.startswith(b"MATLAB")):
        found = matlab.read_level_4(data)
    else:
        text = disk.decode(data)
        try:
            found = _text(text, choice)
        except ValueError:
            if suffix == ".json" and len(text) <= _JSON_CHECKED:
                disk.parse_json(text, parse_int=float)  # its complaint says more
            raise
    return {variable.name: variable for variable in _with_parts_joined(found)}


def _text(text: str, choice: Choice) -> list[Variable]:
    if codebook_csv.is_ours(codebook_csv.rows_of(text)):
        return codebook_csv.variables(codebook_csv.rows_of(text))
    limits.require_at_most("characters of text", len(text), _TEXT_BYTES)
    if octave.is_octave(text):
        return octave.read(text)
    found = None if "!0x" in text else json_text.read(text, choice)
    return table_arrays.of_text(text, choice) if found is None else found


def _workbook(data: bytes, choice: Choice) -> list[Variable]:
    book = xlsx.read(data)
    alone = len(book) == 1
    if alone and codebook_csv.is_ours(ours := codebook_csv.from_header(*book.values())):
        return codebook_csv.variables(ours)
    sheets = [table_arrays.of_cells(*sheet, choice, alone) for sheet in book.items()]
    whole = [first for first, *_ in sheets if first.holds == "numbers"]
    return [v for sheet in sheets for v in sheet] + gathered("all_sheets", whole)


def _with_parts_joined(found: list[Variable]) -> list[Variable]:
    """Two arrays named as the real and the imaginary part are one complex array."""
    numeric = [v for v in found if v.holds == "numbers" and v.size > 1]
    roles = [known.role(v.name.rpartition(".")[2]) for v in numeric]
    if roles.count("re") != 1 or roles.count("im") != 1:
        return found
    real, imag = numeric[roles.index("re")], numeric[roles.index("im")]
    if real.shape != imag.shape:
        return found
    name = f"{real.name}+{imag.name}"
    both = replace(real, name=name, load=lambda: real.load() + 1j * imag.load())
    return [*(replace(variable, spare=True) for variable in found), both]
