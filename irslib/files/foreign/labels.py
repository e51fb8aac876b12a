"""Telling when numbers in a table are labels or coordinates, and not phases."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.checks import Floats
from .plain_text import Cell

Cells = Sequence[Cell] | NDArray[Any]
FEW_LEVELS = 16
_LIST_COLUMNS = 12


def counts(cells: Cells) -> bool:
    """Whether cells count 0, 1, 2, … or 1, 2, 3, …."""
    if len(cells) < 2:
        return False
    first = 1 if cells[0] == 1 else 0
    return all(cell == k for k, cell in enumerate(cells, first))


def direction(cells: Cells) -> int:
    """1 for real numbers that rise at every step, -1 if they fall, and otherwise 0."""
    if len(cells) < 2 or any(isinstance(c, str) or c.imag for c in cells):
        return 0
    steps = np.diff(np.real(cells))
    if (steps > 0).all():
        return 1
    return -1 if (steps < 0).all() else 0


def evenly_spaced(values: Floats, within: float) -> bool:
    """Whether each value is `within` a fraction of a step of a straight line."""
    line, step = np.linspace(values[0], values[-1], len(values), retstep=True)
    return len(values) < 3 or bool(np.abs(values - line).max() <= within * abs(step))


def starts_with_labels(table: NDArray[Any]) -> bool:
    """Whether the first row is unlike phases, or unlike the rows below it.

    A ramp of phases is evenly spaced too, but the rows below continue it.
    """
    if min(table.shape) < 2 or table[0].imag.any() or np.ptp(table[0]) == 0:
        return False
    row, rest = table[0].real, table[1:].real
    if table.imag.any():
        return bool(np.abs(row).max() > 1.5 * np.abs(table[1:]).max())
    if len(row) > 3 and counts(row[::-1]):
        return True
    levels = np.unique(rest[:64])
    if _continues(row, rest) or (len(levels) <= FEW_LEVELS and set(row) <= {*levels}):
        return False
    even = len(row) > 2 and evenly_spaced(row, 0.02)
    others_ordered = any(direction(other) for other in rest[:8])
    if even and 200 * np.abs(row).max() < np.ptp(rest):  # as metres beside degrees
        return True
    if np.abs(row - row.round(3)).max() > 1e-6:  # not as people type them
        return even and not (others_ordered or _are_turns(np.diff(rest[:8], 2)))
    if even or (direction(row) and len(row) > 5 and not others_ordered):
        return True
    # One negative number may be where this line crosses a line of labels.
    signed = row.min() < -1 and (np.count_nonzero(row < 0) > 1 or direction(row) != 0)
    too_low = signed and 0 <= rest.min() <= rest.max() <= 360
    too_large = np.abs(rest).max() <= 7 and np.abs(row).max() >= 10
    return bool(rest.size >= 8 and len(levels) > 1 and (too_low or too_large))


def _are_turns(values: Floats, in_degrees: float = 0.45) -> bool:
    """Whether all values are near whole turns, in degrees or in radians."""
    for turn, within in (360, in_degrees), (2 * np.pi, 0.045):
        if np.abs((values + turn / 2) % turn - turn / 2).max(initial=0) <= within:
            return True
    return False


def _continues(row: Floats, rest: Floats) -> bool:
    """Whether a row has the steps that the next two lead one to expect."""
    expected = 2 * rest[0] - rest[1] if len(rest) > 1 else rest[0]
    whole_degrees = (rest[:2] == np.rint(rest[:2])).all() and np.ptp(rest) > 90
    return _are_turns(np.diff(row - expected), 4 if whole_degrees else 0.45)


def has_axes(table: NDArray[Any]) -> bool:
    """Whether the first row and column are two even scales that meet in no corner."""
    if min(table.shape) < 4:
        return False
    edges = table[0], table[:, 0]
    if not all(direction(e[1:]) and evenly_spaced(e[1:].real, 0.1) for e in edges):
        return False
    needed = all if all(evenly_spaced(edge.real, 0.1) for edge in edges) else any
    return needed(map(starts_with_labels, (table[:, 1:], table[1:].T)))


def stands_apart(table: NDArray[Any]) -> bool:
    """Whether the first row and column step by far other amounts than the next ones."""
    turn = 360 if np.abs(table[1:, 1:]).max() > 7 else 2 * np.pi
    for rows in table[:2, 1:].real, table[1:, :2].T.real:
        changes = np.diff(rows[0] - rows[1]) / turn
        if np.median(np.abs(changes - np.rint(changes))) < 1 / 15:
            return False
    return True


def coordinates(table: NDArray[Any]) -> tuple[int, int] | None:
    """Two columns that visit each point of a grid in turn."""
    if not 2 < table.shape[1] < len(table):
        return None
    width = table.shape[1] if table.shape[1] <= _LIST_COLUMNS else 3
    neighbours = [(place, place + 1) for place in reversed(range(width - 1))]
    apart = [(left, right) for right in range(width) for left in range(right - 1)]
    for place, other in neighbours + apart:
        pair = table[:, [place, other]].real
        levels = [np.unique(column) for column in pair.T]
        sizes = [len(values) for values in levels]
        if min(sizes) < 2 or max(sizes) < 3 or len(table) % (sizes[0] * sizes[1]):
            continue
        if not all(evenly_spaced(values, 0.1) for values in levels):
            continue
        # Modes that steer along x and along y make a grid too, beside a flat mode.
        are_indices = all(counts(values) for values in levels)
        if not are_indices and (np.ptp(table.real, axis=0) == 0)[:place].any():
            continue
        _, visits = np.unique(pair, axis=0, return_counts=True)
        if other > place + 1 and visits.max() > 1:  # as two modes of few states may
            continue
        if len(visits) == sizes[0] * sizes[1] and np.ptp(visits) == 0:
            return place, other
    return None
