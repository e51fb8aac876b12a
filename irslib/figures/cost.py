"""What the paper's figures would cost, so that a hopeless request is refused at once.

The rates are rounded up from timings on one core. They only have to tell seconds
from hours. The time limit also keeps the memory under 4 GB, since memory goes with
the number of plotted points.
"""

import math
from collections.abc import Sequence

from ..geometry import Surface, beamwidths

MOST_SECONDS = 300

_DRAW_AND_SAVE_A_POINT = 3e-5
_DRAW_A_PAIR = 2.5e-7
_POINTS_TO_FIND_A_NULL = 300  # for each dip of the best mode's power


def angle_count(surface: Surface) -> int:
    """How many angles give a cut at least four points to a beamwidth."""
    return 4 * max(180, math.ceil(math.pi * surface.size[0])) + 1


def cut_seconds(surface: Surface, modes: int) -> float:
    """To compute, draw and save the beams of `modes` x profiles in one cut."""
    sums = _axis_seconds(surface.cells[0], modes) + _axis_seconds(surface.cells[1], 1)
    return angle_count(surface) * (sums + modes * _DRAW_AND_SAVE_A_POINT)


def score_seconds(surface: Surface, modes: Sequence[int], samples: int | None) -> float:
    """To average a separable codebook and seek its nulls. No `samples` means exact."""
    seconds = samples * _DRAW_A_PAIR if samples else 0.0
    for axis, (cells, count) in enumerate(zip(surface.cells, modes, strict=True)):
        search = _POINTS_TO_FIND_A_NULL * max(beamwidths(surface, axis), count)
        seconds += (search + (samples or 2 * search)) * _axis_seconds(cells, count)
    return seconds


def require_quick(what: str, surface: Surface, seconds: float, remedy: str) -> None:
    """Raise ``ValueError`` if `seconds` is over `MOST_SECONDS`."""
    if seconds > MOST_SECONDS:
        (q_x, q_y), (d_x, d_y) = surface.cells, surface.spacing
        size = f"{q_x} x {q_y} cells at spacing {d_x:g} x {d_y:g}"
        raise ValueError(
            f"{what} for {size} would take about {seconds / 60:,.1f} minutes, "
            f"but the limit is {MOST_SECONDS // 60}: use {remedy}"
        )


def _axis_seconds(cells: int, modes: int) -> float:
    """One point of one axis: its steering vector, the product, and the powers."""
    return 5e-9 * cells + 1e-10 * cells * modes + 4e-9 * modes
