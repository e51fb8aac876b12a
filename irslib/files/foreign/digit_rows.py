"""States written with nothing between them, a digit for each cell."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._base import limits
from ..csv_rows import Row
from ..guards import IMPORTED_NUMBERS
from ..variables import Variable, equal_blocks

_BREAKS = re.compile(r"""[\s,;|:="'\[\]]+""")
_SAMPLED = 40


def read(name: str, rows: Sequence[Row]) -> Variable | None:
    """The digits of a table whose lines hold runs of one length, perhaps with labels.

    Short runs such as 120 are more likely numbers, so that the result is then spare.
    """
    sample = [run for row in rows[:_SAMPLED] for run in _runs(row, most=256)]
    lengths = Counter(map(len, sample))
    length = max(lengths, key=lambda n: n * lengths[n], default=0)
    if length < 3 or not _are_runs(rows[:_SAMPLED], length):
        return None
    used = {digit for run in sample if len(run) == length for digit in run}
    certain = length > 8 or (length > 3 and used <= set("0123"))
    try:
        lines = _lines(rows, length)
    except ValueError:
        if certain:
            raise
        return None
    text = "".join(lines.values())
    limits.require_at_most("digits", len(text), IMPORTED_NUMBERS)
    states = np.frombuffer(text.encode(), np.uint8).reshape(len(lines), -1) - ord("0")
    found = Variable.of(name, states, equal_blocks(list(lines)))
    return replace(found, values="states", spare=not certain, lines=list(lines))


def _words(row: Row, most: int = 0) -> list[str]:
    words = _BREAKS.split(" ".join(row.cells), maxsplit=most)
    return [word.removeprefix("0b") for word in words[: most or None] if word]


def _runs(row: Row, most: int = 0) -> list[str]:
    return [word for word in _words(row, most) if word.isascii() and word.isdigit()]


def _are_runs(rows: Sequence[Row], length: int) -> bool:
    """Whether the lines' other numbers can only be labels, which stand before a run."""
    with_runs = without = 0
    for row in rows:
        words = _words(row, most=256)
        numbers = [word for word in words if re.match(r"[-+.]?\d", word)]
        runs = [word for word in numbers if len(word) == length and word.isdigit()]
        most_labels = 3 if length > 3 and numbers[-1:] == runs[-1:] else 0
        if runs and len(numbers) > len(runs) + most_labels:
            return False
        with_runs += bool(runs)
        without += bool(not runs and words and len(numbers) == len(words))
    return with_runs >= without


def _lines(rows: Sequence[Row], length: int) -> dict[int, str]:
    """The digits of each line that has any. A title is skipped, but no damaged run."""
    lines = {}
    for row in rows:
        words = _words(row)
        digits = "".join(run for run in _runs(row) if len(run) == length)
        longest = max(words, key=lambda word: sum(map(str.isdigit, word)), default="")
        is_title = any(word.isalpha() for word in words) and len(longest) < 8
        if digits:
            lines[row.line] = digits
        elif not is_title and 2 * sum(map(str.isdigit, longest)) > len(longest):
            raise ValueError(
                f"line {row.line} has {longest[:40]!r}, but others have {length} "
                "digits: one was added, mistyped or lost, as a spreadsheet loses "
                "leading zeros"
            )
    ((usual, _),) = Counter(map(len, lines.values())).most_common(1)
    for line, digits in lines.items():
        if len(digits) != usual:
            raise ValueError(
                f"line {line} has {len(digits)} digits, but others have {usual}"
            )
    return lines
