"""Cutting text into rows of cells, each with the number of its line."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

DELIMITERS = ",;\t|"
_LINES_IN_A_CELL = 100
_LINE = re.compile(r".*\n|.+")


class Row(NamedTuple):
    """A line's number, counted from 1, and its cells without spaces around them."""

    line: int
    cells: list[str]


def lines_of(text: str) -> Iterator[str]:
    """One line at a time, so that a long text is never copied whole."""
    return (line[0].removesuffix("\n") for line in _LINE.finditer(text))


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one line. A space as the delimiter means any run of blanks."""
    if delimiter == " ":
        return [word.strip('"') for word in re.findall(r'"[A-Za-z][^"]*"|\S+', line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        return _record([line], delimiter, strict=False)[0]
    except csv.Error:
        return [line]


def text_rows(lines: Iterable[str], delimiter: str, first: int = 1) -> Iterator[Row]:
    """The rows that are not blank. A cell in quotes may run over several lines."""
    numbered = enumerate(lines, first)
    ahead: list[tuple[int, str]] = []
    while item := (ahead.pop(0) if ahead else next(numbered, None)):
        number, line = item
        cells = split(line, delimiter)
        if delimiter != " " and line.count('"') % 2:
            ahead += islice(numbered, _LINES_IN_A_CELL - len(ahead))
            following = (text + "\n" for _, text in chain([item], ahead))
            try:
                cells, taken = _record(following, delimiter, strict=True)
                del ahead[: taken - 1]
            except csv.Error:
                if delimiter in cells[-1]:
                    raise ValueError(
                        f'line {number}: a quotation mark (") is opened and never '
                        "closed"
                    ) from None
        if any(cells):
            yield Row(number, cells)


def _record(lines: Iterable[str], between: str, strict: bool) -> tuple[list[str], int]:
    """The cells of the first record, and how many of the lines it takes."""
    reader = csv.reader(lines, delimiter=between, skipinitialspace=True, strict=strict)
    return [cell.strip() for cell in next(reader)], reader.line_num
