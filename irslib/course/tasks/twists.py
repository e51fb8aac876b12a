"""Building a twisted codebook and scoring it."""

import numpy as np

import irslib

from ..._base.checks import Floats
from ..task import Task


def _gamma(cells: int, modes: int, stretch: float) -> Floats:
    """γ over one patch, with its seams. Every other patch is the same."""
    surface = irslib.Surface(cells)
    n = np.arange(cells) - (cells - 1) / 2
    twist = -2 * np.pi * stretch * np.outer(n, n) / (modes * cells)
    ramps = irslib.linear_codebook(surface, (modes, modes)).phases
    a = np.linspace(-1, 1, 81) / modes
    return irslib.efficiency_map(
        irslib.Codebook.from_phases(surface, ramps + twist), a, a
    )


def _worst_db(cells: int, modes: int, stretch: float) -> float:
    return float(irslib.to_db(_gamma(cells, modes, stretch).min()))


TASKS = {
    "twisted_worst_db": Task(
        [(20, 5, 1.0), (20, 5, 1.25), (16, 2, 1.1), (18, 6, 1.3)],
        _worst_db,
        [
            (
                lambda q, m, stretch: _worst_db(q, m, stretch / 2),
                "The twist is half as strong as it should be: it is 2πKxy, with the 2.",
            ),
            (
                lambda q, m, stretch: _worst_db(q, m, 1),
                "That is the twist with no stretch: multiply K in the phase by it.",
            ),
        ],
        "Take one mode's power on a grid over a whole period, with about 16 points to "
        "a beamwidth. Cut the grid into the patches, and keep the best at each point.",
        atol=0.2,
    ),
}
