"""Coding tasks on discrete phases, and on a codebook for a region."""

from typing import Any

import numpy as np

import irslib
from irslib import Codebook, Region, Sector, Surface, to_db

from ..task import Task


def _best_of_all_patterns(cells: int, bits: int, a: float) -> Any:
    """Every sum that the cells can make. The first may keep its phase."""
    levels = np.exp(2j * np.pi * np.arange(2**bits) / 2**bits)
    sums = np.ones(1, complex)
    for n in range(1, cells):
        sums = (sums[:, None] + levels * np.exp(1j * np.pi * a * n)).ravel()
    return to_db((abs(sums).max() / cells) ** 2)


def _plainly_rounded(cells: int, bits: int, a: float) -> Any:
    ramp = irslib.quadratic_mode(Surface((cells, 1)), start=a, width=0)
    return to_db(irslib.efficiency_at(irslib.quantize(ramp, bits), a))


def _row(cells: int, modes: int, half_deg: float) -> Codebook:
    planned = Region(Sector(0, 0), Sector((-half_deg, half_deg), 0))
    return irslib.fitted_codebook(
        Surface((cells, 1)), (modes, 1), planned, objective="worst_case"
    )


def _average(codebook: Codebook, half_deg: float, error_deg: float) -> Any:
    real = Region(Sector(error_deg, 0), Sector((-half_deg, half_deg), 0))
    return to_db(irslib.average_efficiency(codebook, method="exact", region=real))


def _row_average(cells: int, modes: int, half_deg: float, error_deg: float) -> Any:
    return _average(_row(cells, modes, half_deg), half_deg, error_deg)


def _row_mean(cells: int, modes: int, half_deg: float, error_deg: float) -> Any:
    users = np.sin(np.deg2rad(np.linspace(-half_deg, half_deg, 2001)))
    a = users + np.sin(np.deg2rad(error_deg))
    return to_db(irslib.efficiency_at(_row(cells, modes, half_deg), a).mean())


TASKS = {
    "best_rounded_db": Task(
        [(12, 1, 0.85), (16, 1, 0.11), (8, 2, 0.45), (5, 3, 0.29)],
        _best_of_all_patterns,
        [(_plainly_rounded, "That is plain rounding: try other common phases too.")],
        "Add the common phase before you round, and keep the best result.",
        rtol=0,
        atol=0.02,
    ),
    "row_average_db": Task(
        [(20, 4, 60.0, 0.0), (20, 4, 45.0, 4.0), (32, 3, 30.0, -2.0)],
        _row_average,
        [
            (_row_mean, "That is the mean of γ. Average 1/γ, and invert the result."),
            (
                lambda q, m, half, error: _row_average(q, m, half, 0),
                "Build for a station at 0°, but score with the real one's sine added.",
            ),
        ],
        "Count the cells from the middle, as in (16.6), and space the users evenly "
        "in angle.",
        rtol=0,
        atol=0.1,
    ),
}
