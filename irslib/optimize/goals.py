"""What a search is for: a `Goal`, or on a lattice another mean or free amplitudes."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, limits
from .._base.checks import Complexes, Floats
from .._base.threads import one_blas_thread
from .._fast import sums
from ..averages import sample_efficiency
from ..codebooks import Codebook, mode_pair, phase_levels, quantize
from ..efficiency import OBJECTIVES
from ..exact.series import box_weights
from ..geometry import REACH, Surface, beamwidths, midpoints
from ..regions import Grid, Region, checked_region
from ..states import checked_states, with_states
from .descent import Budget
from .lattice import LatticeDesign, design_on
from .lattice_search import AmplitudeGrid, PowerMeanGrid, race_lattices
from .levels import Polygon
from .objective import TINY, DirectionGrid
from .scoring import score
from .starts import ramps

_EVEN_SPACING = 0.4
"""From this spacing on, users fill the period of (A_x, A_y) about evenly."""
_FEWEST_POINTS = 32
"""Per axis. With fewer, `box_weights` cannot resolve the density of direction sums."""
_GLANCES = (200, 2.0), (2000, 1.3)
"""Random users, by whom a rival is judged before it is worth an exact score, and the
margin that it gets: at least five times the standard error."""
_GLANCE_FLOOR = 0.2
"""Their γ is raised to this share of the score to beat, which flatters the rival and
holds the standard error under 18% and 6%."""
_OPENING = np.pi / 3
"""Half the angle between a cell's two phasors at first. Their sum can then double."""
_SCORING_DENSITY = 12
"""Points per beamwidth."""


@dataclass(frozen=True, eq=False)
class Goal:
    """The surface, its users, the score, and what the cells can do."""

    surface: Surface
    objective: str = "average"
    angles: str = "uniform"
    region: Region | None = None
    bits: int | None = None
    states: Complexes | None = None

    @classmethod
    def checked(
        cls,
        surface: Surface,
        objective: str,
        angles: str = "uniform",
        region: Region | None = None,
        bits: int | None = None,
        states: ArrayLike | None = None,
    ) -> Self:
        """From a user's arguments."""
        checks.instance("surface", surface, Surface)
        checks.choice("objective", objective, OBJECTIVES)
        checked_region(region, angles)
        levels = None if bits is None else phase_levels(bits)
        if states is None:
            return cls(surface, objective, angles, region, bits)
        values = checked_states(states)
        if levels not in (None, len(values)):
            raise ValueError(
                f"bits={bits} means {levels} states, but states lists {len(values)}: "
                "leave out bits"
            )
        return cls(surface, objective, angles, region, None, values)

    @property
    def levels(self) -> int | None:
        """How many commands a cell takes, or None if it takes any phase."""
        if self.states is not None:
            return len(self.states)
        return None if self.bits is None else phase_levels(self.bits)

    @cached_property
    def polygon(self) -> Polygon | None:
        """The path that a descent walks, if the cells are discrete."""
        if self.states is not None:
            return Polygon.of_states(self.states)
        return None if self.levels is None else Polygon.of_levels(self.levels)

    @property
    def twins(self) -> bool:
        """Whether each beam has a mirror image, as it has if a cell has two states."""
        return self.polygon is not None and len(self.polygon.corners) == 2

    @property
    def ideal(self) -> Self:
        """The same goal for lossless cells: of 1 bit for `twins`, else of any phase."""
        if self.states is None:
            return self
        return replace(self, bits=1 if self.twins else None, states=None)

    @property
    def even(self) -> bool:
        """Whether the users fill a whole period about evenly, as a lattice does."""
        return self.region is None and min(self.surface.spacing) >= _EVEN_SPACING

    @property
    def beams(self) -> Floats:
        """How many beamwidths there are to cover along each axis."""
        surface, spans = self.surface, np.array(self.surface.gradient_range)
        if self.region is not None:
            spans = np.minimum(spans, np.ptp(self.region.extent, axis=1))
        return np.where(np.equal(surface.cells, 1), 0, spans * surface.size)

    def grid(self, density: float) -> DirectionGrid:
        """The users' direction sums, with `density` points per beamwidth.

        For the average, a point weighs as much as the users near it. For the worst
        case, all points that a user can reach weigh the same.
        """
        surface = self.surface
        sample = partial(self.region.grid, surface) if self.region else self._everywhere
        a_x, a_y, weights = sample(density)
        turns = [surface.spacing[0] * a_x, surface.spacing[1] * a_y]
        for t in range(2):
            if surface.cells[t] == 1:  # one row of cells cannot tell these apart
                turns[t], weights = np.zeros(1), weights.sum(axis=t, keepdims=True)
        if self.objective == "worst_case":
            weights = np.sign(weights)
        shares = np.divide(weights, weights.sum(), dtype=np.float32)
        return DirectionGrid((turns[0], turns[1]), surface.cells, shares)

    def _everywhere(self, density: float) -> Grid:
        """`Region.grid` for all directions."""
        counts = (density * beamwidths(self.surface, t) for t in range(2))
        n_x, n_y = (2 * math.ceil(max(_FEWEST_POINTS, n) / 2) for n in counts)
        spans = self.surface.gradient_range
        a_x, a_y = midpoints(spans[0], n_x), midpoints(spans[1], n_y)
        if self.objective == "average":
            return Grid(a_x, a_y, box_weights(spans, (n_x, n_y), self.angles).clip(0))
        # A box counts if its nearest corner can be reached.
        x, y = np.abs(a_x) - spans[0] / n_x / 2, np.abs(a_y) - spans[1] / n_y / 2
        return Grid(a_x, a_y, (np.hypot(x[:, None], y) <= REACH).astype(float))

    def on_cells(self, codebook: Codebook) -> Codebook:
        """`codebook` as these cells can set it: rounded, or with its real states."""
        if self.states is not None:
            return with_states(codebook, self.states)
        return codebook if self.bits is None else quantize(codebook, self.bits)

    def score(self, codebook: Codebook) -> float:
        """The exact score."""
        return score(codebook, self.objective, angles=self.angles, region=self.region)

    def best(self, leader: Codebook, rivals: Iterable[Codebook]) -> Codebook:
        """The one with the highest exact score. Hopeless rivals get only a glance."""
        merit = self.score(leader)
        for rival in rivals:
            if self._may_beat(rival, merit) and (exact := self.score(rival)) > merit:
                leader, merit = rival, exact
        return leader

    def _may_beat(self, rival: Codebook, merit: float) -> bool:
        for users, margin in _GLANCES:
            gamma = sample_efficiency(
                rival, samples=users, angles=self.angles, region=self.region
            ).clip(max(_GLANCE_FLOOR * merit, TINY))
            if self.objective == "average":
                hope = margin / np.mean(1 / gamma)
            else:
                hope = gamma.min()
            if hope <= merit:
                return False
        return True


def mode_shape(modes: int | Sequence[int]) -> tuple[int, int]:
    """``codebook.modes`` of a design with no grid: the pair as given, or (M, 1)."""
    pair = mode_pair(modes)
    return pair if np.iterable(modes) else (pair[0] * pair[1], 1)


def searchable_count(surface: Surface, modes: int | Sequence[int]) -> int:
    """M, if it and the surface are within the limits of a search."""
    cells = max(checks.instance("surface", surface, Surface).cells)
    limits.require_at_most(
        "cells per axis to optimise", cells, limits.SEARCH_CELLS_PER_AXIS
    )
    most = limits.SEARCH_MODES_PER_AXIS
    if not np.iterable(modes):
        count = checks.integer("modes", modes)
        limits.require_at_most("modes to optimise", count, most**2)
        return count
    pair = mode_pair(modes)
    limits.require_at_most("modes per axis to optimise", max(pair), most)
    return pair[0] * pair[1]


@one_blas_thread()
def power_mean_design(
    surface: Surface,
    modes: int | Sequence[int],
    order: float,
    *,
    seed: int = 0,
    effort: float = 1.0,
) -> LatticeDesign:
    """Search for the lattice design with the highest power mean E[γ^k]^(1/k).

    The `order` k runs from -1, the average, through 0, the geometric mean, to 1, the
    plain mean. The higher it is, the more a crest is worth against a dip. All
    directions of a period weigh the same, as in `lattice_design`, and the other
    arguments are those of that function.
    """
    if abs(checks.number("order", order)) > 1:
        raise ValueError(f"order must lie between -1 and 1, got {order}")
    count, budget = searchable_count(surface, modes), Budget.checked(effort, seed)
    grid_of = partial(PowerMeanGrid, surface, order=float(order))
    winner = race_lattices(surface, count, "average", budget, grid_of)
    return design_on(winner.layout, surface, winner.phases[0])


@one_blas_thread()
def free_amplitudes(
    surface: Surface, modes: int | Sequence[int], *, seed: int = 0, effort: float = 1.0
) -> tuple[float, Complexes]:
    """The best average found if cells could trade power, and the weights that give it.

    The weights have the shape (M, Q_x, Q_y) and a mean square of 1, so some cells
    would have to amplify. This shows what it costs to control phase alone. It is a
    local optimum on a lattice, and so no bound. The arguments are those of
    `lattice_design`.
    """
    count, budget = searchable_count(surface, modes), Budget.checked(effort, seed)
    limits.require_array_fits("the weights", (2, count, *surface.cells))
    grid_of, offsets = partial(AmplitudeGrid, surface), [_OPENING, -_OPENING]
    winner = race_lattices(surface, count, "average", budget, grid_of, offsets=offsets)
    prototype = np.exp(1j * winner.phases).sum(axis=0)
    prototype /= np.sqrt(sums.power(prototype).mean())
    weights = prototype * np.exp(1j * ramps(surface.cells, winner.layout.points()))
    grid = Goal(surface).grid(_SCORING_DENSITY)
    gamma = np.full(grid.weights.shape, TINY)
    for mode in weights:
        np.maximum(gamma, sums.power(grid.fields(mode[None])[0]), out=gamma)
    return float(1 / np.sum(grid.weights / gamma)), checks.frozen(weights)
