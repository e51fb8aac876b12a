"""The race of `lattice_design` with other rules: another mean, or free amplitudes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .. import _checks as checks
from .. import _sums, limits
from .._checks import Complexes, Floats
from ..geometry import Surface
from .descent import Budget
from .lattice import Lattice, LatticeDesign, LatticeGrid, race_lattices
from .objective import TINY, Array, Grid
from .scoring import Goal
from .starts import ramps

_GEOMETRIC = 1e-3
"""Nearer to 0, round-off swamps a power mean, so we take its limit."""
_OPENING = np.pi / 3
"""Half the angle between a cell's two phasors at first. Their sum can then double."""
_SCORING_DENSITY = 12
"""Points per beamwidth."""


def power_mean_design(
    surface: Surface, modes: int, order: float, *, seed: int = 0, effort: float = 1.0
) -> LatticeDesign:
    """Search for the lattice design with the highest power mean E[γ^k]^(1/k).

    The `order` k runs from -1, the average, through 0, the geometric mean, to 1, the
    plain mean. The higher it is, the more a crest is worth against a dip. All
    directions of a period weigh the same, as in `lattice_design`.
    """
    if abs(checks.number("order", order)) > 1:
        raise ValueError(f"order must lie between -1 and 1, got {order}")
    kind = partial(PowerMeanGrid, order=float(order))
    phases, points = _search(surface, modes, kind, [0.0], Budget.checked(effort, seed))
    gradients = points / surface.spacing
    return LatticeDesign(surface, *map(checks.frozen, (phases[0], gradients)))


def free_amplitudes(
    surface: Surface, modes: int, *, seed: int = 0, effort: float = 1.0
) -> tuple[float, Complexes]:
    """The best average found if cells could trade power, and the weights that give it.

    The weights have the shape (M, Q_x, Q_y) and a mean square of 1, so some cells
    would have to amplify. This shows what it costs to control phase alone. It is a
    local optimum on a lattice, and so no bound.
    """
    budget = Budget.checked(effort, seed)
    pair, points = _search(surface, modes, AmplitudeGrid, [_OPENING, -_OPENING], budget)
    prototype = np.exp(1j * pair).sum(axis=0)
    prototype /= np.sqrt(_sums.power(prototype).mean())
    weights = prototype * np.exp(1j * ramps(surface.cells, points))
    grid = Grid.over(surface, _SCORING_DENSITY)
    gamma = np.full(grid.weights.shape, TINY)
    for mode in weights:
        np.maximum(gamma, _sums.power(grid.fields(mode[None])[0]), out=gamma)
    return float(1 / np.sum(grid.weights / gamma)), checks.frozen(weights)


@dataclass(frozen=True)
class PowerMeanGrid(LatticeGrid):
    """Its loss is minus the log of γ's power mean of this `order`, whatever q is."""

    order: float

    def _power_mean(self, gamma: Array, q: float) -> tuple[float, Array]:
        logs = np.log(gamma, dtype=float)
        terms = self.weights * np.exp(self.order * logs)
        if abs(self.order) < _GEOMETRIC:
            value = np.vdot(self.weights, logs)
        else:
            value = np.log(terms.sum()) / self.order
        return -float(value), (terms / terms.sum()).astype(np.float32)


@dataclass(frozen=True)
class AmplitudeGrid(LatticeGrid):
    """Each cell is the sum of two phasors, which can have any amplitude up to 2.

    So a search over phases (2, Q_x, Q_y) serves. The loss is that at a mean power of 1.
    """

    def loss(self, cells: Array, p: float, q: float) -> tuple[float, Array]:
        """As `Grid.loss`."""
        weights = cells.sum(axis=0, keepdims=True)
        power = float(_sums.power(weights).mean())
        value, gradient = super().loss(weights, p, q)
        gradient += 2 * weights / (power * weights.size)
        return value + np.log(power), np.broadcast_to(gradient, cells.shape)

    def cost(self, cells: Array, q: float) -> float:
        """As `Grid.cost`."""
        weights = cells.sum(axis=0, keepdims=True)
        return super().cost(weights / np.sqrt(_sums.power(weights).mean()), q)


def _search(
    surface: Surface,
    modes: int,
    kind: Callable[..., Grid],
    offsets: list[float],
    budget: Budget,
) -> tuple[Floats, Floats]:
    """`race_lattices` for the average, on another `kind` of grid."""
    goal = Goal.checked(surface, "average")
    modes = checks.integer("modes", modes)
    limits.require_at_most("modes to optimise", modes, limits.SEARCH_MODES_PER_AXIS**2)
    limits.require_array_fits("the weights", (2, modes, *surface.cells))

    def grid(surface: Surface, lattice: Lattice, density: int) -> Grid:
        return kind(**vars(LatticeGrid.of(surface, lattice, density)))

    return race_lattices(goal, modes, budget, grid, offsets)
