"""The bounds of Corollaries 1 and 2, and the ideal tradeoff."""

import math
from collections.abc import Sequence

import numpy as np

from . import equations
from ._base import checks
from ._base.checks import Floats
from .codebooks import mode_pair
from .efficiency import OBJECTIVES
from .geometry import Surface
from .regions import Region, boxes

DFT_LIMIT = 16 / np.pi**4
"""The limit of `dft_lower_bound` as the surface grows."""


def dft_lower_bound(surface: Surface) -> float:
    r"""The least power efficiency of the DFT design: Corollary 1, the middle of (8).

    .. math:: \gamma \ge \prod_{t \in \{x,y\}} \Big(Q_t \sin\frac{\pi}{2Q_t}\Big)^{-2}

    Parameters
    ----------
    surface
        The surface of Q_x × Q_y cells.

    Returns
    -------
    float
        A linear power. It holds for all directions, and so in any region.

    Examples
    --------
    >>> from irslib import Surface, dft_lower_bound
    >>> round(dft_lower_bound(Surface(20)), 4)
    0.1649
    """
    checks.instance("surface", surface, Surface)
    return equations.dft_bound(surface.cells)


def linear_modes_needed(surface: Surface) -> tuple[float, float]:
    r"""The size at which the linear design's main lobes just touch, by Corollary 2.

    .. math:: M_t = d_t \bar\beta_t Q_t / 2

    Here β̄_t is `Surface.gradient_range`. It takes more modes than this on each axis to
    put every direction inside a main lobe.

    Parameters
    ----------
    surface
        The surface to design for.

    Returns
    -------
    tuple of float
        (M_x, M_y), which need not be whole.

    Examples
    --------
    >>> from irslib import Surface, linear_modes_needed
    >>> linear_modes_needed(Surface(20))
    (10.0, 10.0)
    """
    checks.instance("surface", surface, Surface)
    x, y = (np.multiply(surface.size, surface.gradient_range) / 2).round(9)
    return float(x), float(y)


def linear_lower_bound(surface: Surface, modes: int | Sequence[int]) -> float:
    r"""The least power efficiency of the linear design: Corollary 2, the left of (10).

    .. math::

        \gamma \ge \prod_{t \in \{x,y\}}
        \Big(\frac{\sin Q_t \varpi_t}{Q_t \sin\varpi_t}\Big)^2, \qquad
        \varpi_t = \frac{\pi d_t \bar\beta_t}{2M_t}

    Parameters
    ----------
    surface, modes
        As in `linear_codebook`. Fewer than `linear_modes_needed` raise ``ValueError``,
        since (10) is then no bound. An axis of a single cell needs one mode only.

    Returns
    -------
    float
        A linear power. It holds for all directions, and so in any region.
    """
    needed = linear_modes_needed(surface)
    counts = mode_pair(modes, surface)
    if np.less(counts, needed).any():
        raise ValueError(
            f"modes must be at least {needed} for Corollary 2 to hold, got {counts}"
        )
    if (np.equal(counts, needed) & np.greater(surface.cells, 1)).any():
        return 0.0  # the main lobes meet in a null, which round-off would lift
    return equations.linear_bound(surface.cells, surface.spacing, counts)


def mode_count(modes: int | Sequence[int]) -> int:
    """M, from one number or from (M_x, M_y)."""
    return math.prod(mode_pair(modes))


def ideal_efficiency(
    surface: Surface,
    modes: int | Sequence[int],
    *,
    region: Region | None = None,
    objective: str = "average",
) -> float:
    r"""The power efficiency that perfectly flat beams would give: a yardstick.

    Over all directions it is the paper's ideal (6.2), whatever the objective:

    .. math:: \gamma_\text{ideal} = \min(1,\ M/Q)

    By (10.3) that bounds the mean of γ over one period of (A_x, A_y). It bounds neither
    γ at one pair of directions, nor the average over physical directions, which at
    small spacing fill only a part of the period.

    Parameters
    ----------
    surface
        The surface of Q cells.
    modes
        M, or (M_x, M_y).
    region
        With a `Region` the result is the bound of Theorem 16.1: no codebook of M modes
        scores higher there. It is evaluated on a grid, to about 0.03 dB. A region
        longer than a period is folded into one, and no γ passes 1. A thin region
        cannot be lit by a beam as thin, so the theorem is also applied to each axis
        alone, with lengths in place of areas, and the lowest result counts.
    objective
        The score to bound in a region: "average" or "worst_case".

    Returns
    -------
    float
        A linear power, at most 1.

    Examples
    --------
    >>> from irslib import Region, Surface, ideal_efficiency
    >>> ideal_efficiency(Surface(20), (5, 5)), ideal_efficiency(Surface(20), 7)
    (0.0625, 0.0175)
    >>> from irslib import Sector
    >>> row = Region(Sector(0, 0), Sector((-30, 30), 0))  # ten beamwidths long
    >>> round(ideal_efficiency(Surface(20), 4, region=row, objective="worst_case"), 3)
    0.4
    """
    checks.instance("surface", surface, Surface)
    checks.choice("objective", objective, OBJECTIVES)
    count = mode_count(modes)
    if region is None:
        return equations.ideal_efficiency(surface.cells, (count, 1))
    grid, edges = boxes(region, surface, 512)
    x, y = (np.diff(edges[t]) * surface.size[t] for t in range(2))
    # The modes' power is limited over the plane, and also along each axis alone.
    views = [(grid.weights.sum(axis=1), x), (grid.weights.sum(axis=0), y)]
    ranges = np.count_nonzero([np.ptp(end.bounds, axis=1) for end in region.ends])
    if ranges > 1:  # a single angle that varies traces a line, which has no area
        views.append((grid.weights, np.outer(x, y)))
    return min(
        _share_out(count, shares[shares > 0], beams[shares > 0], objective)
        for shares, beams in views
    )


def _share_out(budget: int, shares: Floats, beams: Floats, objective: str) -> float:
    """The best score of any γ ≤ 1 with Σ γ beams ≤ budget, on boxes of a region.

    A box holds a share of the users, and has a size that is counted in beams.
    """
    if beams.sum() <= budget:
        return 1.0
    if objective == "worst_case":
        return float(budget / beams.sum())
    # γ follows the root of the density, until it reaches 1 in the most crowded boxes.
    roots, full = np.sqrt(shares / beams), np.zeros(len(beams), bool)
    while True:
        gamma = roots * (budget - beams[full].sum()) / (roots @ (beams * ~full))
        if not (gamma[~full] > 1).any():
            return float(1 / (shares / np.minimum(gamma, 1)).sum())
        full |= gamma > 1
