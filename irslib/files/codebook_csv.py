"""The .csv codebook format: one row for each mode and n_x, one column for each n_y.

Each row repeats the geometry and ends with the format version, so that sorting the
rows does no harm and a file cut short at any byte is noticed.
"""

import re
import reprlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, dropwhile, islice
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from .._base import checks, limits
from . import csv_rows, disk
from .csv_rows import Row
from .guards import LONGEST_NUMBER
from .variables import FOREIGN, Variable

_PAIRS = ("cells", "spacing", "modes", "start", "width")
_GEOMETRY = [*(f"{p}_{t}" for p in _PAIRS[:3] for t in "xy"), "format_version"]
_MOST_TITLE_LINES = 10_000


def write(path: Path, fields: dict[str, Any]) -> None:
    phases = fields["phases"]
    shared = {"design": fields["design"]}
    shared |= {f"{p}_{t}": fields[p][k] for p in _PAIRS for k, t in enumerate("xy")}
    shared |= {k: fields[k] for k in ("frequency_ghz", "format_version") if k in fields}
    header = ["mode", "n_x", *(f"phase_{n}" for n in range(phases.shape[2])), *shared]
    rows = (
        [mode, n_x, *(phases[mode, n_x] + 0.0).tolist(), *shared.values()]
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
    return list(dropwhile(lambda row: not _is_header(row.cells), rows))


def _is_header(cells: list[str]) -> bool:
    return {"mode", "n_x"} <= {disk.plain_name(cell) for cell in cells}


def is_ours(rows: Iterable[Row]) -> bool:
    """Whether rows that start at such a header are in this format."""
    header = next(iter(rows), Row(0, []))
    return any("version" in cell.lower() for cell in header.cells)


def variables(rows: Iterable[Row]) -> list[Variable]:
    """The fields of rows that start at the header."""
    records = _below_header(iter(rows))
    if (first := next(records, None)) is None:
        raise ValueError("there are no rows below the header: the file is cut short")
    fields: dict[str, Any] = {"format_version": first.number("format_version")}
    if fields["format_version"] != 1:
        return [Variable.of(*field) for field in fields.items()]  # to be refused
    for name in _PAIRS[:3]:
        fields[name] = first.number(f"{name}_x"), first.number(f"{name}_y")
    fields["design"] = first.cells.get("design", "").lower()
    with suppress(ValueError):  # these only describe the phases
        for name in _PAIRS[3:]:
            fields[name] = first.number(f"{name}_x"), first.number(f"{name}_y")
    with suppress(ValueError):
        fields["frequency_ghz"] = first.number("frequency_ghz")
    q_x, q_y = checks.pair("cells", fields["cells"], checks.integer)
    m_x, m_y = checks.pair("modes", fields["modes"], checks.integer)
    limits.require_array_fits("phases", (m_x * m_y, q_x, q_y))
    limits.require_at_most("cells per axis", max(q_x, q_y), limits.CELLS_PER_AXIS)
    if f"phase_{q_y}" in first.cells:
        raise ValueError(f"cells_y is {q_y}, but there is a column phase_{q_y}")
    # Untouched zeros take no memory, so a false size costs nothing.
    phases, seen = np.zeros((m_x * m_y, q_x, q_y)), np.zeros((m_x * m_y, q_x), bool)
    for row in chain([first], records):
        row.require_same_geometry(first)
        place = row.place("mode", m_x * m_y), row.place("n_x", q_x)
        if seen[place]:
            raise ValueError(f"line {row.line} repeats mode {place[0]}, n_x {place[1]}")
        phases[place], seen[place] = [row.number(f"phase_{n}") for n in range(q_y)], 1
    if not seen.all():
        raise ValueError(
            f"expected {seen.size} rows ({m_x * m_y} modes × {q_x} cells_x), found "
            f"{np.count_nonzero(seen)}: the file is cut short, or rows were lost"
        )
    return [Variable.of(*field) for field in (fields | {"phases": phases}).items()]


class _Record(NamedTuple):
    """A line's number, and its cells by their headings."""

    line: int
    cells: dict[str, str]

    def number(self, column: str) -> float:
        if not (text := self.cells.get(column)):
            raise ValueError(
                f"line {self.line} has no {column}: that cell or its heading is "
                "missing, or the file is cut short"
            )
        # No number in this format is grouped in thousands, so a comma is decimal.
        pointed = text.replace(",", ".")
        if len(text) > LONGEST_NUMBER or not disk.NUMBER.fullmatch(pointed):
            raise ValueError(
                f"line {self.line}: {column} is {reprlib.repr(text)}, not a number"
            )
        return float(pointed)

    def place(self, column: str, count: int) -> int:
        value = self.number(column)
        if not value.is_integer() or not 0 <= value < count:
            raise ValueError(
                f"line {self.line}: {column} must be from 0 to {count - 1}, "
                f"got {value:g}"
            )
        return int(value)

    def require_same_geometry(self, first: Self) -> None:
        for column in _GEOMETRY:
            ours, theirs = self.cells.get(column), first.cells[column]
            if ours != theirs and self.number(column) != first.number(column):
                raise ValueError(
                    f"line {self.line}: {column} is {ours!r}, but line "
                    f"{first.line} has {theirs!r}"
                )


def _below_header(rows: Iterator[Row]) -> Iterator[_Record]:
    header = [disk.plain_name(name) for name in next(rows, Row(0, [])).cells]
    if "format_version" not in header:
        raise ValueError(f"no header with mode, n_x and format_version. {FOREIGN}")
    if twice := [name for name, count in Counter(header).items() if name and count > 1]:
        raise ValueError(f"the header has the column {twice[0]!r} twice")
    for line, cells in rows:
        if any(cells[len(header) :]):
            raise ValueError(
                f"line {line} has {len(cells)} cells, but the header has {len(header)}"
            )
        yield _Record(line, dict(zip(header, cells, strict=False)))
