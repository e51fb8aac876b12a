"""The least power efficiency over all physical pairs of directions."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from .._base import checks
from .._base.checks import Floats
from .._base.threads import one_blas_thread
from .._fast import sums
from ..codebooks import Codebook, profiles
from ..efficiency import efficiency_map
from ..geometry import REACH, beamwidths, midpoints
from ..regions import Region, checked_region, components
from .domains import cell_sides, row_ends
from .grids import highest_around
from .limits import require_resolvable, require_scorable
from .quadrature import NULL
from .rows import Rows

_DENSITY = 12  # boxes to a beamwidth in the first round
_MOST_BOXES_FIRST = 4096**2  # unless that gives more than these
_PEAK_DENSITY = 4  # samples to a beamwidth that are enough to bound the peak
_SPLIT = 3  # parts of a box on each axis in every later round
_SLACK = 5e-4  # of the height √γ, which is 0.004 dB
_MAX_BOXES = 4000
_T = TypeVar("_T")


@one_blas_thread()
def worst_case_efficiency(codebook: Codebook, *, region: Region | None = None) -> float:
    r"""γ of the worst-served pair of directions, to 0.01 dB.

    .. math:: \gamma_\mathrm{worst} = \min_{A_x, A_y} \gamma(A_x, A_y)

    Parameters
    ----------
    codebook
        Any codebook.
    region
        Count only the pairs in this `Region`, and not all directions.

    Returns
    -------
    float
        A linear power from 0 to 1. It is exactly 0 if all modes share a null that a
        pair of directions can reach. A γ below -180 dB counts as a null. Along a line
        of near-nulls, as when a ramp's phases were saved with few decimals, the search
        can stop short of the null, so read a result below -100 dB as one too.

    Examples
    --------
    >>> from irslib import Surface, linear_codebook, quadratic_codebook, to_db
    >>> from irslib import worst_case_efficiency
    >>> worst = worst_case_efficiency(quadratic_codebook(Surface(20), (5, 5)))
    >>> round(float(to_db(worst)), 2)
    -26.24
    >>> worst_case_efficiency(linear_codebook(Surface(20), (5, 5)))
    0.0
    """
    checks.instance("codebook", codebook, Codebook)
    if checked_region(region) or codebook.axes is None:
        return _branch_and_bound(codebook, region)
    # Where the disc cuts the range, the minimum may lie on its rim and not in a dip.
    cut = math.hypot(*codebook.surface.gradient_range) > 2 * REACH
    (a_x, u), (a_y, v) = per_axis(codebook, lambda t: _axis_samples(codebook, t, cut))
    if min(u.min(), v.min()) < NULL:
        return 0.0
    # For each A_x, the least y factor among the A_y that keep the point in the disc.
    order = np.argsort(np.abs(a_y))
    room = np.sqrt(np.maximum(REACH**2 - a_x**2, 0))
    last = np.searchsorted(np.abs(a_y)[order], room, side="right") - 1
    return min(1.0, float((u * np.minimum.accumulate(v[order])[last]).min()))


def has_shared_null(codebook: Codebook) -> bool:
    """Whether the worst case is 0. For a separable codebook this is quicker to tell."""
    if codebook.axes is None:
        return _branch_and_bound(codebook) == 0
    samples = per_axis(codebook, lambda t: _axis_samples(codebook, t, below=NULL))
    return any(values.min() < NULL for _, values in samples)


def require_small_enough(
    codebook: Codebook, region: Region | None, cell: Floats | None
) -> None:
    """The limits for this codebook, whose γ may repeat in a `cell` of these sides."""
    surface = codebook.surface
    if cell is not None:
        require_resolvable(cell * surface.size, "each mode's share of the directions")
    elif codebook.axes is None:
        require_scorable(surface)
    if region is not None:
        require_resolvable(np.ptp(region.extent, axis=1) * surface.size)


def per_axis(codebook: Codebook, result: Callable[[int], _T]) -> tuple[_T, _T]:
    """A separable codebook's `result` on each axis, found once if the two are alike."""
    (d_x, d_y), first = codebook.surface.spacing, result(0)
    alike = d_x == d_y and np.array_equal(*profiles(codebook))
    return first, first if alike else result(1)


def _axis_samples(
    codebook: Codebook, axis: int, whole: bool = False, below: float = 1.0
) -> tuple[Floats, Floats]:
    """One axis's factor on a fine grid, and at the exact bottom of its deepest dips.

    A dip is given up once it cannot reach `below`, or the level of another. By
    Bernstein's inequality the height √γ has a slope of at most π L_t. If the `whole`
    curve matters, the grid is finer and every dip is followed.
    """
    surface, modes = codebook.surface, codebook.modes[axis]
    half = surface.gradient_range[axis] / 2
    count = max(64 * beamwidths(surface, axis), 8 * modes, 2**16 * whole)
    grid: Floats = (np.arange(count + 1.0) - count // 2) * (2 * half / count)
    values = sums.axis_efficiency(codebook, axis, grid)
    padded = np.pad(values, 1, constant_values=np.inf)
    lowest = (values < padded[:-2] * (1 - 1e-13)) & (values <= padded[2:])
    dips, bottoms, step = grid[lowest], values[lowest], 2 * half / count
    while dips.size and (widths := step * surface.size[axis]) > 1e-12:
        level = below if whole else bottoms.min(initial=below)
        dips = dips[np.sqrt(bottoms) - np.pi * widths <= math.sqrt(level)]
        trials = np.clip(dips[:, None] + np.linspace(-step, step, 9), -half, half)
        found = sums.axis_efficiency(codebook, axis, trials.ravel()).reshape(-1, 9)
        best = np.arange(len(dips)), found.argmin(axis=1)
        dips, bottoms, step = trials[best], found[best], step / 4
    return np.concatenate([grid, dips]), np.concatenate([values, bottoms])


def _branch_and_bound(codebook: Codebook, region: Region | None = None) -> float:
    """Split boxes of (A_x, A_y) until none can hide a lower value.

    If more than `_MAX_BOXES` survive a round, as along a line of nulls, the lowest
    are kept.
    """
    surface, cell = codebook.surface, cell_sides(codebook, region)
    require_small_enough(codebook, region, cell)
    if region is not None:
        extent = region.extent
    else:
        extent = np.outer(surface.gradient_range if cell is None else cell, [-0.5, 0.5])
    spans = np.ptp(extent, axis=1)
    beams = spans * surface.size
    density = min(_DENSITY, math.sqrt(_MOST_BOXES_FIRST / beams.clip(1).prod()))
    counts = np.ceil(density * beams - 1e-9).clip(1).astype(int)
    size = spans / counts
    # Each block of boxes comes with a ring of neighbours: shape (blocks, N_t + 2).
    x, y = (
        extent[t, 0] + (np.arange(-1, counts[t] + 1)[None] + 0.5) * size[t]
        for t in range(2)
    )
    heights = np.sqrt(efficiency_map(codebook, x[0], y[0])).T[None]
    rates = np.pi * np.multiply(np.subtract(surface.cells, 1), surface.spacing)
    has_period = region is None and (spans * surface.spacing > 1 - 1e-9).all()
    if (has_period or cell is not None) and density >= _PEAK_DENSITY:
        peak = _highest_between(heights.max(), density)
    else:
        peak = _peak_height(codebook)
    rows = Rows(codebook)
    best = math.sqrt(sums.efficiency(codebook, *_corners(region)).min())
    while True:
        floors = _floors(heights, peak * (rates @ size) ** 2)
        heights, x, y = heights[:, 1:-1, 1:-1], x[:, None, 1:-1], y[:, 1:-1, None]
        levels = (y + np.array([-0.5, 0, 0.5]) * size[1]).ravel()
        low, high = np.reshape(row_ends(region, levels), (2, *y.shape[:2], 3))
        inside = (low[..., 1:2] <= x) & (x <= high[..., 1:2])
        best = heights.min(where=inside, initial=best)
        touches = low.min(axis=2, keepdims=True) <= x + size[0]
        touches &= high.max(axis=2, keepdims=True) >= x - size[0]
        block, row, column = np.nonzero(touches & (floors < best * (1 - _SLACK)))
        x, y = x[block, 0, column], y[block, row, 0]
        heights = heights[block, row, column]
        # A box whose centre is outside counts by the end of its row.
        moved = x.clip(low[block, row, 1], high[block, row, 1])
        outside = moved != x
        at_ends = sums.efficiency(codebook, moved[outside], y[outside])
        heights[outside] = np.sqrt(at_ends)
        best = heights.min(initial=best)
        if best**2 < NULL:
            return 0.0
        if not x.size or size.max() < 1e-15:
            return float(best**2)
        # Far below the peak only a null or a near-null is left, and it is narrow.
        keep = np.argsort(heights)[: _MAX_BOXES if best > 1e-4 else _MAX_BOXES // 10]
        # To split the short side of a sliver would crowd out other dips with copies.
        widths = size * surface.size
        parts = np.where(_SPLIT * widths > widths.max(), _SPLIT, 1)
        size = size / parts
        steps = [np.arange(-1, n + 1) - (n - 1) / 2 for n in parts]
        x, y = x[keep, None] + steps[0] * size[0], y[keep, None] + steps[1] * size[1]
        heights = np.sqrt(rows.on_blocks(x, y))


def _corners(region: Region | None) -> Floats:
    """(A_x, A_y) of some pairs that surely count: shape (2, pairs)."""
    if region is None:
        return np.zeros((2, 1))
    first, second = (
        components(*np.meshgrid(*end.bounds)).reshape(2, -1) for end in region.ends
    )
    return (first[:, :, None] + second[:, None, :]).reshape(2, -1)


def _floors(heights: Floats, bend: float) -> Floats:
    """The least height √γ that each inner box of a block can hold.

    Bernstein's inequality limits how fast the height bends downwards: by `bend` over
    the diagonal of a box. Adding that parabola makes it convex. Half a step from a
    centre it is then lower by at most half of its rise to the highest neighbour.
    """
    return 1.5 * heights[:, 1:-1, 1:-1] - highest_around(heights) / 2 - 3 * bend / 8


def _peak_height(codebook: Codebook) -> float:
    """A bound on √γ, from a coarse map of a whole period."""
    (q_x, q_y), (d_x, d_y) = codebook.surface.cells, codebook.surface.spacing
    x = midpoints(1 / d_x, _PEAK_DENSITY * q_x)
    y = midpoints(1 / d_y, _PEAK_DENSITY * q_y)
    if (lattice := codebook.lattice) is not None:  # any one mode has the same peak
        one = Codebook(
            codebook.surface, (1, 1), "custom", None, None, lattice.prototype[None]
        )
        top = efficiency_map(one, x, y).max()
    elif codebook.axes is None:
        top = efficiency_map(codebook, x, y).max()
    else:
        top = sums.axis_efficiency(codebook, 0, x).max()
        top *= sums.axis_efficiency(codebook, 1, y).max()
    return _highest_between(math.sqrt(top), _PEAK_DENSITY)


def _highest_between(top: float, density: float) -> float:
    """How far √γ can rise above `top`, the highest of `density` samples a beamwidth."""
    return min(1.0, top / math.cos(math.pi / (2 * density)) ** 2)
