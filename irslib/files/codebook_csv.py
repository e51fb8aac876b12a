"""The .csv codebook format: one row for each mode and n_x, one column for each n_y.

Each row repeats the geometry and ends with the format version, so that sorting the
rows does no harm and a file cut short at any byte is noticed.
"""

import re
import reprlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from .._base import checks, limits
from . import csv_rows, disk
from .csv_rows import Row
from .variables import FOREIGN, LONGEST_NUMBER, Variable

_PAIRS = ("cells", "spacing", "modes", "start", "width")
_SHARED = ["design", *(f"{p}_{t}" for p in _PAIRS for t in "xy"), "format_version"]
_GEOMETRY = [*_SHARED[1:7], "format_version"]
_MOST_TITLE_LINES = 10_000


def write(path: Path, fields: dict[str, Any]) -> None:
    phases = fields["phases"]
    shared = [fields["design"], *(value for p in _PAIRS for value in fields[p])]
    optional = ["frequency_ghz"] if "frequency_ghz" in fields else []
    shared += [fields[name] for name in (*optional, "format_version")]
    header = ["mode", "n_x", *(f"phase_{n}" for n in range(phases.shape[2]))]
    header += [*_SHARED[:-1], *optional, _SHARED[-1]]
    rows = (
        [mode, n_x, *(phases[mode, n_x] + 0.0).tolist(), *shared]
        for mode, n_x in np.ndindex(phases.shape[:2])
    )
    disk.write_table(path, header, rows)


def rows_of(text: str) -> Iterator[Row]:
    """The rows from a header with 'mode' and 'n_x' on, cut as they are used."""
    lines = csv_rows.lines_of(text)
    for number, line in enumerate(islice(lines, _MOST_TITLE_LINES), 1):
        if "mode" not in (start := line[: 2**20]).lower():
            continue
        if _is_header([cell.strip(' "') for cell in re.split(r"[,;\t|]", start)]):
            delimiter = max(csv_rows.DELIMITERS, key=start.count)
            return csv_rows.text_rows(chain([line], lines), delimiter, number)
    return iter(())


def from_header(rows: Sequence[Row]) -> list[Row]:
    """Those of a sheet's rows that start at such a header."""
    titles = islice(enumerate(rows), _MOST_TITLE_LINES)
    return next((list(rows[k:]) for k, row in titles if _is_header(row.cells)), [])


def _is_header(cells: list[str]) -> bool:
    return {"mode", "n_x"} <= {disk.plain_name(cell) for cell in cells}


def is_ours(rows: Iterable[Row]) -> bool:
    """Whether rows that start at such a header are in this format."""
    header = next(iter(rows), Row(0, []))
    return any("version" in cell.lower() for cell in header.cells)


def variables(rows: Iterable[Row]) -> list[Variable]:
    """The fields of rows that start at the header."""
    fields = _fields(_below_header(iter(rows)))
    return [Variable.of(name, value) for name, value in fields.items()]


def _fields(rows: Iterator["_Row"]) -> dict[str, Any]:
    if (first := next(rows, None)) is None:
        raise ValueError("there are no rows below the header: the file is cut short")
    fields: dict[str, Any] = {"format_version": first.number("format_version")}
    if fields["format_version"] != 1:
        return fields  # the caller explains an unknown version
    for name in _PAIRS[:3]:
        fields[name] = first.number(f"{name}_x"), first.number(f"{name}_y")
    with suppress(ValueError):  # these only describe the phases
        fields["design"] = first.text("design").lower()
        for name in _PAIRS[3:]:
            fields[name] = first.number(f"{name}_x"), first.number(f"{name}_y")
    with suppress(ValueError):
        fields["frequency_ghz"] = first.number("frequency_ghz")
    q_x, q_y = checks.pair("cells", fields["cells"], checks.integer)
    m_x, m_y = checks.pair("modes", fields["modes"], checks.integer)
    limits.require_array_fits("phases", (m_x * m_y, q_x, q_y))
    limits.require_at_most("cells per axis", max(q_x, q_y), limits.CELLS_PER_AXIS)
    if f"phase_{q_y}" in first.columns:
        raise ValueError(f"cells_y is {q_y}, but there is a column phase_{q_y}")
    # Untouched zeros take no memory, so a false size costs nothing.
    phases, seen = np.zeros((m_x * m_y, q_x, q_y)), np.zeros((m_x * m_y, q_x), bool)
    for row in chain([first], rows):
        row.require_same_geometry(first)
        place = row.index("mode", m_x * m_y), row.index("n_x", q_x)
        if seen[place]:
            raise ValueError(f"line {row.line} repeats mode {place[0]}, n_x {place[1]}")
        phases[place], seen[place] = [row.number(f"phase_{n}") for n in range(q_y)], 1
    if not seen.all():
        raise ValueError(
            f"expected {seen.size} rows ({m_x * m_y} modes × {q_x} cells_x), found "
            f"{np.count_nonzero(seen)}: the file is cut short, or rows were lost"
        )
    return fields | {"phases": phases}


class _Row:
    def __init__(self, line: int, columns: dict[str, int], cells: list[str]) -> None:
        self.line, self.columns, self.cells = line, columns, cells

    def text(self, column: str) -> str:
        if column not in self.columns:
            raise ValueError(f"the header has no column {column!r}")
        place = self.columns[column]
        if place >= len(self.cells) or not self.cells[place]:
            raise ValueError(
                f"line {self.line} has no {column}: a cell is missing, or the file is "
                "cut short"
            )
        return self.cells[place]

    def number(self, column: str) -> float:
        text = self.text(column)
        # No number in this format is grouped in thousands, so a comma is decimal.
        pointed = text.replace(",", ".")
        if len(text) > LONGEST_NUMBER or not disk.NUMBER.fullmatch(pointed):
            raise ValueError(
                f"line {self.line}: {column} is {reprlib.repr(text)}, not a number"
            )
        return float(pointed)

    def index(self, column: str, count: int) -> int:
        value = self.number(column)
        if not value.is_integer() or not 0 <= value < count:
            raise ValueError(
                f"line {self.line}: {column} must be from 0 to {count - 1}, "
                f"got {value:g}"
            )
        return int(value)

    def require_same_geometry(self, first: "_Row") -> None:
        for column in _GEOMETRY:
            ours, theirs = self.text(column), first.text(column)
            if ours != theirs and self.number(column) != first.number(column):
                raise ValueError(
                    f"line {self.line}: {column} is {ours!r}, but line "
                    f"{first.line} has {theirs!r}"
                )


def _below_header(rows: Iterator[Row]) -> Iterator[_Row]:
    if (first := next(rows, None)) is None:
        raise ValueError(f"no header with the columns 'mode' and 'n_x'. {FOREIGN}")
    header = [disk.plain_name(name) for name in first.cells]
    if twice := [name for name, count in Counter(header).items() if name and count > 1]:
        raise ValueError(f"the header has the column {twice[0]!r} twice")
    columns = {name: place for place, name in enumerate(header)}
    if "format_version" not in columns:
        raise ValueError(f"the header has no column 'format_version'. {FOREIGN}")
    for line, cells in rows:
        if any(cells[len(header) :]):
            raise ValueError(
                f"line {line} has {len(cells)} cells, but the header has {len(header)}"
            )
        yield _Row(line, columns, cells)
