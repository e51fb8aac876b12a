"""From a table to its arrays: as digits or hex, by its headings, or by position."""

from dataclasses import replace

from ..controller import BOARD_CELLS
from ..csv_rows import Row
from ..guards import TABLE_CELLS
from ..variables import Variable
from . import by_heading, by_position, digit_rows, hex_patterns, plain_text
from .choice import Choice
from .spreadsheets import TEXT_SHEET, key
from .table_body import Frame, Line, find_frame


def of_text(text: str, choice: Choice) -> list[Variable]:
    """What a text may hold. The first is its table as a whole."""
    whole = choice.variable in (None, TEXT_SHEET, "commands")
    if whole and not choice.columns and not choice.drop_columns:
        # Lines are tried uncut first, since they may be too long to be numbers.
        strings = _strings(TEXT_SHEET, plain_text.whole_lines(text), choice)
        if strings and not strings.spare:
            return [strings]
    return _of_rows(TEXT_SHEET, *plain_text.rows(text), choice)


def of_cells(name: str, rows: list[Row], choice: Choice, alone: bool) -> list[Variable]:
    """Likewise for cells. A fault is only noted, unless the table stands `alone`."""
    try:
        return _of_rows(name, *plain_text.without_comments(rows), choice)
    except ValueError as error:
        if alone:
            raise
        return [Variable.unread(name, f"no whole table: {error}")]


def cut(variable: Variable, choice: Choice) -> list[Variable]:
    """Any other matrix, in which the user names rows or columns by number."""
    if variable.holds != "numbers" or variable.columns or variable.lines:
        return [variable]
    if len(variable.shape) != 2 or not variable.size:
        return [Variable.unread(variable.name, f"{len(variable.shape)} axes, not two")]
    matrix = (variable.read(TABLE_CELLS) + 0.0).tolist()
    try:
        lines = choice.kept([Line(k, row) for k, row in enumerate(matrix, 1)])
        return _of_frame(variable.name, Frame([""] * len(matrix[0]), lines), choice)
    except ValueError as error:
        return [Variable.unread(variable.name, f"no whole table: {error}")]


def _of_rows(
    name: str, rows: list[Row], comments: list[Row], choice: Choice
) -> list[Variable]:
    strings = _strings(name, rows, choice)
    if strings and not strings.spare:
        return [strings]
    found = _of_frame(name, find_frame(choice.kept(rows), comments), choice)
    return [*found, replace(strings, name=f"{name}.digits")] if strings else found


def _strings(name: str, rows: list[Row], choice: Choice) -> Variable | None:
    """The states of a table that writes a pattern, or a row of it, as one word."""
    rows = choice.kept(rows)
    by_column = bool(rows) and choice.variable in rows[0].cells
    if by_column:
        choice = replace(choice, columns=(str(choice.variable),))
    rows = choice.kept_cells(rows)
    found = hex_patterns.read(name, rows, expected=choice.cells == BOARD_CELLS)
    found = found or digit_rows.read(name, rows)
    return found and replace(found, by_column=by_column)


def _of_frame(name: str, frame: Frame, choice: Choice) -> list[Variable]:
    wanted = choice.variable or name
    numbers = map(str, range(1, len(frame.headings) + 1))
    known = {*filter(None, map(key, frame.headings)), *numbers}
    if by_column := wanted != name and key(wanted) in known:
        choice = replace(choice, columns=(*choice.columns, wanted))
    is_a_part = wanted.startswith(f"{name}[")
    if not is_a_part and (listed := by_heading.variable(frame, choice)):
        return [replace(listed, name=name, by_column=by_column)]
    return by_position.variables(name, frame, choice.dropped(frame.headings))
