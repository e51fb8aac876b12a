"""Reading a table by position: the block of numbers, without the labels around it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..variables import (
    FULL_RECTANGLES,
    Numbers,
    Part,
    Variable,
    described,
    equal_blocks,
)
from . import headings as known, labels
from .plain_text import Cell, parse
from .table_body import Frame, is_label

_LABEL_COLUMNS = 3
_OUT_OF_ORDER = "{} numbers the {} out of order, but they count by position"


def variables(name: str, frame: Frame, dropped: set[int]) -> list[Variable]:
    """The block, and again without each first row or column that may be labels.

    A row that counts 0, 1, 2, … may be a header or may be states, so the surface's
    size must decide.
    """
    columns = _data_columns(frame, dropped)
    block = frame.numbers(columns)
    lines = [line for line, _ in frame.body]
    headings = [frame.headings[column] for column in columns]
    pages = equal_blocks(lines)
    first_page = replace(frame, body=frame.body[: len(lines) // pages])
    downwards = columns[0] and _count_down(first_page.column(columns[0] - 1))
    whole = replace(
        Variable.of(name, block, pages),
        values=known.common_unit(headings),
        doubts=(
            *frame.doubts,
            *order_of_rows(first_page, range(columns[0])),
            *_mixed_quantities(frame, columns),
        ),
        falling=(-2,) if downwards else (),
        lines=lines,
        columns=[column + 1 for column in columns],
    )
    whole = with_order_of_headings(whole, frame, columns)
    clear_axes = labels.has_axes(block) and labels.stands_apart(block)
    cuts = _likely_labels(block, headings)
    parts = [_part(whole, block, *cut, spare) for cut, spare in cuts.items()]
    return [replace(whole, spare=clear_axes), *parts]


def _likely_labels(block: Numbers, headings: list[str]) -> dict[tuple[int, int], bool]:
    """How many first rows and columns may be labels, and if that is only a hunch."""
    found = {}
    for cut, table in ((1, 0), block), ((0, 1), block.T):
        if len(table) > 1 and labels.counts(table[0]):
            found[cut] = False
        elif labels.starts_with_labels(table):
            found[cut] = True
    if labels.counts(block[0, 1:]) and labels.counts(block[1:, 0]):
        found[1, 1] = False
    if labels.has_axes(block):
        found = {(1, 1): found.get((1, 1), not labels.stands_apart(block))}
    series = known.series(headings)
    if 2 * len(series) > len(headings) and min(series) > 0:
        found.setdefault((0, min(series)), True)
    return found


def _part(
    whole: Variable, block: Numbers, top: int, left: int, spare: bool
) -> Variable:
    suffix = f"[{'1:' if top else ':'},{left}:]" if left else "[1:]"
    falling = set(whole.falling)
    if left and labels.direction(block[top:, left - 1]) < 0:
        falling.add(-2)
    if top and labels.direction(block[0, left:]) < 0:
        falling.add(-1)
    lines = whole.lines[top:]
    return replace(
        Variable.of(whole.name + suffix, block[top:, left:], equal_blocks(lines)),
        values=whole.values,
        doubts=whole.doubts,
        falling=tuple(falling),
        lines=lines,
        columns=whole.columns[left:],
        about=f"without {described(whole.edge(top, left))}",
        part=Part(whole.name, (top, left), counts=not spare),
        spare=spare,
    )


def _data_columns(frame: Frame, dropped: set[int]) -> list[int]:
    """The columns between the labels on the left and any remarks on the right."""
    ends = [_end(cells, dropped) for _, cells in frame.body]
    tally = Counter(ends)
    end = max(tally, key=lambda length: (tally[length], length))
    start, with_numbers = frame.corner, 0
    for column in (c for c in range(start, end) if c not in dropped):
        cells = frame.column(column)
        if not all(cell == "" or is_label(cell) for cell in cells):
            with_numbers += 1
        elif not with_numbers or (frame.is_text(column) and len(set(cells)) > 1):
            start = column + 1  # one word all the way down may be a missing value
        if with_numbers == _LABEL_COLUMNS:
            break
    columns = [column for column in range(start, end) if column not in dropped]
    if not columns:
        raise ValueError("no column of numbers is left")
    for row, (line, own_end) in enumerate(zip(frame.body, ends, strict=True)):
        if own_end != end:
            # A slip in this line or above it is the better explanation.
            replace(frame, body=frame.body[:row]).numbers(columns)
            present = [column for column in columns if column < len(line.cells)]
            replace(frame, body=[line]).numbers(present)
            raise ValueError(
                f"line {line.number} has {max(own_end - start, 0)} numbers, but others "
                f"have {end - start}: a cell was added or lost, or the file is cut "
                f"short. {FULL_RECTANGLES}"
            )
    return columns


def _end(cells: list[Cell], dropped: set[int]) -> int:
    """Where a line's numbers end. A remark may follow, but not a mistyped number."""
    end = len(cells)
    for place in reversed(range(len(cells))):
        cell = cells[place]
        if place in dropped or cell == "":
            end = place if end == place + 1 else end
        elif not isinstance(cell, str):
            break
        elif cell[0].isalpha():
            end = place
    return end


def _count_down(cells: list[Cell]) -> bool:
    """Whether labels fall: as numbers, or as in "Row 4" if most have that form."""
    numbered = known.series([cell for cell in cells if isinstance(cell, str)])
    most = 2 * len(numbered) > len(cells)
    return labels.direction([*numbered.values()] if most else cells) < 0


def order_of_rows(frame: Frame, columns: Iterable[int]) -> list[str]:
    """A doubt if labels such as E1, E10, E2 in one of `columns` are out of order."""
    for column in filter(frame.is_text, columns):
        numbered = known.series([str(cell) for cell in frame.column(column)])
        if len(numbered) == len(frame.body) and _are_scrambled([*numbered.values()]):
            return [_OUT_OF_ORDER.format(frame.title(column), "rows")]
    return []


def _are_scrambled(numbers: list[float]) -> bool:
    return set(np.diff(sorted(numbers))) == {1} and not labels.direction(numbers)


def _mixed_quantities(frame: Frame, columns: list[int]) -> list[str]:
    """A doubt if only some of the headings state a unit of phase."""
    units = [known.unit(frame.headings[column]) for column in columns]
    if all(units) or not any(units):
        return []
    return [
        f"{frame.title(columns[units.index(None)])} is taken for phases, though only "
        "other headings state their unit. Name the columns to take with columns "
        "(--columns)"
    ]


def with_order_of_headings(
    variable: Variable, frame: Frame, columns: list[int]
) -> Variable:
    """Note if the headings number the columns backwards, or out of order.

    Sorting columns by name puts c10 before c2, and so scrambles the cells.
    """
    headings = [frame.headings[column] for column in columns]
    places = list(known.series(headings).values())
    numbers = [parse(heading) for heading in headings] if frame.corner else places
    if len(numbers) == len(columns) and labels.direction(numbers) < 0:
        return replace(variable, falling=(*variable.falling, -1))
    if not _are_scrambled(places):
        return variable
    doubt = _OUT_OF_ORDER.format(f"line {frame.header_line}", "columns")
    return replace(variable, doubts=(*variable.doubts, doubt))
