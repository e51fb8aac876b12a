"""A grid on which each mode is evaluated only near its own patch."""

from dataclasses import dataclass

import numpy as np

from .._base.checks import Floats, Ints
from .objective import TINY, Array, DirectionGrid, SearchGrid

_MARGIN = 3
"""Beamwidths that a window reaches past a patch. Beyond them a neighbour is best."""


@dataclass(frozen=True, eq=False)
class Patches:
    """A rectangle of directions for each mode."""

    centres: Floats  # (M, 2), in turns per cell
    sides: Floats  # (M, 2), in beamwidths


@dataclass(frozen=True)
class WindowGrid(SearchGrid):
    """Each mode has a window of n_x × n_y points, and counts as dark outside it.

    A step then costs in proportion to the grid, and not to M times the grid.
    """

    along_x: Array  # (M, n_x, Q_x)
    along_y: Array  # (M, n_y, Q_y)
    weights: Array  # (N_x, N_y)
    places: Ints  # (M, n_x, n_y): where each window's points lie in the flat grid

    def values(self, modes: int) -> int:
        """The points of all windows."""
        return self.places.size

    def fields(self, cells: Array) -> Array:
        """From cell weights (M, Q_x, Q_y) to shape (M, n_x, n_y)."""
        return self.along_x @ cells @ self.along_y.swapaxes(1, 2)

    def adjoint(self, fields: Array) -> Array:
        """The adjoint of `fields`."""
        return self.along_x.conj().swapaxes(1, 2) @ (fields @ self.along_y.conj())

    def _best(self, values: Array) -> Array:
        return self._gathered(np.maximum, values)

    def _total(self, values: Array) -> Array:
        return self._gathered(np.add, values)

    def _seen(self, values: Array) -> Array:
        return values.take(self.places)

    def _gathered(self, operation: np.ufunc, values: Array) -> Array:
        result = np.full(self.weights.size, TINY, values.dtype)
        operation.at(result, self.places.ravel(), values.ravel())
        return result.reshape(self.weights.shape)


def windowed(grid: DirectionGrid, patches: Patches, twins: bool) -> SearchGrid:
    """`grid` with windows round `patches`, unless they would hold most of it anyway.

    With `twins` a window takes in its patch's mirror image too, as 1 bit lights it.
    """
    centres, sides = patches.centres, patches.sides
    lines = []
    for t, cells in enumerate(grid.cells):
        distances = turns_apart(grid.turns[t], centres[:, t, None])
        if twins:
            mirrored = turns_apart(grid.turns[t], -centres[:, t, None])
            distances = np.minimum(distances, mirrored)
        beyond = distances * cells - sides[:, t, None] / 2
        count = max(1, np.count_nonzero(beyond < _MARGIN, axis=1).max())
        lines.append(np.sort(distances.argsort(axis=1)[:, :count], axis=1))
    x, y = lines
    if grid.long or 2 * x.shape[1] * y.shape[1] > grid.weights.size:
        return grid
    along_x, along_y = grid.matrices
    places = x[:, :, None] * len(along_y) + y[:, None, :]
    return WindowGrid(along_x[x], along_y[y], grid.weights, places)


def turns_apart(first: Floats, second: Floats) -> Floats:
    """The distance in turns per cell, which repeat after one whole turn."""
    difference = first - second
    return np.abs(difference - np.rint(difference))
