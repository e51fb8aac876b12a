"""The part of a file that the user asks for: a variable, columns and rows."""

import numbers
import re
import reprlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from ..csv_rows import Row
from .spreadsheets import find_column

Names = str | int | Iterable[str | int] | None
ROLES = ("mode", "x", "y", "cell", "phase", "re", "im", "amplitude")
_Line = TypeVar("_Line", bound=tuple[int, Any])


class Taken(NamedTuple):
    """A column that the user names, with the role and direction given to it."""

    column: int
    role: str | None = None
    reversed: bool = False


@dataclass(frozen=True)
class Choice:
    """What `import_codebook` was told. Its lists hold items such as "e0:e31"."""

    variable: str | None = None
    cells: tuple[int, int] | None = None
    columns: tuple[str, ...] = ()
    drop_columns: tuple[str, ...] = ()
    drop_rows: tuple[str, ...] = ()

    @property
    def cuts(self) -> bool:
        """Whether any column or row is named."""
        return bool(self.columns or self.drop_columns or self.drop_rows)

    def taken(self, headings: Sequence[str]) -> list[Taken]:
        """The columns to take, in the order in which they were named."""
        found: list[Taken] = []
        for item in self.columns:
            role, equals, name = (part.strip() for part in item.partition("="))
            if not equals or item in headings:
                found += map(Taken, _columns(headings, item))
                continue
            if role.lower() not in ROLES:
                raise ValueError(
                    f"in columns, a role must be one of {', '.join(ROLES)}, got "
                    f"{reprlib.repr(role)}"
                )
            minus = role.lower() in ("x", "y") and name.startswith("-")
            places = _columns(headings, name.removeprefix("-") if minus else name)
            found += [Taken(place, role.lower(), minus) for place in places]
        if len({taken.column for taken in found}) < len(found):
            raise ValueError(f"columns names a column twice: {','.join(self.columns)}")
        return found

    def dropped(self, headings: Sequence[str]) -> set[int]:
        return {c for item in self.drop_columns for c in _columns(headings, item)}

    def kept_cells(self, rows: list[Row]) -> list[Row]:
        """The rows with only the chosen columns, if the first row names them."""
        if not rows or not (self.columns or self.drop_columns):
            return rows
        width = max(len(row.cells) for row in rows)
        headings = rows[0].cells + [""] * (width - len(rows[0].cells))
        try:
            taken = {item.column for item in self.taken(headings)} or set(range(width))
            taken -= self.dropped(headings)
        except ValueError:
            return []
        return [
            Row(line, [cell for place, cell in enumerate(cells) if place in taken])
            for line, cells in rows
        ]

    def kept(self, rows: Sequence[_Line]) -> list[_Line]:
        """Those of a table's numbered rows that `drop_rows` leaves."""
        lines = {row[0] for row in rows}
        kept = set(lines)
        for item in self.drop_rows:
            if not (match := re.fullmatch(r"(\d{1,9})?( *: *(\d{1,9})?)?", item)):
                raise ValueError(
                    f"drop_rows must be line numbers, as in '1' or '1:3,40', got "
                    f"{reprlib.repr(item)}"
                )
            first = int(match[1] or 1)
            last = int(match[3] or max(lines, default=0)) if match[2] else first
            if not (hit := {line for line in lines if first <= line <= last}):
                raise ValueError(
                    f"drop_rows is {item}, where there is no row. Lines count from 1"
                )
            kept -= hit
        if lines and not kept:
            raise ValueError("drop_rows leaves no row")
        return [row for row in rows if row[0] in kept]


def items(option: str, value: Names) -> tuple[str, ...]:
    """An option's value as a list of texts.

    >>> items("columns", "theta, 3:5"), items("columns", ["ix", 4])
    (('theta', '3:5'), ('ix', '4'))
    """
    given: Iterable[Any] = () if value is None else [value]
    if isinstance(value, str):
        given = value.split(",")
    elif isinstance(value, dict):
        given = [f"{role}={name}" for role, name in value.items()]
    elif isinstance(value, Iterable):
        given = value
    texts = []
    for item in given:
        if isinstance(item, bool) or not isinstance(item, str | numbers.Real):
            raise TypeError(
                f"{option} must be headings or numbers, got {reprlib.repr(value)}"
            )
        texts.append(item.strip() if isinstance(item, str) else f"{float(item):.12g}")
    return tuple(filter(None, texts))


def _columns(headings: Sequence[str], item: str) -> range:
    """One column, or a range with both of its ends."""
    first, colon, last = item.partition(":")
    if not colon or item in headings:
        place = find_column(headings, item)
        return range(place, place + 1)
    start = find_column(headings, first) if first.strip() else 0
    stop = find_column(headings, last) if last.strip() else len(headings) - 1
    if start > stop:
        raise ValueError(f"the columns {item!r} run backwards")
    return range(start, stop + 1)
