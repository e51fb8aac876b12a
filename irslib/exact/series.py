"""E[1/γ] without sampling, by the Fourier series (10.2).

The series is summed in its dual form: the inverse transform of the characteristic
function gives each box of (A_x, A_y) a weight, and E[1/γ] is the weighted sum of the
boxes' means of 1/γ. The period is β̄_t. Below λ/4 spacing γ does not have that period,
but repeating its part on [-2, 2] changes nothing that a direction can reach.

A codebook that does not separate is integrated row by row against the same weights,
and a region against its own. A lattice needs only one of its cells. Where that leaves
thousands of beams, even grids are tried first.
"""

from functools import lru_cache, partial

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from .._base import checks
from .._base.checks import Complexes, Floats, Ints
from .._base.threads import one_blas_thread
from .._fast import sums
from ..codebooks import Codebook
from ..geometry import ANGLE_LAWS, REACH, beamwidths, midpoints
from ..regions import Grid, Region
from . import domains, grids, quadrature
from .limits import require_resolvable
from .worst_case import (
    has_shared_null,
    per_axis,
    require_small_enough,
    worst_case_efficiency,
)

_BOXES = 768, 4096  # the least and the most boxes on an axis


def characteristic_function(z: ArrayLike, *, angles: str = "uniform") -> Floats:
    r"""The Fourier transform (10.1) of the law of A_x, for a random pair of directions.

    .. math::

        \mathrm{E}\big[e^{j z A_x}\big] = J_0(z/2)^4 \quad \text{(uniform)},
        \qquad \Big(\frac{\sin z}{z}\Big)^2 \quad \text{(solid angle)}

    Parameters
    ----------
    z
        Radians for each unit of A_x, of any shape.
    angles
        "uniform" or "solid_angle", as in `random_directions`.

    Returns
    -------
    ndarray
        Real numbers, in the shape of `z`.

    Examples
    --------
    >>> from irslib import characteristic_function
    >>> float(characteristic_function(0.0))
    1.0
    """
    z = checks.finite_array("z", z)
    if checks.choice("angles", angles, ANGLE_LAWS) == "uniform":
        return np.square(scipy.special.j0(z / 2) ** 2)
    return np.sinc(z / np.pi) ** 2


@lru_cache(maxsize=4)
def box_weights(
    spans: tuple[float, float], counts: tuple[int, int], angles: str
) -> Floats:
    """The weight of each box around `midpoints`, for even `counts`. They sum to 1."""
    z_x, z_y = (
        2 * np.pi * np.arange(count // 2) / span
        for span, count in zip(spans, counts, strict=True)
    )
    spectrum = characteristic_function(np.hypot(z_x[:, None], z_y), angles=angles)
    quadrant = scipy.fft.dctn(spectrum, type=3) / (counts[0] * counts[1])
    widths = [(count // 2, 0) for count in counts]
    return checks.frozen(np.pad(quadrant, widths, mode="symmetric"))


def cell_weights(codebook: Codebook, angles: str) -> Floats:
    """`box_weights` for one cell of a lattice, with the users of all cells in it.

    Of the series (10.2), only the terms that repeat from cell to cell are left.
    """
    lattice, (d_x, d_y) = codebook.lattice, codebook.surface.spacing
    assert lattice is not None
    n_x, n_y = (max(64, _BOXES[0] // n) for n in (lattice.columns, lattice.rows))
    i, j = (np.arange(1 - n // 2, n // 2) for n in (n_x, n_y))
    lag = i * lattice.slant % lattice.rows / lattice.rows
    k_x, k_y = i * lattice.columns, (j - lag[:, None]) * lattice.rows
    z = 2 * np.pi * np.hypot(d_x * k_x[:, None], d_y * k_y)
    u, v = midpoints(1, n_x), midpoints(1, n_y)
    along_y = characteristic_function(z, angles=angles) @ _waves(j, v) * _waves(-lag, v)
    return (_waves(u, i) @ along_y).real / (n_x * n_y)


@one_blas_thread()
def exact_average(codebook: Codebook, angles: str, region: Region | None) -> float:
    """1/E[1/γ] over a region, or else over all directions under an angle law."""
    cell = domains.cell_sides(codebook, region)
    require_small_enough(codebook, region, cell)
    # A lone mode nearly always has nulls, and the worst case finds them sooner.
    if len(codebook) == 1 and worst_case_efficiency(codebook, region=region) == 0:
        return 0.0
    if region is not None:
        cost = _region_cost(codebook, region)
    elif codebook.axes is None:
        cost = _period_cost(codebook, angles, cell)
    else:
        cost = _separable_cost(codebook, angles)
    return float(np.minimum(1 / cost, 1))


def _region_cost(codebook: Codebook, region: Region) -> float:
    surface, cost = codebook.surface, None
    if (np.ptp(region.extent, axis=1) * surface.size).prod() > grids.LEAST_BEAMS:
        require_resolvable(domains.region_pace(surface, region))
        cost = grids.mean_cost(codebook, partial(region.grid, surface), periodic=False)
    return cost or quadrature.mean_cost(codebook, domains.of_region(surface, region))


def _period_cost(codebook: Codebook, angles: str, cell: Floats | None) -> float:
    surface, cost = codebook.surface, None
    if cell is None:
        sides = np.array(surface.gradient_range)
        weights = box_weights(surface.gradient_range, (_BOXES[0], _BOXES[0]), angles)
        domain = domains.whole_period(surface, weights)
    else:
        sides, weights = cell, cell_weights(codebook, angles)
        domain = domains.of_cell(surface, sides, weights)
    beams = sides * surface.size

    def grid_at(density: float) -> Grid:
        counts = [
            grids.unaligned_count(density * max(beams[t], 2), cells * len(codebook))
            for t, cells in enumerate(surface.cells)
        ]
        u, v = (midpoints(1, count) for count in counts)
        a_x, a_y = u * sides[0], v * sides[1]
        shares = domains.look_up(weights, u[:, None] + 0.5, v + 0.5).clip(1e-30)
        return Grid(a_x, a_y, shares * (np.hypot(a_x[:, None], a_y) < REACH))

    if beams.prod() > grids.LEAST_BEAMS:
        cost = grids.mean_cost(codebook, grid_at, periodic=True)
    return cost or quadrature.mean_cost(codebook, domain)


def _separable_cost(codebook: Codebook, angles: str) -> float:
    if has_shared_null(codebook):
        return np.inf
    surface = codebook.surface
    n_x, n_y = (int(np.clip(32 * beamwidths(surface, t), *_BOXES)) for t in range(2))
    weights = box_weights(surface.gradient_range, (n_x, n_y), angles)
    x, y = per_axis(codebook, lambda t: _axis_means(codebook, t, weights.shape[t]))
    return float(x @ weights @ y)


def _waves(first: NDArray[np.number], second: NDArray[np.number]) -> Complexes:
    return np.exp(2j * np.pi * np.outer(first, second))


def _axis_means(codebook: Codebook, axis: int, boxes: int) -> Floats:
    """The mean of one axis's 1/γ_t over each box."""
    surface = codebook.surface

    def sample(box: Ints, t: Floats) -> tuple[Floats, Floats]:
        a = ((box + t) / boxes - 0.5) * surface.gradient_range[axis]
        return np.sqrt(sums.axis_efficiency(codebook, axis, a)), np.ones(len(a))

    parts = max(4, 32 * beamwidths(surface, axis) // boxes)
    return quadrature.integrate(sample, boxes, parts)[0]
