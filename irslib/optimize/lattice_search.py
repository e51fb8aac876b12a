"""The race on lattices, where one FFT of the prototype gives every mode's beam."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import cycle

import numpy as np
import scipy

from .._fast import sums
from ..exact.worst_case import worst_case_efficiency
from ..geometry import Surface
from .descent import Budget, Runner, race
from .lattice import Lattice, design_on, roundest_lattices
from .objective import Array, SearchGrid, steering
from .starts import chirps

_POINTS_PER_PATCH = 64
"""The fewest grid points for each mode, however narrow its patch."""
_SHORT_AXIS = 40
"""Up to so many cells, a matrix is quicker than an FFT that is mostly padding."""
_GEOMETRIC = 1e-3
"""Nearer to 0, round-off swamps a power mean, so we take its limit."""


def race_lattices(
    surface: Surface,
    modes: int,
    objective: str,
    budget: Budget,
    grid_of: Callable[[Lattice, int], SearchGrid],
    *,
    known: Sequence[Runner[Lattice]] = (),
    offsets: Sequence[float] = (0.0,),
) -> Runner[Lattice]:
    """Race the `known` starts, and random chirps on the roundest lattices.

    A chirp gets a layer of phases for each of the `offsets`.
    """

    def starts() -> Iterator[Runner[Lattice]]:
        yield from known
        for lattice in cycle(roundest_lattices(surface, modes)):
            sides = lattice.brick(surface)
            chirp = chirps(surface, (sides.T @ sides / 12)[None], budget.rng)
            yield Runner(chirp + np.reshape(offsets, (-1, 1, 1)), lattice)

    def worst_case(runner: Runner[Lattice]) -> float:
        design = design_on(runner.layout, surface, runner.phases[0])
        return worst_case_efficiency(design.codebook)

    judge = worst_case if objective == "worst_case" else None
    return race(starts(), grid_of, modes, objective, budget, judge=judge)


class LatticeGrid(SearchGrid):
    """The M modes on one lattice cell, which are the prototype on a whole period.

    γ repeats from cell to cell, so one cell with even weights stands for all. The
    rows of the period's grid slant with the lattice, and so it splits into the M
    modes by a reshape. It has at least `density` points per beamwidth.
    """

    def __init__(self, surface: Surface, lattice: Lattice, density: int) -> None:
        columns, rows, slant = self.lattice = lattice
        modes, (q_x, q_y) = columns * rows, surface.cells
        fine = max(density, math.sqrt(_POINTS_PER_PATCH * modes / (q_x * q_y)))
        self.along_x = _Transform(q_x, columns, fine)
        self.along_y = _Transform(q_y, rows, fine)
        k_x, k_y = self.along_x.points // columns, self.along_y.points // rows
        self.weights = np.full((k_y, k_x), 1 / (k_x * k_y), np.float32)
        drifts = np.arange(rows * k_y) // k_y * slant / modes
        self.slants = steering(drifts, q_x) / q_y  # (N_y, Q_x), with the factor 1/Q

    def fields(self, cells: Array) -> Array:
        """From the prototype's weights (1, Q_x, Q_y) to shape (M, K_y, K_x)."""
        k_y, k_x = self.weights.shape
        half = self.along_y.sums(cells[0].astype(np.complex64, copy=False))
        period = self.along_x.sums(half.T * self.slants)
        period = period.reshape(self.lattice.rows, k_y, -1, k_x)
        return period.swapaxes(1, 2).reshape(-1, k_y, k_x)

    def adjoint(self, fields: Array) -> Array:
        """The adjoint of `fields`."""
        period = fields.reshape(self.lattice.rows, -1, *self.weights.shape)
        period = period.swapaxes(1, 2).reshape(self.along_y.points, -1)
        half = self.along_x.adjoint(period) * self.slants.conj()
        return self.along_y.adjoint(half.T)[None]


class _Transform:
    """The sums of rows of cells at even points of a period, which has equal `parts`."""

    def __init__(self, cells: int, parts: int, density: float) -> None:
        each = math.ceil(density * cells / parts) if cells > 1 else 1
        if cells > _SHORT_AXIS:
            each = scipy.fft.next_fast_len(each)
        self.cells, self.points, self.matrix = cells, parts * each, None
        if cells <= _SHORT_AXIS:
            self.matrix = cells * steering(np.arange(self.points) / self.points, cells)

    def sums(self, rows: Array) -> Array:
        if self.matrix is None:
            return scipy.fft.ifft(rows, self.points, norm="forward")
        return rows.dot(self.matrix.T)

    def adjoint(self, totals: Array) -> Array:
        if self.matrix is None:
            return scipy.fft.fft(totals)[:, : self.cells]
        return totals.dot(self.matrix.conj())


class PowerMeanGrid(LatticeGrid):
    """Its loss is minus the log of γ's power mean of this `order`, whatever q is."""

    def __init__(
        self, surface: Surface, lattice: Lattice, density: int, *, order: float
    ) -> None:
        super().__init__(surface, lattice, density)
        self.order = order

    def _power_mean(self, gamma: Array, q: float) -> tuple[float, Array]:
        logs = np.log(gamma, dtype=float)
        terms = self.weights * np.exp(self.order * logs)
        if abs(self.order) < _GEOMETRIC:
            value = np.vdot(self.weights, logs)
        else:
            value = np.log(terms.sum()) / self.order
        return -float(value), (terms / terms.sum()).astype(np.float32)


class AmplitudeGrid(LatticeGrid):
    """Each cell is the sum of two phasors, which can have any amplitude up to 2.

    So a search over phases (2, Q_x, Q_y) serves. The loss is that at a mean power of 1.
    """

    def loss(self, cells: Array, p: float, q: float) -> tuple[float, Array]:
        """As `SearchGrid.loss`."""
        weights = cells.sum(axis=0, keepdims=True)
        power = float(sums.power(weights).mean())
        value, gradient = super().loss(weights, p, q)
        gradient += 2 * weights / (power * weights.size)
        return value + np.log(power), np.broadcast_to(gradient, cells.shape)

    def cost(self, cells: Array, q: float) -> float:
        """As `SearchGrid.cost`."""
        weights = cells.sum(axis=0, keepdims=True)
        return super().cost(weights / np.sqrt(sums.power(weights).mean()), q)
