"""What the search minimises: a smooth stand-in for the cost 1/γ on a grid."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Floats
from .._base.limits import SEARCH_CELLS_PER_AXIS
from .._fast import sums
from .._fast.long_axes import sizes_on_grid

Array = NDArray[Any]
TINY = 1e-12
"""A floor on powers: a null costs much but not infinitely much."""
_NEGLIGIBLE = 1e-8
"""A floor on a mode's share, so that none becomes one of the slow subnormal numbers."""
COARSE = 3
"""Points per beamwidth of the grid on which a search begins."""
MOST_VALUES = 2**24
"""Modes times grid points. It bounds the memory of a step."""
_MOST_STEERING = 2**22
"""Points times cells on one axis."""


class SearchGrid(ABC):
    """Points of (A_x, A_y) with `weights` that sum to 1, and the loss on them.

    Single precision is enough to steer a search, and twice as fast. The final
    scores come from the exact methods instead.
    """

    weights: Array

    @abstractmethod
    def fields(self, cells: Array) -> Array:
        """Each mode's relative response at the points, from the cells' weights."""

    @abstractmethod
    def adjoint(self, fields: Array) -> Array:
        """The adjoint of `fields`: it carries a gradient back to the cells."""

    def values(self, modes: int) -> int:
        """How many numbers `fields` returns for so many modes."""
        return modes * self.weights.size

    def loss(self, cells: Array, p: float, q: float) -> tuple[float, Array]:
        """The loss (12.2), and its gradient in the cell weights as d/dRe + j d/dIm.

        A p-norm over the modes stands in for the best mode, and a power mean of
        order q for the average (q = 1) or the worst case (large q).
        """
        fields = self.fields(cells)
        ratios = np.abs(fields)
        ratios *= ratios
        top = self._best(ratios) + TINY
        ratios *= self._seen(1 / top)
        np.maximum(ratios, _NEGLIGIBLE ** (1 / p), out=ratios)
        shares = _raised(ratios, p)
        total = self._total(shares)
        loss, blame = self._power_mean(top * total ** (1 / p), q)
        shares /= ratios
        shares *= self._seen(blame / (total * top))
        fields *= shares
        return loss, -2 * self.adjoint(fields)

    def cost(self, cells: Array, q: float) -> float:
        """`loss` with each point's best mode in place of the p-norm."""
        best = self._best(np.abs(self.fields(cells)))
        return self._power_mean(best * best + TINY, q)[0]

    def _best(self, values: Array) -> Array:
        """At each point, the largest of the modes' `values`."""
        return values.max(axis=0)

    def _total(self, values: Array) -> Array:
        """At each point, the sum of the modes' `values`."""
        return values.sum(axis=0)

    def _seen(self, values: Array) -> Array:
        """The points' `values`, laid out to broadcast with `fields`."""
        return values

    def _power_mean(self, gamma: Array, q: float) -> tuple[float, Array]:
        """The log of the power mean of 1/γ, and each point's share in it."""
        least = gamma.min(where=self.weights > 0, initial=np.inf)
        if q == np.inf:
            return -np.log(float(least)), self.weights * (gamma == least)
        terms = self.weights * _raised(np.clip(least / gamma, TINY ** (1 / q), 1), q)
        mean = terms.sum()
        return np.log(float(mean)) / q - np.log(float(least)), terms / mean


@dataclass(frozen=True)
class DirectionGrid(SearchGrid):
    """The users' direction sums, for a surface of so many `cells`."""

    turns: tuple[Floats, Floats]  # d_t A_t, (N_x,) and (N_y,)
    cells: tuple[int, int]
    weights: Array  # (N_x, N_y), summing to 1

    @cached_property
    def matrices(self) -> list[Array]:
        """The steering matrix (N_t, Q_t) of each axis."""
        return list(map(steering, self.turns, self.cells))

    @property
    def long(self) -> bool:
        """Whether an axis is too long for a steering matrix, and so for any search."""
        sizes = np.multiply(self.cells, self.weights.shape)
        return max(self.cells) > SEARCH_CELLS_PER_AXIS and sizes.max() > _MOST_STEERING

    def fields(self, cells: Array) -> Array:
        """The relative response of cell weights (M, Q_x, Q_y): shape (M, N_x, N_y).

        On a `long` grid it lacks its phase, which a `cost` does not need.
        """
        cells = cells.astype(np.complex64, copy=False)
        if self.long:
            return sizes_on_grid(cells, *self.turns) / math.prod(self.cells)
        along_x, along_y = self.matrices
        flat = (along_x @ cells).reshape(-1, cells.shape[2]).dot(along_y.T)
        return flat.reshape(len(cells), *self.weights.shape)

    def adjoint(self, fields: Array) -> Array:
        """The adjoint of `fields`."""
        along_x, along_y = self.matrices
        half = fields.reshape(-1, fields.shape[2]).dot(along_y.conj())
        return along_x.conj().T @ half.reshape(*fields.shape[:2], -1)


def _raised(values: Array, exponent: float) -> Array:
    """``values ** exponent``. Squaring again and again is ten times as fast."""
    if exponent == 2:
        return values * values
    if exponent % 2:
        return values**exponent
    half = _raised(values, exponent / 2)
    return np.square(half, out=half)


def phasors(phases: Array) -> Array:
    """exp(jω) in single precision, where sines are many times as fast."""
    single = phases.astype(np.float32, copy=False)
    cells = np.empty(single.shape, np.complex64)
    cells.real, cells.imag = np.cos(single), np.sin(single)
    return cells


def steering(turns: Floats, cells: int) -> Array:
    """Each cell's phasor over the number of cells: shape (points, cells)."""
    rows = sums.steering(turns, cells).T / cells
    return np.ascontiguousarray(rows, dtype=np.complex64)
