"""Reading a class list as a spreadsheet or a learning platform saves it."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..._base import limits
from ...files import disk
from ...files.csv_rows import Row, lines_of
from ...files.foreign import spreadsheets
from ...files.foreign.spreadsheets import Header

Note = Callable[[str], None]
_HEADINGS = {  # as `spreadsheets.key` writes them, and the best first
    "name": "name fullname studentname student names students displayname "
    "vollstandigername nomcomplet nombrecompleto nombre nome naam",
    "first": "firstname firstnames givenname givennames forename forenames first "
    "vorname prenom voornaam",
    "last": "lastname surname familyname last nachname familienname nom nomdefamille "
    "apellidos apellido cognome achternaam",
    "id": "studentid id idnumber studentnumber studentno matriculationnumber userid "
    "orgdefinedid sisuserid identifier matrikelnummer matrikelnr idnummer matricola "
    "matricula numerodidentification numerodeid numeroetudiant studentnummer rollno "
    "rollnumber",
    "username": "username login sisloginid loginid netid benutzername anmeldename",
    "email": "email emailaddress mail emailadresse adressedecourriel courriel "
    "direcciondecorreo correo",
}
_NAMES, _IDS = ("first", "name", "last"), ("id", "username", "email")
_RULE = re.compile(r"[-=_`|+:\s]*|```\w+")
_SUMMARY = re.compile(r"points possible|totals?|(class )?(average|mean)", re.I)
_REMARK = re.compile(r"(max(imum)? )?points|(due )?date|.*[\d:].*", re.I)
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+", re.I)
_TEST_STUDENTS = {"Student, Test", "Test Student"}  # Canvas adds one to each course
_HOW_TO_NAME = "--name-column, --id-column and --email-column name others"


class Student(NamedTuple):
    """A row of a class list. What the list does not give is empty."""

    id: str
    """Exactly as listed: the id, or else the username, or else the email."""
    name: str
    first: str = ""
    last: str = ""
    username: str = ""
    email: str = ""
    known_as: dict[str, str] = {}
    """Every id, username and email in the row, by the `key` of its heading."""


class Columns(NamedTuple):
    """The columns that a lecturer names, each by its heading or its number from 1."""

    name: Sequence[str] = ()
    """The whole name, or the first and the last."""
    id: str | None = None
    email: str | None = None

    def by_role(self) -> dict[str, str]:
        if len(self.name) > 2:
            raise ValueError(
                "--name-column takes one column, or the first and last name"
            )
        roles = ("first", "last") if len(self.name) == 2 else ("name",)
        named = dict(zip(roles, self.name, strict=False))
        named |= {"id": self.id or "", "email": self.email or ""}
        return {role: column for role, column in named.items() if column}


def read_class_list(
    path: Path, note: Note, columns: Columns | None = None
) -> list[Student]:
    """The students in a CSV, text or Excel file.

    `note` is told which columns were taken, which rows were skipped, and each guess.
    """
    named = columns.by_role() if columns else {}
    with disk.naming(path):
        data = disk.read_bytes(path, limits.PARAMETER_FILE_BYTES)
        rows = _rows(data, named, note)
        students = _students(rows, named, note) if rows else []
        if not students:
            raise ValueError("there are no students in it")
        return students


def _rows(data: bytes, named: dict[str, str], note: Note) -> list[Row]:
    def merit(rows: list[Row]) -> int:
        with suppress(ValueError):
            return len(_header(rows, named).columns)
        return 0

    tables = {
        name: _tidy(rows) for name, rows in spreadsheets.read(data, merit).items()
    }
    if not tables:
        return []
    sheet = max(tables, key=lambda name: merit(tables[name]))
    if len(tables) > 1:
        note(f"took the sheet {sheet!r}, and no other")
    if data.startswith(b"PK"):
        return tables[sheet]
    if b"\0" not in data and data.decode(errors="ignore").encode() != data:
        note(
            "the file is not UTF-8, so it was read as Windows-1252. If the names come "
            "out wrong, save it as .xlsx or as CSV UTF-8"
        )
    if merit(tables[sheet]):
        return tables[sheet]
    # A bare list, in which a comma may part a surname from a first name.
    rows = []
    for number, line in enumerate(lines_of(disk.decode(data)), 1):
        cells = re.split("[;\t]|,(?! )", re.sub(r'^"([^"]*)"$', r"\1", line.strip()))
        rows.append(Row(number, [cell.strip().strip('"') for cell in cells]))
    return _tidy(rows)


def _tidy(rows: list[Row]) -> list[Row]:
    """Without blank rows, or the rules and fences of a list that was pasted."""
    return [row for row in rows if not _RULE.fullmatch("".join(row.cells))]


def _header(rows: list[Row], named: dict[str, str]) -> Header:
    """The columns to take. A list with no header has the place -1."""
    header = spreadsheets.find_header(rows, _HEADINGS) or Header(-1, {})
    if not named or not rows:
        return header
    place = header.place
    for heading in named.values():
        if not heading.isdecimal():
            found = spreadsheets.find_header(rows, {"named": spreadsheets.key(heading)})
            if place < 0 or found and found.place > place:
                place = found.place if found else 0
    columns = dict(header.columns) if place == header.place else {}
    if named.keys() & set(_NAMES):
        columns = {role: at for role, at in columns.items() if role not in _NAMES}
    for role, heading in named.items():
        columns[role] = spreadsheets.find_column(rows[max(place, 0)].cells, heading)
    return Header(place, columns)


def _students(rows: list[Row], named: dict[str, str], note: Note) -> list[Student]:
    place, columns = _header(rows, named)
    headings = rows[place].cells if place >= 0 else []
    width = len(rows[max(place, 0)].cells) if columns else 1
    for row in rows[: max(place, 0)]:
        note(f"skipped line {row.line}, above the header: {_shown(row)}")
    body = [_fitted(row, width, headings) for row in rows[place + 1 :]]
    filled = {
        role: at
        for role, at in (columns or {"name": 0}).items()
        if any(row.cells[at] for row in body)
    }
    listed = {row.line: _student(row, filled, headings) for row in body}
    if body:
        note(_account(filled, headings, body[0]))
    has_ids = not filled.keys().isdisjoint(_IDS)
    students: list[Student] = []
    lines: dict[str, int] = {}  # where each id was first seen
    for row in body:
        student = listed[row.line]
        earlier = lines.get(student.id.casefold())
        if row.cells == headings or not _is_person(student, has_ids, filled):
            note(f"skipped line {row.line}, which is no student: {_shown(row)}")
        elif earlier and listed[earlier].name == student.name:
            note(f"skipped line {row.line}, which repeats line {earlier}")
        elif _ROUNDED.fullmatch(student.id):
            raise ValueError(
                f"line {row.line} has the id {student.id}, which a spreadsheet took "
                "for a number and may have rounded: export the list again"
            )
        elif earlier:
            raise ValueError(f"line {row.line} repeats the id {student.id!r}")
        else:
            if student.id:
                lines[student.id.casefold()] = row.line
            if has_ids and not row.cells[next(filled[r] for r in _IDS if r in filled)]:
                stand_in = student.id or student.name
                note(f"line {row.line} has no id, so {stand_in!r} serves")
            students.append(student)
    return students


def _fitted(row: Row, width: int, headings: list[str]) -> Row:
    """The row with exactly `width` cells."""
    if not any(row.cells[width:]):
        return Row(row.line, (row.cells + [""] * width)[:width])
    if len(headings) == 1:  # a name with a comma
        return Row(row.line, [", ".join(filter(None, row.cells))])
    if headings:
        raise ValueError(
            f"line {row.line} has more columns than the header names: "
            "put a name with a comma in quotes"
        )
    raise ValueError(
        f"no heading is known, and line {row.line} has several columns: {_shown(row)}. "
        "Head the columns 'name' and 'id', or name them by heading or number, as in "
        "--name-column FIRST LAST --id-column 3"
    )


def _student(row: Row, columns: dict[str, int], headings: list[str]) -> Student:
    cells = dict.fromkeys(_HEADINGS, "")
    cells |= {role: row.cells[at] for role, at in columns.items()}
    if any(re.search("\n.*[,;\t|\n]", cell) for cell in cells.values()):
        raise ValueError(f'line {row.line}: a quotation mark (") is never closed')
    first, name, last = (
        unicodedata.normalize("NFC", " ".join(cells[role].split())) for role in _NAMES
    )
    if name and bool(first) != bool(last) and (first or last) not in name.split():
        first, last = first or name, last or name  # "name" is the other part
    if first and last or not name:
        name = f"{first} {last}".strip()
    id_headings = " ".join(_HEADINGS[role] for role in _IDS).split()
    keys = [spreadsheets.key(heading) for heading in headings]
    places = [at for at, key in enumerate(keys) if key in id_headings]
    places += [columns[role] for role in _IDS if role in columns]
    known_as = {
        keys[at] if keys else str(at + 1): row.cells[at]
        for at in places
        if row.cells[at]
    }
    label = cells["id"] or cells["username"] or cells["email"]
    username, email = cells["username"], cells["email"]
    return Student(label, name or label, first, last, username, email, known_as)


def _is_person(student: Student, has_ids: bool, columns: dict[str, int]) -> bool:
    if not student.name or _SUMMARY.fullmatch(student.name):
        return False
    if student.name in _TEST_STUDENTS and "sisloginid" in student.known_as:
        return False
    if student.id or not has_ids:
        return True
    half_a_name = {"first", "last"} <= columns.keys() and not (
        student.first and student.last
    )
    return not half_a_name and not _REMARK.fullmatch(student.name)


def _account(columns: dict[str, int], headings: list[str], first: Row) -> str:
    """Which columns were taken, and for what."""

    def heading(role: str) -> str:
        at = columns[role]
        return repr(headings[at]) if headings and headings[at] else f"column {at + 1}"

    names = [heading(role) for role in _NAMES if role in columns]
    ids = [heading(role) for role in _IDS if role in columns]
    parts = [
        f"the name from {' and '.join(names)}" if names else "no name",
        f"the id from {', or else '.join(ids)}" if ids else "no id",
        f"the email from {heading('email')}" if "email" in columns else "no email",
    ]
    text = f"took {'; '.join(parts)} ({_HOW_TO_NAME})"
    if headings:
        return text
    return f"there is no header, so the first student is {_shown(first)}; {text}"


def _shown(row: Row) -> str:
    return repr(", ".join(filter(None, row.cells))[:80])
