"""The twist for any goal: choose where the patches lie, and how far to stretch them."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from .._base import limits
from .._base.checks import Floats, Ints
from .._base.threads import one_blas_thread
from ..codebooks import Codebook, nearest_level, quantize
from ..geometry import Surface
from ..regions import Region
from .baselines import best_fit
from .goals import Goal, mode_shape
from .lattice import Lattice, roundest_lattices, squarest_lattices
from .objective import TINY, DirectionGrid, phasors
from .starts import quadratics, ramps
from .tilings import half_lattice, strip_tilings
from .windows import Patches, windowed

_ORDER = {"average": 1, "worst_case": np.inf}
"""The order of the power mean of 1/γ that each objective is."""
_DENSITY = {"average": 5, "worst_case": 10}
"""Points per beamwidth at which candidates are compared..."""
_ACROSS_PATCH, _ACROSS_LATTICE_PATCH = 64, 200
"""...and the most points across a patch, however wide it is."""
_STRETCHES = 0, 70, 90, 100, 110, 120, 130, 145, 160
"""In per cent. The scan goes on while the best is at its end, and is then refined."""
_OBLONG = 2
"""A patch that is this much longer than wide may be too narrow for a twist."""
_FEW, _STAGGER = 3, 0.3
"""Up to so many patches are each moved by so many beamwidths more than the last."""
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, eq=False)
class Twist:
    """A quadratic phase for each patch of a tiling.

    Attributes
    ----------
    patches
        Where the modes aim.
    curvatures
        H of `quadratics` before it is stretched: (M, 2, 2), or (1, 2, 2) for all.
    stretch
        The factor on the curvatures.
    """

    surface: Surface
    patches: Patches
    curvatures: Floats
    stretch: float = 1.0

    @property
    def shapes(self) -> Floats:
        """The phases without their ramps: shape (M, Q_x, Q_y), or (1, Q_x, Q_y)."""
        return quadratics(self.surface.cells, self.stretch * self.curvatures)

    @property
    def phases(self) -> Floats:
        """All modes' phases, of any value: shape (M, Q_x, Q_y)."""
        cells, centres = self.surface.cells, self.patches.centres
        limits.require_array_fits("phases", (len(centres), *cells))
        phases = ramps(cells, centres)
        phases += self.shapes
        # A constant leaves a beam as it is. It keeps the modes from rounding alike, and
        # whole rows of cells from lying halfway between two levels.
        counts = np.arange(1, len(phases) + 1)
        phases += 2 * np.pi * (_GOLDEN * counts % 1)[:, None, None]
        return phases

    def codebook(self, shape: tuple[int, int], bits: int | None) -> Codebook:
        """The modes, rounded if `bits` is given, with `shape` as their (M_x, M_y)."""
        modes = Codebook.from_phases(self.surface, self.phases, modes=shape)
        return self._labelled(modes if bits is None else quantize(modes, bits))

    def _labelled(self, codebook: Codebook) -> Codebook:
        """`codebook`, with its count of twisted modes. One row of cells has none."""
        mixed = np.resize(self.stretch * self.curvatures[:, 0, 1], len(codebook))
        twists = np.count_nonzero(mixed) if min(self.surface.cells) > 1 else 0
        return replace(codebook, design="twisted", twists=int(twists))


@dataclass(frozen=True, eq=False, kw_only=True)
class LatticeTwist(Twist):
    """One twist, shifted to each point of a whole `lattice`."""

    lattice: Lattice

    def codebook(self, shape: tuple[int, int], bits: int | None) -> Codebook:
        """As `Twist.codebook`, but continuous phases are not written out."""
        if bits is not None:
            return super().codebook(shape, bits)
        whole = Codebook.from_lattice(
            self.surface, self.shapes[0], self.lattice.points()
        )
        return self._labelled(replace(whole, modes=shape))

    def halved(self) -> Twist:
        """Half of the modes. At 1 bit their mirror images stand for the others."""
        half = Patches(half_lattice(self.lattice), self.patches.sides[::2])
        return Twist(self.surface, half, self.curvatures, self.stretch)


@one_blas_thread()
def twisted_codebook(
    surface: Surface,
    modes: int | Sequence[int],
    *,
    objective: str = "average",
    region: Region | None = None,
    bits: int | None = None,
) -> Codebook:
    r"""The twisted design (11.2): a codebook by formula, close to the best known.

    Each mode is a ramp that aims at the middle of a patch of directions, plus a twist
    that spreads the beam over the patch:

    .. math::

        \omega_{m,n} = -2\pi s K \frac{\tilde n_x \tilde n_y}{Q_x Q_y}
            - 2\pi (d_x \beta_{x,m} n_x + d_y \beta_{y,m} n_y).

    The tilde counts cells from the middle of the surface. K is the root of the patch's
    area in beamwidths, which is √(Q/M) over all directions, and s is a stretch near 1.

    The patches lie on a lattice that squares fit well. For a region, or a spacing below
    0.4 wavelengths, strips of patches over the users are tried too. A short scan picks
    the patches and the stretch, and there is no descent. One or two modes may still
    share a null, as the paper's do, and then score 0. `optimized_codebook` can remove
    that null.

    Not every mode need be twisted. A twist lights a square, so oblong patches may get
    the paper's parabola, and the smallest a plain ramp. For a region, `fitted_codebook`
    at its best width is a candidate too, so the result is within 0.05 dB of it or
    better. ``codebook.twists``, and the printed form, say how many modes are really
    twisted.

    Parameters
    ----------
    surface
        Any rectangle of cells.
    modes
        M, or a pair (M_x, M_y), which stands for its product and becomes
        ``codebook.modes``. M is at most 512², or 262,144. With `region` or `bits` all
        MQ phases are written out, and they are at most 2²⁷, or 134 million.
    objective
        The score to tune for: "average" or "worst_case".
    region
        Serve only this `Region`, and not all directions.
    bits
        Round each phase to a multiple of 2π/2^bits. At 1 bit each beam has a mirror
        image, so the patches need to cover only half of the directions.

    Returns
    -------
    Codebook
        Of M modes. On a lattice and without `bits` it holds one pattern and M pairs of
        gradients, and no array of all MQ phases.

    Examples
    --------
    >>> from irslib import Surface, average_efficiency, to_db, twisted_codebook
    >>> codebook = twisted_codebook(Surface(20), 25)
    >>> codebook.twists
    25
    >>> round(float(to_db(average_efficiency(codebook, method="exact"))), 1)
    -13.4
    """
    goal = Goal.checked(surface, objective, region=region, bits=bits)
    shape = mode_shape(modes)
    count = shape[0] * shape[1]
    twist = best_twist(goal, count).codebook(shape, goal.bits)
    if goal.region is None or (best := best_fit(goal, count, twist)) is twist:
        return twist
    fitted = Codebook.from_phases(surface, best.phases, modes=shape)
    return replace(fitted, design="twisted", twists=0)


def best_twist(goal: Goal, count: int) -> Twist:
    """The twist of `count` modes that `twisted_codebook` chooses."""
    limits.require_at_most("modes of a twist", count, limits.SEARCH_MODES_PER_AXIS**2)
    surface, shape = goal.surface, (count, *goal.surface.cells)
    if goal.region is not None or goal.levels is not None:
        limits.require_array_fits("phases", shape)
    whole = lattice_twist(surface, 2 * count if goal.twins else count, goal.objective)
    on_lattice = whole.halved() if goal.twins else whole
    suits = goal.even and squares_fit(surface, count)
    if suits or math.prod(shape) > limits.ARRAY_ELEMENTS:
        return on_lattice

    side = math.sqrt(np.maximum(goal.beams, 1).prod() / count)
    grid = goal.grid(min(_DENSITY[goal.objective], _ACROSS_PATCH / side))

    def cost(twist: Twist) -> float:
        phases = twist.phases
        if goal.levels is not None:
            phases = nearest_level(phases, goal.levels)
        near = windowed(grid, twist.patches, goal.twins)
        return near.cost(phasors(phases), _ORDER[goal.objective])

    on_strips = min(_strip_twists(goal, grid, count), key=cost)
    stretch = _best_stretch(lambda stretch: cost(replace(on_strips, stretch=stretch)))
    return min(on_lattice, replace(on_strips, stretch=stretch), key=cost)


def squares_fit(surface: Surface, count: int) -> bool:
    """Whether a period is wide enough for the square patches of `count` twists."""
    return min(surface.cells) >= _OBLONG * math.sqrt(surface.cell_count / count)


def lattice_twist(surface: Surface, total: int, objective: str) -> LatticeTwist:
    """The best lattice and stretch, if all directions of a period weigh the same."""
    cells = surface.cells
    both = squarest_lattices(surface, total) + roundest_lattices(surface, total)
    lattices = list(dict.fromkeys(both))
    side = math.sqrt(surface.cell_count / total)
    curvatures = side * np.array([[[0.0, 1.0], [1.0, 0.0]]])

    # One beam is sampled round its patch, on a grid that holds every lattice point.
    density = min(_DENSITY[objective], _ACROSS_LATTICE_PATCH / side)
    across = np.maximum(side, side**2 / np.array(cells[::-1]))
    periods = [total * math.ceil(density * q / total) for q in cells]
    lines = []
    for period, q, length in zip(periods, cells, across, strict=True):
        points = min(period, 2 * math.ceil(1.25 * length * period / q))
        lines.append(np.arange(points) - points // 2)
    turns = lines[0] / periods[0], lines[1] / periods[1]
    grid = DirectionGrid(turns, cells, np.ones([len(line) for line in lines], bool))
    places = [_places_in_cell(lattice, lines, periods) for lattice in lattices]

    @cache
    def costs(stretch: float) -> list[float]:
        weights = phasors(quadratics(cells, stretch * curvatures))
        powers = np.abs(grid.fields(weights)).ravel() ** 2
        reduce = np.mean if objective == "average" else np.max
        results = []
        for place in places:
            gamma = np.full(periods[0] * periods[1] // total, TINY, np.float32)
            np.maximum.at(gamma, place, powers)
            results.append(float(reduce(1 / gamma)))
        return results

    stretch = _best_stretch(lambda stretch: min(costs(stretch)))
    lattice = lattices[int(np.argmin(costs(stretch)))]
    patches = Patches(lattice.points(), np.tile(max(stretch, 1.0) * across, (total, 1)))
    return LatticeTwist(surface, patches, curvatures, stretch, lattice=lattice)


def _places_in_cell(lattice: Lattice, lines: list[Ints], periods: list[int]) -> Ints:
    """Move each point of a grid into one lattice cell, and return its flat index."""
    columns, rows, slant = lattice
    width, height = periods[0] // columns, periods[1] // rows
    row, y = np.divmod(lines[1], height)
    x = (lines[0][:, None] - row * slant * (width // rows)) % width
    return (x * height + y).ravel()


def _strip_twists(goal: Goal, grid: DirectionGrid, count: int) -> Iterator[Twist]:
    """Each good tiling with a twist on every patch, and with parabolas on thin ones."""
    surface = goal.surface
    for patches in strip_tilings(grid, count, goal.twins):
        if 1 < count <= _FEW:
            patches = _staggered(patches, surface)
        sides = patches.sides
        twists = np.sqrt(sides.prod(axis=1))[:, None, None] * (1 - np.eye(2))
        yield Twist(surface, patches, twists, stretch=1.1)
        oblong = sides.max(axis=1) >= _OBLONG * sides.min(axis=1)
        if oblong.any():
            bowls = sides[:, :, None] * np.eye(2)
            mixed = np.where(oblong[:, None, None], bowls, twists)
            yield Twist(surface, patches, mixed, stretch=1.1)


def _staggered(patches: Patches, surface: Surface) -> Patches:
    """Like patches in one line share the nulls of their side lobes: move them apart."""
    steps = np.arange(len(patches.centres)) - (len(patches.centres) - 1) / 2
    moves = _STAGGER * steps[:, None] * np.minimum(patches.sides / 10, 1)
    return replace(patches, centres=patches.centres + moves / surface.cells)


def _best_stretch(cost: Callable[[float], float]) -> float:
    """A scan, since the cost has many local dips, and then ever smaller steps."""
    known = cache(lambda percent: cost(percent / 100))
    scan = list(_STRETCHES)
    while (best := min(scan, key=known)) >= scan[-2]:
        scan.append(scan[-1] + 15)
    for step in 5, 2, 1:
        best = min([best, abs(best - step), best + step], key=known)
    return best / 100
