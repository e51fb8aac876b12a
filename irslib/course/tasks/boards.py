"""Tasks on real boards and their files: Chapters 20 and 21."""

from typing import Any

import numpy as np

from ...codebooks import Codebook
from ...equations import quadratic_profile
from ...files.foreign.layouts import Layout
from ...geometry import Surface
from ...responses import axis_efficiencies
from ...units import to_db
from ..task import Task

_USERS = np.array([0.15, 0.3, 0.45, 0.6, 0.75])
_PICTURES = np.array([[0, 1, 2], [3, 3, 0], [1, 0, 0], [2, 1, 3]])


def _gains(
    cells: int,
    spacing: float,
    starts: Any,
    width: float,
    a: Any,
    *,
    rounded: bool = True,
) -> Any:
    """Each mode's γ at each direction sum: shape (len(a), M)."""
    phases = quadratic_profile(cells, spacing, starts, width)
    phases = np.pi * np.rint(phases / np.pi) if rounded else phases
    row = Codebook.from_axes(Surface((cells, 1), spacing), phases, [[0.0]])
    return axis_efficiencies(row, a)


def _phases(states: Any, rows: int, bits: int, layout: str = "(m -y) x") -> Any:
    arranged = Layout.parse(layout).arrange(states, (states.shape[1], rows))
    return 2 * np.pi * arranged / 2**bits


TASKS = {
    "one_bit_worst_db": Task(
        [
            (16, 0.367, [0.11, 0.34, 0.57], 0.23, _USERS),
            (12, 0.47, [-0.83, -0.47], 0.36, _USERS),
            (24, 0.41, [0.13], 0.67, _USERS[:3]),
        ],
        lambda *case: to_db(_gains(*case).max(axis=1).min()),
        [
            (
                lambda *case: to_db(_gains(*case, rounded=False).max(axis=1).min()),
                "Round the phases to 0 or π before you score them.",
            ),
            (
                lambda *case: to_db(_gains(*case).min()),
                "Each user takes the best mode. Only then look for the worst user.",
            ),
        ],
        "Build (11), round it, sum as in (6), and divide the power by cells².",
        atol=0.01,
    ),
    "phases_from_pictures": Task(
        [(_PICTURES, 2, 2), (_PICTURES % 2, 4, 1), (_PICTURES.T + 4, 1, 3)],
        _phases,
        [
            (
                lambda *case: _phases(case[0], case[1], case[2], "(m y) x"),
                "A picture starts at the top, but n_y counts from the bottom.",
            ),
            (
                lambda *case: _phases(*case) / 2,
                "The 2**bits states share a whole turn, 2π.",
            ),
        ],
        "Split the rows into modes, reverse each mode's rows, and put x before y.",
        period=2 * np.pi,
    ),
}
