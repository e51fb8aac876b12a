"""The quadratic design (11), with its patches laid over a region alone."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from operator import itemgetter

import numpy as np

from .._base import checks, limits
from .._base.checks import Floats
from .._fast import sums
from ..bounds import mode_count
from ..codebooks import Codebook, mode_pair
from ..efficiency import OBJECTIVES, efficiency_map
from ..geometry import Surface
from ..regions import Region, boxes
from .objective import Array

_PLAIN = np.ones((1, 1))
_STRETCHES = {
    "average": np.r_[:201:10],
    "worst_case": np.r_[:90:10, 90:240:5, 240:401:20],
}
"""In per cent. The worst case wants beams of four beamwidths, even on small patches."""
_SCAN_WORK = 2**28
"""Stretches times modes times points. Past this, only the best tilings are scanned."""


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
    factors = np.array([checks.pair("widen", widen, checks.non_negative)])
    fit = Fit(surface, mode_count(modes), region, objective)
    if np.iterable(modes):
        patches = cut_patches(fit.need, fit.edges, fit.count, mode_pair(modes)[1])
    else:
        patches = min(fit.tilings, key=lambda each: fit.costs(each, factors)[0])
    return Codebook.from_phases(surface, fit.phases(patches, factors))


class Fit:
    """The ways to cut a region into `count` patches, and a fine grid to judge them on.

    A set of patches has the shape (M, 2 axes, 2 ends). Stretches have the shape
    (S, 2 axes), or (S, 1) if the axes share them.
    """

    def __init__(
        self, surface: Surface, count: int, region: Region, objective: str
    ) -> None:
        limits.require_array_fits("phases", (count, *surface.cells))
        self.surface, self.count, self.objective = surface, count, objective
        beams = (np.ptp(region.extent, axis=1) * surface.size).max()
        points = int(np.clip(6 * beams, 128, 512))
        self.grid, self.edges = boxes(region, surface, points)
        weights = self.grid.weights
        self.inside = weights > 0
        self.need = np.sqrt(weights) if objective == "average" else np.sign(weights)
        strips = range(1, min(count, math.isqrt(count) + 1) + 1)
        self.tilings = list(both_ways(self.need, self.edges, count, strips))

    @cached_property
    def ranking(self) -> list[tuple[float, Floats, Floats]]:
        """(cost, patches, stretch): first the plain design, then all by their cost."""
        plain = [(self.costs(each, _PLAIN)[0], each, _PLAIN) for each in self.tilings]
        plain.sort(key=itemgetter(0))
        stretches = _STRETCHES[self.objective][:, None] / 100
        work = len(stretches) * self.count * self.inside.size
        scanned = [
            (cost, patches, stretches[[k]])
            for _, patches, _ in plain[: max(2, _SCAN_WORK // work)]
            for k, cost in enumerate(self.costs(patches, stretches))
        ]
        return plain[:1] + sorted(scanned, key=itemgetter(0))

    def phases(self, patches: Floats, stretch: Floats) -> Floats:
        """A mode for each patch, at one stretch: shape (M, Q_x, Q_y)."""
        (x,), (y,) = (self._sweeps(t, patches, stretch) for t in range(2))
        return x[:, :, None] + y[:, None, :]

    def cost(self, gamma: Array) -> Floats:
        """The mean or the largest 1/γ, from maps (..., N_x, N_y) on the grid."""
        costs = 1 / np.maximum(gamma[..., self.inside], 1e-30)
        if self.objective == "worst_case":
            return costs.max(axis=-1)
        return costs @ self.grid.weights[self.inside]

    def cost_of(self, codebook: Codebook) -> float:
        """The `cost` of any codebook."""
        return float(self.cost(efficiency_map(codebook, *self.grid[:2])))

    def costs(self, patches: Floats, stretches: Floats) -> Floats:
        """The `cost` at each stretch. A beam is an x factor times a y factor."""
        factors = []
        for t, spacing in enumerate(self.surface.spacing):
            phases = np.concatenate(self._sweeps(t, patches, stretches).swapaxes(0, 1))
            blocks = sums.axis_powers(phases, spacing, self.grid[t])
            powers = np.hstack([part for _, part in blocks], dtype=np.float32)
            factors.append(powers.reshape(self.count, len(stretches), -1))
        gamma = np.zeros((len(stretches), *self.inside.shape), np.float32)
        for along_x, along_y in zip(*factors, strict=True):
            np.maximum(gamma, np.einsum("sx,sy->sxy", along_x, along_y), out=gamma)
        return self.cost(gamma)

    def _sweeps(self, axis: int, patches: Floats, stretches: Floats) -> Floats:
        """The profiles (11) on one axis, from the middle cell: shape (S, M, Q_t)."""
        cells, centres = self.surface.cells[axis], patches[:, axis].mean(axis=1)
        widths = (np.ptp(patches, axis=2) * stretches[:, None])[..., axis, None]
        n = np.arange(cells) - (cells - 1) / 2
        path = widths * n**2 / (2 * cells) + centres[:, None] * n
        return -2 * np.pi * self.surface.spacing[axis] * path


def both_ways(
    need: Floats, edges: list[Floats], count: int, strip_counts: Iterable[int]
) -> Iterator[Floats]:
    """`cut_patches` into each of these numbers of strips, lying and then upright."""
    for strips in strip_counts:
        yield cut_patches(need, edges, count, strips)
        yield cut_patches(need.T, edges[::-1], count, strips)[:, ::-1]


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
