"""The quadratic design (11), with its patches laid over a region alone."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .._base import checks, limits
from .._base.checks import Floats
from .._fast import sums
from ..bounds import mode_count
from ..codebooks import Codebook, mode_pair
from ..efficiency import OBJECTIVES
from ..geometry import Surface
from ..regions import Grid, Region, boxes


def fitted_codebook(
    surface: Surface,
    modes: int | Sequence[int],
    region: Region,
    *,
    widen: float | Sequence[float] = 1.0,
    objective: str = "average",
) -> Codebook:
    r"""The quadratic design (11), with its M patches laid over a region alone.

    The region is cut into strips and each strip into patches. Each patch gets the mode
    whose gradient sweeps across it, as in (16.6). With the patch's centre c_t, its
    width w_t, and cells counted from the middle of the surface:

    .. math::

        \omega_{n_x,n_y} = -2\pi \sum_{t \in \{x,y\}} d_t
        \Big(\frac{w_t}{2Q_t} n_t^2 + c_t n_t\Big)

    Parameters
    ----------
    surface
        The surface to design for.
    modes
        (M_x, M_y) gives M_y horizontal strips of M_x patches. One number M tries up to
        √M + 1 strips, horizontal and vertical, and keeps the best for `objective`.
    region
        Where the base station and the users are.
    widen
        The width of each sweep over that of its patch: one number or a pair.
    objective
        "worst_case" cuts equal areas. "average" cuts smaller patches where users
        crowd, in the proportion of Theorem 16.1.

    Returns
    -------
    Codebook
        M modes, strip by strip.

    Examples
    --------
    >>> from irslib import Region, Sector, Surface, average_efficiency, fitted_codebook
    >>> from irslib import to_db
    >>> region = Region(Sector(-30, 10), Sector((-60, 60), (-30, 0)))
    >>> codebook = fitted_codebook(Surface(20), 16, region)
    >>> round(float(to_db(average_efficiency(codebook, region=region))))
    -10
    """
    checks.instance("surface", surface, Surface)
    checks.instance("region", region, Region)
    checks.choice("objective", objective, OBJECTIVES)
    factors = np.array(checks.pair("widen", widen, checks.non_negative))
    count = mode_count(modes)
    limits.require_array_fits("phases", (count, *surface.cells))
    beams = (np.ptp(region.extent, axis=1) * surface.size).max()
    grid, edges = boxes(region, surface, int(np.clip(6 * beams, 128, 512)))
    inside = grid.weights > 0
    need = np.sqrt(grid.weights) if objective == "average" else inside.astype(float)

    def build(strips: int, upright: bool = False) -> list[Floats]:
        if upright:  # swap the axes, cut, and swap them back
            patches = cut_patches(need.T, edges[::-1], count, strips)[:, ::-1]
        else:
            patches = cut_patches(need, edges, count, strips)
        return _sweeps(surface, patches, factors)

    def cost(profiles: list[Floats]) -> float:
        gamma = _best_product(surface, profiles, grid)[inside]
        if objective == "worst_case":
            return float(-gamma.min())
        return float(grid.weights[inside] @ (1 / np.maximum(gamma, 1e-30)))

    if isinstance(modes, Sequence | np.ndarray):
        x, y = build(mode_pair(modes)[1])
    else:
        counts = range(1, min(count, math.isqrt(count) + 1) + 1)
        tilings = (build(n, turned) for n in counts for turned in (False, True))
        x, y = min(tilings, key=cost)
    return Codebook.from_phases(surface, x[:, :, None] + y[:, None, :])


def cut_patches(need: Floats, edges: list[Floats], count: int, strips: int) -> Floats:
    """Rectangles that hold equal parts of `need`: shape (count, 2 axes, 2 ends)."""

    def cut(axis: int, amounts: Floats, parts: Floats) -> list[tuple[float, float]]:
        first, last = np.flatnonzero(amounts)[[0, -1]]
        total = np.cumsum([0, *amounts[first : last + 1]])
        ends = np.interp(parts * total[-1], total, edges[axis][first : last + 2])
        return list(pairwise(ends))

    patches = []
    before = np.rint(np.linspace(0, count, strips + 1))
    heights = cut(1, need.sum(axis=0), before / count)
    for (low, high), size in zip(heights, np.diff(before), strict=True):
        strip = need[:, (edges[1][1:] >= low) & (edges[1][:-1] <= high)].sum(axis=1)
        widths = cut(0, strip, np.arange(size + 1) / size)
        patches += [(width, (low, high)) for width in widths]
    return np.array(patches)


def _sweeps(surface: Surface, patches: Floats, factors: Floats) -> list[Floats]:
    """The x and y profiles (11) of each patch, counted from the middle cell."""
    centres, widths = patches.mean(axis=2), np.ptp(patches, axis=2) * factors
    profiles = []
    for t, cells in enumerate(surface.cells):
        n = np.arange(cells) - (cells - 1) / 2
        path = widths[:, t, None] * n**2 / (2 * cells) + centres[:, t, None] * n
        profiles.append(-2 * np.pi * surface.spacing[t] * path)
    return profiles


def _best_product(surface: Surface, profiles: list[Floats], grid: Grid) -> Floats:
    """γ on the grid, where each mode's power is an x factor times a y factor."""
    factors = []
    for phases, spacing, a in zip(profiles, surface.spacing, grid[:2], strict=True):
        blocks = sums.axis_powers(phases, spacing, a)
        factors.append(np.hstack([powers for _, powers in blocks]))
    gamma = np.zeros(grid.weights.shape)
    for along_x, along_y in zip(*factors, strict=True):
        np.maximum(gamma, np.outer(along_x, along_y), out=gamma)
    return gamma
