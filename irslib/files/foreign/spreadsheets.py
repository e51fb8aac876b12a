"""The rows of a workbook, or of a CSV with any delimiter, and columns by heading."""

import re
import reprlib
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from .. import disk
from ..csv_rows import DELIMITERS, Row, lines_of, split, text_rows
from ..variables import listed
from . import xlsx

TEXT_SHEET = "table"
_SAMPLED_LINES, _SAMPLED_CHARACTERS = 40, 2000


class Header(NamedTuple):
    """A header's place among the rows, and the column of each role that it names."""

    place: int
    columns: dict[str, int]


Merit = Callable[[list[Row]], Any]


def read(data: bytes, merit: Merit) -> dict[str, list[Row]]:
    """The rows of each sheet of a workbook, or of a text, without the blank ones.

    A text is cut at the delimiter for whose rows `merit` is highest.
    """
    if data.startswith(b"PK\3\4"):
        return xlsx.read(data)
    text = disk.decode(data)
    delimiter = best_delimiter(text.split("\n"), merit, DELIMITERS)
    return {TEXT_SHEET: list(text_rows(lines_of(text), delimiter))}


def best_delimiter(lines: Sequence[str], merit: Merit, choices: str) -> str:
    """The first of `choices` with the most `merit`, on the first and last lines."""
    return max(choices, key=lambda delimiter: merit(sampled_rows(lines, delimiter)))


def sampled_rows(lines: Sequence[str], delimiter: str) -> list[Row]:
    """The first cells of the first and the last lines that are not blank."""
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    half = _SAMPLED_LINES // 2
    rows = []
    for number, line in filled[:half] + filled[half:][-half:]:
        cells = split(line[:_SAMPLED_CHARACTERS], delimiter)
        rows.append(Row(number, cells[:-1] if line[_SAMPLED_CHARACTERS:] else cells))
    return rows


def key(heading: str) -> str:
    """A heading without case, accents, spaces or punctuation.

    >>> key(" E-Mail Address"), key("Prénom")
    ('emailaddress', 'prenom')
    """
    letters = unicodedata.normalize("NFKD", heading.casefold())
    return "".join(letter for letter in letters if letter.isalnum())


def find_header(rows: Sequence[Row], headings: Mapping[str, str]) -> Header | None:
    """The row, among the first 20, that names the most roles.

    `headings` gives the `key` of each heading of a role, the best first.

    >>> rows = [Row(1, ["Students"]), Row(2, ["Login", "Full name"])]
    >>> find_header(rows, {"name": "fullname students", "id": "id login"})
    Header(place=1, columns={'name': 1, 'id': 0})
    """
    found = []
    for place, row in enumerate(rows[:20]):
        keys = [key(cell) for cell in row.cells]
        columns = {
            role: keys.index(hits[0])
            for role, known in headings.items()
            if (hits := [word for word in known.split() if word in keys])
        }
        if columns:
            found.append(Header(place, columns))
    return max(found, key=lambda header: len(header.columns), default=None)


def find_column(headings: Sequence[str], name: str) -> int:
    """The place of the column that a user names, by its heading or its number from 1.

    >>> find_column(["ix", "Phase (deg)"], "phase_deg"), find_column(["", ""], "1")
    (1, 0)
    """
    name = name.strip()
    if re.fullmatch("[0-9]{1,9}", name) and 1 <= int(name) <= len(headings):
        return int(name) - 1
    exact = [place for place, heading in enumerate(headings) if heading == name]
    alike = [place for place, text in enumerate(headings) if key(text) == key(name)]
    places = exact or alike
    if key(name) and len(places) == 1:
        return places[0]
    if key(name) and places:
        raise ValueError(
            f"the columns {places[0] + 1} and {places[1] + 1} are both headed "
            f"{name!r}: give the number"
        )
    named = [reprlib.repr(heading) for heading in headings if heading]
    raise ValueError(
        f"there is no column {reprlib.repr(name)}. Give a number from 1 to "
        f"{len(headings)}" + (f", or one of {listed(named)}" if named else "")
    )
