"""From a table's rows to its arrays: by its headings, or else by position."""

from collections.abc import Sequence
from dataclasses import replace

from ..csv_rows import Row
from ..variables import TABLE_CELLS, Variable
from . import by_heading, by_position, table_body
from .choice import Choice
from .spreadsheets import key


def variables(
    name: str, rows: Sequence[Row], choice: Choice, comments: Sequence[Row] = ()
) -> list[Variable]:
    """What a table may hold. The first is the table as a whole."""
    return _of_frame(name, table_body.frame(choice.kept(rows), comments), choice)


def cut(variable: Variable, choice: Choice) -> list[Variable]:
    """Any other matrix, in which the user names rows or columns by number."""
    if variable.holds != "numbers" or variable.columns or variable.lines:
        return [variable]
    if len(variable.shape) != 2 or not variable.size:
        return [Variable.unread(variable.name, f"{len(variable.shape)} axes, not two")]
    matrix = (variable.read(TABLE_CELLS) + 0.0).tolist()
    try:
        lines = choice.kept(
            [table_body.Line(k, row) for k, row in enumerate(matrix, 1)]
        )
        frame = table_body.Frame([""] * variable.shape[1], lines)
        return _of_frame(variable.name, frame, choice)
    except ValueError as error:
        return [Variable.unread(variable.name, f"no whole table: {error}")]


def _of_frame(name: str, frame: table_body.Frame, choice: Choice) -> list[Variable]:
    wanted = choice.variable or name
    by_column = wanted != name and _names_a_column(frame, wanted)
    if by_column:
        choice = replace(choice, columns=(*choice.columns, wanted))
    is_a_part = wanted.startswith(f"{name}[")
    if not is_a_part and (listed := by_heading.variable(frame, choice)):
        return [replace(listed, name=name, by_column=by_column)]
    return by_position.variables(name, frame, choice.dropped(frame.headings))


def _names_a_column(frame: table_body.Frame, name: str) -> bool:
    if name.isdecimal() and 1 <= int(name[:9]) <= len(frame.headings):
        return True
    return key(name) in filter(None, map(key, frame.headings))
