"""E[1/γ] over many beams: on even grids first, and finer only in the deep dips.

Over thousands of beams the errors of an even grid cancel, and a grid is cheap: an FFT
for each mode. The result counts only if two grids of unrelated steps agree. Otherwise,
and along ridges of near-nulls, the caller turns to the adaptive rule in `quadrature`.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy

from .._base.checks import Floats
from ..codebooks import Codebook
from ..efficiency import efficiency_map
from ..regions import Grid
from .quadrature import NULL
from .rows import Rows

LEAST_BEAMS = 1500
"""Beam areas in a domain, below which the adaptive rule is quick enough."""

_DENSITIES = 5, 8, 13  # points to a beamwidth
_AGREEMENT = 1.5e-3  # which is 0.007 dB
_CONTRAST = 2  # a box is split while a neighbour is so many times as high
_MOST_DIPS = 4000  # boxes to split in one round


def mean_cost(
    codebook: Codebook, grid_at: Callable[[float], Grid], *, periodic: bool
) -> float | None:
    """E[1/γ], or None if the grids ``grid_at(density)`` cannot settle it."""
    coarser = math.inf
    for density in _DENSITIES:
        cost = _cost(codebook, grid_at(density), periodic)
        if cost is None or cost == math.inf:
            return cost
        if abs(coarser - cost) < _AGREEMENT * cost:
            return cost
        coarser = cost
    return None


def unaligned_count(least: float, pattern: int) -> int:
    """A quick FFT length a little over `least`, with few factors of `pattern`.

    Seams tend to repeat with the cells and the modes. A grid in step with them would
    make the same error at each.
    """
    wanted = range(math.ceil(least), math.ceil(1.2 * least) + 1)
    lengths = sorted({scipy.fft.next_fast_len(count) for count in wanted})
    return min(lengths, key=lambda length: math.gcd(length, pattern))


def _cost(codebook: Codebook, grid: Grid, periodic: bool) -> float | None:
    """The weighted mean of 1/γ, with each box in a deep dip split until even."""
    size = np.array([a[1] - a[0] for a in grid[:2]])
    x, y = (
        np.concatenate([a[:1] - step, a, a[-1:] + step])[None]
        for a, step in zip(grid[:2], size, strict=True)
    )
    heights = np.sqrt(efficiency_map(codebook, x[0], y[0])).T[None]
    weights = grid.weights.T[None]
    within = scipy.ndimage.binary_erosion(
        weights[0] > 0, np.ones((3, 3)), border_value=periodic
    )
    cost, rows = 0.0, None
    while True:
        tops, heights = highest_around(heights), heights[:, 1:-1, 1:-1]
        null = heights**2 < NULL
        rough = (weights > 0) & (null | (tops > _CONTRAST * heights))
        # A dip on the rim may lie outside, where it does not count.
        if rows is None and (rough & ~within).any():
            return None
        if (rough & null).any():
            return math.inf
        even = (weights > 0) & ~rough
        cost += (weights[even] / heights[even] ** 2).sum()
        block, row, column = np.nonzero(rough)
        if not block.size:
            return float(cost / grid.weights.sum())
        if block.size > _MOST_DIPS:
            return None
        rows, size, steps = rows or Rows(codebook), size / 3, np.arange(-2, 3)
        x = x[block, column + 1, None] + steps * size[0]
        y = y[block, row + 1, None] + steps * size[1]
        weights = weights[block, row, column, None, None] * np.full((3, 3), 1 / 9)
        heights = np.sqrt(rows.on_blocks(x, y))


def highest_around(heights: Floats) -> Floats:
    """For each inner box of (blocks, N_y, N_x), the top of it and its neighbours."""
    tops = np.maximum(np.maximum(heights[:, :-2], heights[:, 2:]), heights[:, 1:-1])
    return np.maximum(np.maximum(tops[..., :-2], tops[..., 2:]), tops[..., 1:-1])
