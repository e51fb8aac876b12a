"""Finding a table's data and its headings, among titles, captions and totals."""

import cmath
import re
import reprlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import dropwhile
from typing import NamedTuple

import numpy as np

from ..csv_rows import Row
from ..variables import FULL_RECTANGLES, Numbers, dropping, in_words
from . import headings as known
from .labels import counts, direction
from .plain_text import Cell, count_numbers, parse

_LABEL = re.compile(r"[^-+(.#\d]|[-+\d.]+ ?[^\W\d]{2}")
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|std(ev)?):?",
    re.IGNORECASE,
)
_HEADING_ROWS = 3


class Line(NamedTuple):
    """A row whose numbers have been parsed, without empty cells at its end."""

    number: int
    cells: list[Cell]

    def at(self, place: int) -> Cell:
        return self.cells[place] if place < len(self.cells) else ""

    @property
    def end(self) -> int:
        """How many cells there are up to the last number."""
        numbered = enumerate(self.cells, 1)
        return max((k for k, c in numbered if not isinstance(c, str)), default=0)


@dataclass(frozen=True)
class Frame:
    """The lines of data of a table. Columns keep the places that they have in the file.

    Attributes
    ----------
    headings
        One for each column, "" where there is none.
    corner
        How many columns stand left of headings that are numbers, and so hold labels.
    roles
        Of each column that is in use, once the table is read by its headings.
    """

    headings: list[str]
    body: list[Line]
    header_line: int = 0
    corner: int = 0
    doubts: tuple[str, ...] = ()
    roles: dict[int, str | None] = field(default_factory=dict)

    def column(self, place: int) -> list[Cell]:
        return [line.at(place) for line in self.body]

    def having(self, *wanted: str | None) -> list[int]:
        return [place for place, role in self.roles.items() if role in wanted]

    def title(self, *places: int, word: str = "and") -> str:
        """Columns as a message names them."""
        names = [self.headings[k][:30] or k + 1 for k in places]
        titles = [repr(x) if isinstance(x, str) else f"column {x}" for x in names]
        return in_words(titles, word)

    def is_text(self, place: int) -> bool:
        """Whether a column holds words in every line."""
        return all(is_label(line.at(place)) for line in self.body)

    def numbers(self, places: Sequence[int]) -> Numbers:
        """Some columns as an array. A cell that is no finite number is refused."""
        return np.array([[_number(line, k) for k in places] for line in self.body])


def is_label(cell: Cell) -> bool:
    """Whether a cell holds words, and not a mistyped number."""
    return isinstance(cell, str) and bool(_LABEL.match(cell))


def _is_nan(cell: Cell) -> bool:
    return not isinstance(cell, str) and cmath.isnan(cell)


def _number(line: Line, place: int) -> Cell:
    cell = line.at(place)
    if not isinstance(cell, str) and cmath.isfinite(cell):
        return cell
    what = "empty" if cell == "" else reprlib.repr(cell)
    problem = f"line {line.number}, cell {place + 1} is {what}, not a number"
    if cell == "" or _is_nan(cell):
        raise ValueError(f"{problem}. {FULL_RECTANGLES}")
    advice = dropping({"line": str(line.number), "column": str(place + 1)}, "or")
    raise ValueError(f"{problem}. If it is a label, give {advice}")


def find_frame(rows: Sequence[Row], comments: Sequence[Row]) -> Frame:
    """The data and headings of some rows. The headings may be one of the `comments`."""
    lines = _parsed(rows)
    _require_one_decimal_mark(rows, lines)
    if turned := _on_its_side(lines):
        return turned
    body = _body(lines)
    doubts = []
    while len(body) > 1:
        label = str(next(filter(None, body[-1].cells), ""))
        if not _SUMMARY.fullmatch(label):
            break
        line = body.pop().number
        doubts.append(f"line {line} is labelled {label!r}, and was left out")
    corner = 0
    for _ in range(_HEADING_ROWS):
        below = [line for line in body[1:] if line.cells != body[0].cells]  # repeats
        if not (found := _corner(body[0].cells, [cells for _, cells in below])):
            break
        corner, body = max(corner, found), below
    candidates = rows if corner else (*rows, *comments)
    above = sorted(row for row in candidates if row.line < body[0].number)
    line, names = above[-1] if corner else _headings(above, body)
    width = max(len(cells) for _, cells in body)
    names = _trimmed(names)
    names += [""] * (width - len(names))
    return Frame(names, body, line, corner, tuple(doubts))


def _parsed(rows: Sequence[Row]) -> list[Line]:
    """Above the data and among other words, i, j and im are headings and not √-1."""
    lines = [Line(n, [parse(cell) for cell in _trimmed(cells)]) for n, cells in rows]
    for row, (_, cells) in zip(rows, lines, strict=True):
        numeric = [k for k, cell in enumerate(cells) if not isinstance(cell, str)]
        spelt = [row.cells[k].lower() for k in numeric]
        are_names = len(set(spelt)) == len(spelt) and set(spelt) <= {"i", "j", "im"}
        if spelt and not (are_names and any(map(is_label, cells))):
            break
        cells[:] = _trimmed(row.cells)
    return lines


def _require_one_decimal_mark(rows: Sequence[Row], lines: list[Line]) -> None:
    marks: dict[str, int] = {}
    for row, (number, cells) in zip(rows, lines, strict=True):
        if not any(isinstance(cell, str) and cell for cell in cells):
            joined = "".join(cell for cell in row.cells if "(" not in cell)
            marks |= {mark: number for mark in ".," if mark in joined}
        if len(marks) == 2:
            raise ValueError(
                f"line {marks['.']} has a decimal point and line {marks[',']} a "
                "decimal comma, so one of them may mark thousands: write one kind only"
            )


def _trimmed(cells: list[str]) -> list[str]:
    return [*dropwhile(lambda cell: not cell, reversed(cells))][::-1]


def _body(lines: list[Line]) -> list[Line]:
    """The lines of data. One with a slip in it stays, to be reported and not lost."""
    tallies = [(count_numbers(cells), cells) for _, cells in lines]
    shapes = [(count, len(cells) - count - cells.count("")) for count, cells in tallies]
    widths = Counter(numbers for numbers, _ in shapes)
    width = max(widths, key=lambda count: count * widths[count], default=0)
    if not width:
        raise ValueError("no rows of numbers: is each number a cell of its own?")
    ((usual, repeats),) = Counter(s for s in shapes if s[0] == width).most_common(1)
    body: list[Line] = []
    titles = set()
    for line, (numbers, words) in zip(lines, shapes, strict=True):
        wordy = words > numbers or (words > 0 and 2 * numbers < width)
        caption = wordy and not ((numbers, words) == usual and repeats > 1)
        is_whole = words + numbers == width and tuple(line.cells) not in titles
        if caption and not body:
            titles.add(tuple(line.cells))
        elif not caption or is_whole:
            body.append(line)
    if not body:
        raise ValueError("no rows of numbers were found, only numbers among words")
    return body


def _corner(first: list[Cell], below: list[list[Cell]]) -> int:
    """If the first line is headings that are numbers, the columns to the left of them.

    Such a line starts with a word or a gap, where the lines below have their labels.
    """
    if _is_nan(first[0]):  # where a matrix can have no gap
        first = ["", *first[1:]]
    corner = next((k for k, c in enumerate(first) if not isinstance(c, str)), 0)
    if not corner or not below or any(len(cells) <= corner for cells in below):
        return 0
    word, headings = str(first[corner - 1]), first[corner:]
    labels = [cells[corner - 1] for cells in below]
    block = list(dict.fromkeys(labels))
    if labels == block * (len(labels) // len(block)) and len(block) > 1:
        labels = block
    if (word and not is_label(word)) or not any(label != "" for label in labels):
        return 0
    is_place = known.role(word) in known.PLACES
    if not count_numbers(labels):
        if word in labels or 0 in known.series([word, *map(str, labels)]):
            return 0
        return corner if not word or is_place or counts(headings) else 0
    if counts(headings) and (len(labels) == 1 or counts(labels)):
        return corner
    long_enough = bool(word) or min(len(headings), len(labels)) > 2
    are_axes = long_enough and direction(headings) and direction(labels)
    return corner if is_place or are_axes else 0


def _headings(above: list[Row], body: list[Line]) -> tuple[int, list[str]]:
    """The line and the cells of the nearest row with a heading for each column."""
    longest = max(len(cells) for _, cells in body)
    needed = max(body[0].end, 1)
    firsts = [cells[0] for _, cells in body]
    are_labelled = counts(firsts) or not count_numbers(firsts)
    units: list[str] = []
    for line, cells in reversed(above[-_HEADING_ROWS:]):
        names = _with_brackets_joined(_trimmed(cells))
        if len(names) > 1 and not units and all(map(known.is_unit, names)):
            units = names + [""] * longest
            continue
        names_values = any(role in known.VALUES for role in known.roles(names))
        if len(names) == needed - 1 and names_values and are_labelled:
            names = ["", *names]  # R gives its row names no heading
        if len(names) >= needed and (len(names) <= longest or names_values):
            for place, unit in enumerate(units[: len(names)]):
                if known.key(unit) or "°" in unit:
                    names[place] += f" ({unit.strip('()[]')})"
            return line, names
    return 0, []


def _with_brackets_joined(names: list[str]) -> list[str]:
    """Where spaces part the cells, they also part "x (mm)"."""
    joined: list[str] = []
    for name in names:
        is_unit = name.startswith(("(", "[")) and known.is_unit(name)
        if is_unit and joined and not known.is_unit(joined[-1]):
            joined[-1] += f" {name}"
        else:
            joined.append(name)
    return joined


def _on_its_side(lines: list[Line]) -> Frame | None:
    """A list whose headings run down the first column."""
    rows = [cells for _, cells in lines if count_numbers(cells) > 1]
    if not 1 < len(rows) <= 12 or not all(is_label(cells[0]) for cells in rows):
        return None
    names = [str(cells[0]) for cells in rows]
    pairs = "x y", "ix iy", "i j", "re im", "amplitude phase"
    if not any(set(pair.split()) <= set(known.roles(names)) for pair in pairs):
        return None
    if len({len(cells) for cells in rows}) > 1:
        raise ValueError("the rows differ in length: a cell was added or lost")
    columns = enumerate(zip(*rows, strict=True), 1)
    return Frame(names, [Line(number, list(cells)) for number, cells in columns][1:])
