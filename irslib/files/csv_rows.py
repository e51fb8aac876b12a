"""Cutting text into rows of cells, each with the number of its line."""

import csv
import io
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
        if '"' not in line:
            return line.split()
        return [word.strip('"') for word in re.findall(r'"[A-Za-z][^"]*"|\S+', line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        return _record(line, delimiter, strict=False)
    except csv.Error:
        return [line]


def text_rows(lines: Iterable[str], delimiter: str, first: int = 1) -> Iterator[Row]:
    """The rows that are not blank. A cell in quotes may run over several lines."""
    numbered = enumerate(lines, first)
    ahead: list[tuple[int, str]] = []
    while item := (ahead.pop(0) if ahead else next(numbered, None)):
        number, line = item
        cells = split(line, delimiter)
        if delimiter != " " and _leaves_a_quote_open(line, delimiter):
            ahead += islice(numbered, _LINES_IN_A_CELL - len(ahead))
            following = (text + "\n" for _, text in chain([item], ahead))
            reader = csv.reader(
                following, delimiter=delimiter, skipinitialspace=True, strict=True
            )
            try:
                cells = [cell.strip() for cell in next(reader)]
                del ahead[: reader.line_num - 1]
            except csv.Error:
                if delimiter in cells[-1]:
                    raise ValueError(
                        f'line {number}: a quotation mark (") is opened and never '
                        "closed"
                    ) from None
        if any(cells):
            yield Row(number, cells)


def _record(line: str, delimiter: str, strict: bool) -> list[str]:
    stream = io.StringIO(line)
    reader = csv.reader(
        stream, delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    return [cell.strip() for cell in next(reader)]


def _leaves_a_quote_open(line: str, delimiter: str) -> bool:
    if line.count('"') % 2 == 0:
        return False
    try:
        _record(line, delimiter, strict=True)
    except csv.Error:
        return True
    return False
