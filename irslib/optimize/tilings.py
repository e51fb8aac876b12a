"""Ways to give each mode a patch of directions: a lattice, or strips over a region."""

import math
from collections.abc import Iterator

import numpy as np

from .._base.checks import Floats
from .fitted import both_ways
from .lattice import Lattice
from .objective import Array, DirectionGrid
from .windows import Patches

_MOST_TILINGS = 4
"""Later ones have patches too oblong to compete."""
_SAME_LINE = 0.25
"""Beamwidths within which a line of a grid counts as the mirror image of another."""


def half_lattice(lattice: Lattice) -> Floats:
    """Half of an even `lattice`, placed so that its mirror image is the other half.

    The lattice is moved by half a step, so that no point is its own mirror image. The
    result is in turns per cell, of shape (M/2, 2).
    """
    columns, rows, slant = lattice
    count = columns * rows
    if rows % 2 == 0:
        points = (lattice.points() + [slant / count / 2, 1 / rows / 2]) % 1
        return points[points[:, 1] < 0.5]
    # With an odd number of rows, only the row through the middle is its own image.
    points = (lattice.points() + [1 / columns / 2, 0] + 0.5) % 1 - 0.5
    middle = np.abs(points[:, 1]) < 1 / rows / 2
    return points[np.where(middle, points[:, 0], points[:, 1]) > 0]


def strip_tilings(grid: DirectionGrid, count: int, twins: bool) -> list[Patches]:
    """The squarest ways to cut the grid's users into `count` patches, strip by strip.

    With `twins`, users whom a mirror image serves need no patch.
    """
    edges, cells = [_edges(turns) for turns in grid.turns], grid.cells
    demands = list(_folded(grid)) if twins else [grid.weights]
    tilings = []
    for weights in demands:
        # Smaller patches where users crowd, as in `fitted_codebook`.
        need = np.sqrt(weights, dtype=float)
        for ends in both_ways(need, edges, count, _strip_counts(count)):
            tilings.append(Patches(ends.mean(axis=2), np.ptp(ends, axis=2) * cells))
    tilings.sort(key=lambda tiling: np.sum(tiling.sides.sum(axis=1) ** 2))
    return tilings[:_MOST_TILINGS]


def _strip_counts(count: int) -> list[int]:
    """Up to √M + 1 strips. Of many, steps of a tenth are fine enough."""
    most = min(count, math.isqrt(count) + 1)
    return sorted({round(n) for n in np.geomspace(1, most, 1 + int(12 * np.log(most)))})


def _edges(turns: Floats) -> Floats:
    """The edges of the boxes round evenly spaced points. A lone point has no width."""
    step = turns[1] - turns[0] if len(turns) > 1 else 0.0
    return np.append(turns - step / 2, turns[-1] + step / 2)


def _folded(grid: DirectionGrid) -> Iterator[Array]:
    """The weights, with those of one half plane moved onto users in the other."""
    images, found = [], []
    for turns, count in zip(grid.turns, grid.cells, strict=True):
        # Each mirror image, moved by whole turns to lie nearest to the grid's middle.
        mirror = np.rint(turns + turns.mean()) - turns
        images.append(np.rint(np.interp(mirror, turns, range(len(turns)))).astype(int))
        found.append(np.abs(turns[images[-1]] - mirror) * count < _SAME_LINE)
    mirrored = grid.weights[np.ix_(*images)] * np.outer(*found)
    if not np.any(mirrored * grid.weights):
        yield grid.weights
        return
    for turns in grid.turns[0][:, None], grid.turns[1]:
        place = np.sin(2 * np.pi * turns)
        for side in place, -place:
            served = (side < -1e-9) & (mirrored > 0)
            serving = (side > 1e-9) & (grid.weights > 0)
            weights = (grid.weights + mirrored * serving) * ~served
            if weights.any():
                yield weights
