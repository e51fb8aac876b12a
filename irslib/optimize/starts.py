"""Where a search starts: a patch of directions for each mode, and a chirp over it.

A patch is its centre, in turns per cell, and its covariance, in beamwidths squared.
"""

import numpy as np

from .._base.checks import Floats
from ..geometry import Surface

_WIDENING = 0.6, 1.6
"""The range of a chirp's width, over that of its patch."""
_SADDLES = 0.7
"""The share of starts that curve up along one line and down along the other."""
_NOISE = 0.15
"""Radians. A symmetric start would stay symmetric, since its gradient is so too."""


def ramps(cells: tuple[int, int], centres: Floats) -> Floats:
    """The linear phases that aim at `centres` (M, 2): shape (M, Q_x, Q_y)."""
    return -2 * np.pi * np.tensordot(centres, np.indices(cells), 1)


def quadratics(cells: tuple[int, int], curvatures: Floats) -> Floats:
    """The phases -π xᵀHx for each H of `curvatures` (M, 2, 2): shape (M, Q_x, Q_y).

    The surface is scaled to a unit square about its middle. Then the point x sends its
    power to the direction Hx, in beamwidths.
    """
    x, y = ((np.arange(count) + 0.5) / count - 0.5 for count in cells)
    terms = np.broadcast_arrays(x[:, None] ** 2, 2 * x[:, None] * y, y**2)
    return np.tensordot(-np.pi * curvatures[:, [0, 0, 1], [0, 1, 1]], terms, 1)


def chirps(surface: Surface, spreads: Floats, rng: np.random.Generator) -> Floats:
    """Random quadratic phases for patches of covariance `spreads` (M, 2, 2).

    The directions that `quadratics` lights have the covariance H²/12. H may be any
    root of that: a bowl, or a saddle at some angle.
    """
    variances, axes = np.linalg.eigh(spreads)
    root = axes * (12 * variances.clip(0))[:, None, :] ** 0.25 @ axes.swapaxes(1, 2)
    shape = np.eye(2)
    if rng.random() < _SADDLES and min(surface.cells) > 1:
        turn = np.exp(2j * np.pi * rng.random())
        shape = np.array([[turn.real, turn.imag], [turn.imag, -turn.real]])
    curvature = rng.uniform(*_WIDENING) * root @ shape @ root
    return shaken(quadratics(surface.cells, curvature), rng)


def shaken(phases: Floats, rng: np.random.Generator) -> Floats:
    """`phases` with a little noise."""
    return phases + rng.normal(scale=_NOISE, size=phases.shape)
