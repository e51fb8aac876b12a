"""Power efficiency (4) at given directions, and the mode that attains it."""

import numpy as np
from numpy.typing import ArrayLike

from ._base import checks, limits
from ._base.checks import Floats, Ints
from ._fast import maps, sums
from .codebooks import Codebook
from .geometry import Direction, direction_sum
from .responses import CELL_PATTERNS, checked_sums, cosine_pattern

OBJECTIVES = ("average", "worst_case")
"""The two ways to sum γ up over all users, and so the two goals of a design."""


def power_efficiency(
    codebook: Codebook,
    incident: Direction,
    reflected: Direction,
    *,
    cell_pattern: str = "isotropic",
) -> Floats:
    r"""γ of (4): the best mode's power, relative to a perfectly aimed surface.

    .. math:: \gamma = \max_m \frac{|g_m|^2}{(\bar g Q)^2}

    Parameters
    ----------
    codebook, incident, reflected, cell_pattern
        As in `response`, which gives g_m. The directions broadcast to a shape (...).

    Returns
    -------
    ndarray
        Linear powers from 0 to 1: shape (...).

    Examples
    --------
    >>> from irslib import Direction, Surface, dft_codebook, power_efficiency
    >>> float(power_efficiency(dft_codebook(Surface(20)), Direction(0), Direction(0)))
    1.0
    """
    checks.choice("cell_pattern", cell_pattern, CELL_PATTERNS)
    gamma = _efficiency(codebook, *direction_sum(incident, reflected))
    if cell_pattern == "cosine":
        return gamma * cosine_pattern(incident, reflected)
    return gamma


def efficiency_at(codebook: Codebook, a_x: ArrayLike, a_y: ArrayLike = 0.0) -> Floats:
    """`power_efficiency`, for directions that are given by their sums (A_x, A_y).

    Parameters
    ----------
    codebook
        Any codebook.
    a_x, a_y
        As from `direction_sum`, without unit. They broadcast to a shape (...).

    Returns
    -------
    ndarray
        γ of (4), as a linear power from 0 to 1: shape (...).
    """
    return _efficiency(codebook, *checked_sums(a_x, a_y))


def efficiency_map(codebook: Codebook, a_x: ArrayLike, a_y: ArrayLike) -> Floats:
    """`efficiency_at` on a grid, which is much faster than point by point.

    Parameters
    ----------
    codebook
        Any codebook.
    a_x, a_y
        The grid's direction sums, of shapes (N_x,) and (N_y,).

    Returns
    -------
    ndarray
        γ of (4), as a linear power from 0 to 1: shape (N_x, N_y).
    """
    checks.instance("codebook", codebook, Codebook)
    x, y = checks.finite_array("a_x", a_x), checks.finite_array("a_y", a_y)
    if x.ndim != 1 or y.ndim != 1:
        raise ValueError(f"a_x and a_y must be 1-D, got shapes {x.shape}, {y.shape}")
    limits.require_array_fits("the map", (len(x), len(y)))
    gamma = maps.efficiency(codebook, x, y)
    return np.minimum(gamma, 1, out=gamma)


def best_mode(codebook: Codebook, incident: Direction, reflected: Direction) -> Ints:
    r"""The mode that serves a pair of directions best, and so attains (4).

    .. math:: m^* = \arg\max_m |g_m|^2

    Parameters
    ----------
    codebook, incident, reflected
        As in `response`. The directions broadcast to a shape (...).

    Returns
    -------
    ndarray
        Whole numbers from 0 to M - 1, which index ``codebook.phases``: shape (...).

    Examples
    --------
    >>> from irslib import Direction, Surface, best_mode, linear_codebook
    >>> codebook = linear_codebook(Surface(20), (4, 4))
    >>> int(best_mode(codebook, Direction(0), Direction.from_degrees(30)))  # (1, 0)
    4
    """
    checks.instance("codebook", codebook, Codebook)
    a_x, a_y = direction_sum(incident, reflected)
    return sums.best_mode(codebook, a_x.ravel(), a_y.ravel()).reshape(a_x.shape)[()]


def _efficiency(codebook: Codebook, a_x: Floats, a_y: Floats) -> Floats:
    checks.instance("codebook", codebook, Codebook)
    return sums.efficiency(codebook, a_x.ravel(), a_y.ravel()).reshape(a_x.shape)[()]
