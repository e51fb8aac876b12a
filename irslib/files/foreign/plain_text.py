"""Numbers, and text tables of them, as people and their tools print them."""

import re
from collections.abc import Sequence

from ..._base import limits
from .. import csv_rows
from ..csv_rows import Row
from ..guards import LONGEST_NUMBER, TABLE_CELLS
from .spreadsheets import best_delimiter, sampled_rows

Cell = float | complex | str
"""A number, or else the text of the cell, which may be empty."""

_PLAIN = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"
_PAIR = re.compile(rf"\( *([+-]?{_PLAIN}) *, *([+-]?{_PLAIN}) *\)")
_SPACED = re.compile(rf"(?<=[\d.]) +([+-]) +(?=(?:\d+,)?{_PLAIN} ?\*?[ijIJ])")
_PADDED = re.compile(rf"(?<=[\d.]) +([+-])(?={_PLAIN}[ij])")
_LITERAL = re.compile(
    r"^ *(?:\w+ *= *)?(?:(?:np\.)?array\()?(?=\[[\[\s]{0,99}[-+(.\dTF])", re.M
)
_DISPLAY = re.compile(
    r"^ *(?:Columns? \d+(?: (?:through|and) \d+)?:?|[\d.e+-]+ +\*) *$|"
    r"[ \[]\.\.\.,?\s+[-\d\[]",
    re.M,
)
# A spreadsheet's error, such as #N/A, is no comment, and nor is the end of "50%".
_COMMENT = re.compile(r"#(?![A-Z/0]{3,6}[!?]|N/A)|(?<![\d.])%|//")
_DELIMITERS = "\t;|,"
_WORD = re.compile(r"^[eE]|[^\W\deEijIJ]")
_HEADER_LINES = 20
_TRUTHS = {"true": 1.0, "false": 0.0}


def rows(text: str) -> tuple[list[Row], list[Row]]:
    r"""The rows of a text, and those of its comments, which may hold the headings.

    >>> rows("# x y\n1,5 2 + 1i")
    ([Row(line=2, cells=['1,5', '2+1i'])], [Row(line=1, cells=['x', 'y'])])
    """
    for separators in "\n", "\t;|", ",":
        _require_few(sum(map(text.count, separators)))
    full = _tidied(text).split("\n")
    lines = [_COMMENT.split(line, maxsplit=1)[0].rstrip(" ;,") for line in full]
    delimiter = _delimiter(lines)
    if delimiter == " ":
        _require_few(sum(1 for line in lines for _ in re.finditer(r"\S+", line)))
    found = list(csv_rows.text_rows(lines, delimiter))
    start = found[0].line if found else 0
    comments = [
        Row(number, csv_rows.split(line.strip().lstrip("#%/"), delimiter))
        for number, line in enumerate(full[: start + _HEADER_LINES], 1)
        if not lines[number - 1].strip() and _COMMENT.search(line)
    ]
    return found, comments


def whole_lines(text: str) -> list[Row]:
    """Each line that is more than a comment, as one cell."""
    _require_few(text.count("\n"))
    lines = (_COMMENT.split(x, maxsplit=1)[0].strip() for x in csv_rows.lines_of(text))
    return [Row(number, [line]) for number, line in enumerate(lines, 1) if line]


def without_comments(table: Sequence[Row]) -> tuple[list[Row], list[Row]]:
    """As `rows`, for a table that came in cells. A comment starts with a cell."""
    found, comments = [], []
    for line, cells in table:
        marked = (k for k, cell in enumerate(cells) if _COMMENT.match(cell))
        end = next(marked, len(cells))
        if any(cells[:end]):
            found.append(Row(line, cells[:end]))
        else:
            comments.append(Row(line, [cell.lstrip("#%/ ") for cell in cells]))
    return found, comments


def parse(word: str) -> Cell:
    """A real or complex number in any common spelling, or else the word itself."""
    if not word or "_" in word or len(word) > LONGEST_NUMBER:
        return word
    try:
        return float(word)
    except ValueError:
        spelt = word.lower().removeprefix("'").removesuffix("°").strip()
    if spelt in _TRUTHS:
        return _TRUTHS[spelt]
    if " " in spelt or "(" in spelt:
        spelt = _PADDED.sub(r"\1", _joined(spelt.replace("+ -", "- ")))
    spelt = re.sub(r"(?<=\d),(?=\d)", ".", spelt).replace("+-", "-")
    spelt = re.sub(r" ?\*?(im|i|j)(?=\)?$)", "j", spelt)
    try:
        return complex(spelt) if "j" in spelt else float(spelt)
    except ValueError:
        return word


def count_numbers(cells: Sequence[Cell]) -> int:
    return sum(not isinstance(cell, str) for cell in cells)


def _require_few(cells: int) -> None:
    what = "cells in a table (save more as .npy or .mat)"
    limits.require_at_most(what, cells, TABLE_CELLS)


def _joined(text: str) -> str:
    """With "(1, 2)" and "1 + 2j" written as "1+2j"."""
    return _SPACED.sub(r"\1", _PAIR.sub(r"\1+\2j", text).replace("++", "+"))


def _tidied(text: str) -> str:
    """With no spaces or commas inside a number, and no brackets around the rows."""
    # This also keeps the patterns below from backtracking for long.
    if long := re.search(rf"(?<!\d)\d{{{LONGEST_NUMBER}}}", text):
        raise ValueError(
            f"line {_line(long)} has a number of over {LONGEST_NUMBER} digits"
        )
    if display := _DISPLAY.search(text):
        raise ValueError(
            f"line {_line(display)} is from a display that wraps, scales or shortens "
            "the array: save it with writematrix, csvwrite or np.savetxt"
        )
    text = _joined(text)
    literal = _LITERAL.search(text)
    # "1 -2j" may be two numbers, unless this is NumPy's padding, as in "1. +2.j".
    if literal or any(match[1] == "+" for match in _PADDED.finditer(text)):
        text = _PADDED.sub(r"\1", text)
    if not literal:
        return text
    body = text[literal.end() : text.rfind("]") + 1]
    if not body or body.count("[") != body.count("]"):
        raise ValueError("a bracket is never closed: the file is cut short")
    if re.match(r"\[\s*\[", body) or ";" in body:
        body = re.sub(r"\][\s,]*\]", "];;", body).replace("\n", " ")
        body = re.sub(r"\][ ,]*|;", "\n", body)
    return "\n" * (_line(literal) - 1) + re.sub(r"[\[\]]", "", body)


def _line(match: re.Match[str]) -> int:
    return match.string.count("\n", 0, match.start()) + 1


def _delimiter(lines: list[str]) -> str:
    """Spaces part the cells only if no delimiter does, for labels have spaces too."""
    best = best_delimiter(lines, _merit, _DELIMITERS)
    by_spaces, by_best = ([*map(_parsed, sampled_rows(lines, d))] for d in (" ", best))
    with_numbers = sum(count_numbers(cells) > 0 for cells in by_spaces)
    if 2 * sum(map(_is_well_cut, by_best)) > with_numbers:
        return best
    return best_delimiter(lines, _merit, best + " ")


def _parsed(row: Row) -> list[Cell]:
    return [parse(cell) for cell in row.cells if cell]


def _is_well_cut(cells: list[Cell]) -> bool:
    """Whether a row has numbers, and beside them only words that swallow none."""
    texts = [(k, cell) for k, cell in enumerate(cells) if isinstance(cell, str)]
    return len(cells) > max(len(texts), 1) and all(
        _WORD.search(text) and len(text.split()) < 5 and (k == 0 or text[0].isalpha())
        for k, text in texts
    )


def _merit(sample: list[Row]) -> tuple[int, int]:
    """The numbers that a delimiter finds in lines without other text, and in all."""
    clean = total = 0
    for cells in map(_parsed, sample):
        numbers = count_numbers(cells)
        labelled = numbers > 1 and isinstance(cells[0], str) and cells[0][0].isalpha()
        if numbers + labelled == len(cells):
            clean += numbers
        total += numbers
    return clean, 0 if clean else total
