"""Building a codebook on a lattice and scoring it."""

import numpy as np

import irslib

from ..._base.checks import Floats
from ..task import Task

_POINTS = 256


def _gamma(cells: int, modes: int, slant: int, width: float) -> Floats:
    """γ over one period, from one beam moved to each point of the lattice."""
    prototype = irslib.quadratic_mode(irslib.Surface(cells), width=width)
    a, shifts = np.arange(_POINTS) * 2 / _POINTS, np.arange(modes) * 2 / modes
    beams = [irslib.efficiency_map(prototype, a - slant * b, a - b) for b in shifts]
    return np.max(beams, axis=0)


def _average_db(cells: int, modes: int, slant: int, width: float) -> float:
    return -float(irslib.to_db(np.mean(1 / _gamma(cells, modes, slant, width))))


TASKS = {
    "lattice_average_db": Task(
        [(20, 7, 2, 0.9), (20, 13, 5, 0.7), (12, 8, 3, 0.9), (16, 19, 4, 0.6)],
        _average_db,
        [
            (
                lambda q, m, slant, w: irslib.to_db(_gamma(q, m, slant, w).mean()),
                "That is the plain mean of γ: take the mean of 1/γ, then invert it.",
            ),
            (
                lambda q, m, slant, width: _average_db(q, m, slant, 2 * width),
                "The sweep is twice too wide: the slope of n² is 2n, so halve it.",
            ),
        ],
        "Take the best mode at each point of a grid of 200 × 200 direction sums from "
        "0 to 2. Mode m has the gradients 2·slant·m/M and 2m/M.",
        atol=0.1,
    ),
}
