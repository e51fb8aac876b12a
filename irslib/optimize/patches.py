"""Every phase free: cut the directions into patches, and start a mode on each."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from .._base.checks import Floats
from .descent import Budget, Runner, race
from .goals import Goal
from .objective import COARSE, Array, DirectionGrid, SearchGrid
from .starts import chirps, ramps
from .windows import Patches, windowed

_LLOYD_ROUNDS = 12
_WINDOWS_FROM = 2**19
"""Modes times points of the coarse grid. Below this, side lobes are worth counting."""


def search_patches(
    goal: Goal, count: int, budget: Budget, known: list[Runner[Patches]]
) -> Floats:
    """Race the `known` starts, and chirps over random patches: shape (M, Q_x, Q_y).

    For discrete cells the result holds their commands.
    """
    whole_grid, polygon = lru_cache(maxsize=1)(goal.grid), goal.polygon
    large = whole_grid(COARSE).values(count) >= _WINDOWS_FROM

    def grid_of(patches: Patches, density: int) -> SearchGrid:
        grid = whole_grid(density)
        return windowed(grid, patches, goal.twins) if large else grid

    def starts() -> Iterator[Runner[Patches]]:
        yield from known
        while True:
            yield _random_start(goal, whole_grid(COARSE), count, budget.rng)

    if polygon is None:
        return race(starts(), grid_of, count, goal.objective, budget).phases
    runners = (Runner(polygon.angles(each.phases), each.layout) for each in starts())
    winner = race(runners, grid_of, count, goal.objective, budget, polygon)
    step = 2 * np.pi / len(polygon.states)
    return step * polygon.numbers(winner.phases).astype(float)


def _random_start(
    goal: Goal, grid: DirectionGrid, count: int, rng: np.random.Generator
) -> Runner[Patches]:
    """A chirp over each of `count` patches of the grid."""
    surface = goal.surface
    centres, spreads = clusters(grid, count, goal.twins, rng)
    # A constant leaves a beam as it is, but changes how it rounds.
    constants = rng.uniform(0, 2 * np.pi, (count, 1, 1))
    phases = ramps(surface.cells, centres) + chirps(surface, spreads, rng) + constants
    if goal.twins:  # a weight follows cos ω, and half of that leaves it undecided
        phases = np.arccos(np.cos(phases) / 2)
    # A disc spans four standard deviations, and the corners of a patch reach further.
    sides = 5 * np.sqrt(spreads.diagonal(axis1=1, axis2=2))
    return Runner(phases, Patches(centres, sides))


def clusters(
    grid: DirectionGrid, count: int, twins: bool, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Cut the grid into `count` compact patches by k-means: centres and covariances.

    With `twins` every beam also lights its mirror image, as at 1 bit, so one half of
    the directions is first turned over onto the other.
    """
    inside = grid.weights > 0
    points = np.stack(np.meshgrid(*grid.turns, indexing="ij"), axis=-1)[inside]
    weights = grid.weights[inside].astype(float)
    weights /= weights.sum()
    if twins:
        points -= np.rint(points)
        axis = rng.choice(np.flatnonzero(np.array(grid.cells) == max(grid.cells)))
        points[points[:, axis] < 0] *= -1
    points = points * grid.cells

    def means(values: Array) -> Floats:
        """The weighted mean of `values` (P, ...) over each patch."""
        sums = [np.bincount(owner, weights * v, count) for v in values.T]
        return np.transpose(sums) / np.maximum(shares, 1e-300)[:, None]

    centres = rng.choice(points, count, replace=count > len(points), p=weights)
    for _ in range(_LLOYD_ROUNDS):
        owner = ((centres**2).sum(axis=1) - 2 * points @ centres.T).argmin(axis=1)
        shares = np.bincount(owner, weights, count)
        centres = np.where(shares[:, None] > 0, means(points), centres)
    offsets = points - centres[owner]
    spreads = means((offsets[:, :, None] * offsets[:, None, :]).reshape(-1, 4))
    return centres / grid.cells, spreads.reshape(-1, 2, 2)
