"""Wide beams from the literature, tuned for the same goal and lattices as ours.

Each is a profile for one axis, made from a few numbers and centred on A = 0. A mode is
an x profile plus a y profile, shifted to one point of a lattice.
"""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
import scipy

from .._base import checks, limits
from .._base.checks import Floats
from .._fast import sums
from ..bounds import mode_count
from ..codebooks import Codebook
from ..designs import linear_codebook
from ..efficiency import OBJECTIVES
from ..geometry import Surface
from .descent import checked_effort
from .lattice import Lattice, LatticeDesign, design_on, roundest_lattices
from .objective import TINY

_WIDEST, _WIDTHS = 2.5, 25
"""The scan's last width, over the side of a square patch, and its number of steps."""
_JUMPS = np.linspace(-np.pi, np.pi, 8, endpoint=False)
_SCAN_DENSITY, _POLISH_DENSITY = 5, 16
"""Grid points per beamwidth."""
_STARTS, _POLISHED = 3, 6
"""How many scans start on each lattice, and how many of them all are polished."""
_MISFIT = 0.5
"""Beamwidths by which a patch may differ from a twist's square before it shows."""


def step_chirp(cells: int, spacing: float, step: int, width: float) -> Floats:
    """A local gradient that climbs through `width` in stairs of `step` cells.

    This is the generalised step-chirp of Du and Jiang (arXiv:2404.16327), up to a ramp.
    With ``step=1`` it is the paper's chirp (11), as are Zadoff-Chu sequences. With
    step² cells and the width of a whole period it is Frank's code.
    """
    cells, spacing, width = _checked(cells, spacing, width)
    stairs = np.arange(cells - 1) // checks.integer("step", step) * step
    gradient = width * (stairs - stairs.sum() / max(cells - 1, 1)) / cells
    return -2 * np.pi * spacing * np.append(0.0, np.cumsum(gradient))


def sub_arrays(
    cells: int, spacing: float, parts: int, width: float, jump: float = 0.0
) -> Floats:
    """`parts` equal sub-arrays, each a ramp that aims at its own share of `width`.

    Neighbouring ramps meet midway between two cells, apart from a phase `jump`. The
    sub-arrays of Xiao et al. (arXiv:1511.02128) have no jump and the width parts²/L,
    which puts their beams one of their own beamwidths apart. No cell is switched off.
    """
    cells, spacing, width = _checked(cells, spacing, width)
    part = np.arange(cells) * min(checks.integer("parts", parts), cells) // cells
    gradient = width * (part - part[-1] / 2) / (part[-1] + 1)
    path = np.cumsum(gradient) - gradient / 2
    return -2 * np.pi * spacing * path + checks.number("jump", jump) * part


def random_codebook(
    surface: Surface, modes: int | Sequence[int], *, seed: int = 0
) -> Codebook:
    """Independent uniform phases for every cell of every mode: no design at all."""
    checks.instance("surface", surface, Surface)
    shape = mode_count(modes), *surface.cells
    limits.require_array_fits("phases", shape)
    phases = checks.generator(seed).uniform(0, 2 * np.pi, shape)
    return Codebook.from_phases(surface, phases)


def twisted_codebook(surface: Surface, modes: int | Sequence[int]) -> Codebook:
    r"""The plain twist (11.2) on the grid of the linear design, with no tuning.

    .. math::

        \omega_{m,n} = \omega^\mathrm{linear}_{m,n}
            - 2\pi \tilde n_x \tilde n_y / \sqrt{MQ}

    The tilde counts cells from the middle of the surface. A twist lights a square, so
    it warns if the grid's patches are oblong: M_x/M_y must be near Q_x/Q_y.
    `irslib.twisted_codebook` has no such condition, and tunes the twist too.

    Parameters
    ----------
    surface
        The surface to design for.
    modes
        (M_x, M_y), or a number M as in `linear_codebook`.

    Returns
    -------
    Codebook
        Of M modes, in the order of the linear design.
    """
    ramps = linear_codebook(surface, modes)
    side = math.sqrt(surface.cell_count / len(ramps))
    sides = np.multiply(surface.size, surface.gradient_range) / ramps.modes
    if np.abs(sides - side).max() > _MISFIT:
        warnings.warn(
            f"modes={ramps.modes} makes patches of {sides[0]:.3g} by {sides[1]:.3g} "
            f"beamwidths, but this twist lights a square of {side:.3g}, and will score "
            f"poorly: use irslib.twisted_codebook, which fits the patches to the twist",
            stacklevel=2,
        )
    n_x, n_y = (n - n.mean() for n in np.indices(surface.cells))
    twist = -2 * np.pi * n_x * n_y / math.sqrt(len(ramps) * surface.cell_count)
    return Codebook.from_phases(surface, ramps.phases + twist, modes=ramps.modes)


class _Family(NamedTuple):
    """A profile, the whole numbers to try for so many cells, and further settings."""

    profile: Callable[..., Floats]
    counts: Callable[[int], range]
    extras: tuple[Floats, ...] = ()


FAMILIES = {
    "quadratic": _Family(step_chirp, lambda cells: range(1, 2)),
    "step_chirp": _Family(
        step_chirp, lambda cells: range(2, max(cells, 3), max(1, cells // 20))
    ),
    # √Q_t sub-arrays already span a whole period.
    "sub_arrays": _Family(
        sub_arrays, lambda cells: range(1, math.isqrt(cells) + 2), (_JUMPS,)
    ),
}


@dataclass(frozen=True, eq=False)
class Rival:
    """A tuned design.

    Attributes
    ----------
    settings
        For each axis, the arguments of the profile after the cells and the spacing.
    """

    family: str
    settings: tuple[tuple[float, ...], ...]
    design: LatticeDesign

    @property
    def stored(self) -> int:
        """How many numbers a controller holds: the settings, and two for each mode."""
        fixed = 2 if self.family == "quadratic" else 0  # its two steps are always 1
        return sum(map(len, self.settings)) - fixed + self.design.gradients.size


def tuned_rival(
    surface: Surface,
    modes: int | Sequence[int],
    family: str,
    *,
    objective: str = "average",
    effort: float = 1.0,
) -> Rival:
    """The best design that we can find in one family of published wide beams.

    On each lattice that `lattice_design` would try, a scan gives each axis in turn
    its best settings. Nelder and Mead's method then polishes the best few. As there,
    the lattice covers one whole period of (A_x, A_y), with even weights.

    Parameters
    ----------
    surface, modes, objective
        As in `lattice_design`.
    family
        "quadratic" (the paper's, with a free width), "step_chirp" or "sub_arrays".
    effort
        Scales how many lattices, widths and starts are tried.

    Returns
    -------
    Rival
        Its `design` is a `LatticeDesign`, its `settings` are those of each axis, and
        `stored` counts the numbers that a controller must hold.

    Examples
    --------
    >>> from irslib import Surface
    >>> from irslib.optimize.rivals import tuned_rival
    >>> tuned_rival(Surface(8), 4, "quadratic").stored
    10
    """
    checks.instance("surface", surface, Surface)
    modes = mode_count(modes)
    limits.require_at_most("modes of a rival", modes, limits.SEARCH_MODES_PER_AXIS * 2)
    most = limits.SEARCH_CELLS_PER_AXIS
    limits.require_at_most("cells per axis to optimise", max(surface.cells), most)
    tuner = _Tuner(
        surface,
        modes,
        FAMILIES[checks.choice("family", family, FAMILIES)],
        checks.choice("objective", objective, OBJECTIVES),
        checked_effort(effort),
    )
    options = [tuner.options(axis) for axis in range(2)]
    points = _SCAN_DENSITY**2 * surface.cell_count // modes + modes
    limits.require_array_fits("the scan", (max(map(len, options)), points))
    lattices = roundest_lattices(surface, modes)
    del lattices[math.ceil(effort * len(lattices)) :]
    beams = [tuner.beams(t, options[t], _SCAN_DENSITY) for t in range(2)]
    scanned = [entry for each in lattices for entry in tuner.scan(options, beams, each)]
    scanned.sort(key=lambda entry: entry.cost)
    del scanned[math.ceil(_POLISHED * effort) :]
    best = min(map(tuner.polish, scanned), key=lambda entry: entry.cost)
    x, y = (tuner.profile(axis, best.settings[axis]) for axis in range(2))
    design = design_on(best.lattice, surface, x[:, None] + y)
    return Rival(family, tuple(map(tuple, best.settings.tolist())), design)


class _Entry(NamedTuple):
    cost: float
    lattice: Lattice
    settings: Floats  # a row for each axis: the whole number, the width, any extras


@dataclass(frozen=True)
class _Tuner:
    surface: Surface
    modes: int
    family: _Family
    objective: str
    effort: float

    def options(self, axis: int) -> Floats:
        """The settings to scan on one axis, a row each."""
        cells, spacing = self.surface.cells[axis], self.surface.spacing[axis]
        beams = math.sqrt(self.surface.cell_count / self.modes)
        widest = _WIDEST * min(beams, cells) / (cells * spacing)
        widths = np.linspace(0, widest, 1 + math.ceil(_WIDTHS * math.sqrt(self.effort)))
        counts = self.family.counts(cells)
        return np.array(list(product(counts, widths, *self.family.extras)))

    def profile(self, axis: int, settings: Floats) -> Floats:
        cells, spacing = self.surface.cells[axis], self.surface.spacing[axis]
        return self.family.profile(cells, spacing, round(settings[0]), *settings[1:])

    def beams(self, axis: int, options: Floats, density: int) -> Floats:
        """Each option's power over a period, on a grid that holds every lattice."""
        cells = self.surface.cells[axis]
        points = self.modes * math.ceil(density * cells / self.modes)
        weights = np.exp(1j * np.array([self.profile(axis, row) for row in options]))
        return sums.power(scipy.fft.ifft(weights, points) * points / cells).astype("f")

    def costs(self, lattice: Lattice, x: Floats, y: Floats) -> Floats:
        """The mean or the largest 1/γ on one lattice cell, for rows that broadcast."""
        shifted = []
        for beams, turns, parts in zip(
            (x, y), lattice.points().T, (lattice.columns, lattice.rows), strict=True
        ):
            points = beams.shape[1]
            shifts = np.rint(turns * points).astype(int)[:, None]
            shifted.append(beams.T[(np.arange(points // parts) - shifts) % points])
        gamma = np.float32(TINY)
        for along_x, along_y in zip(*shifted, strict=True):
            gamma = np.maximum(gamma, along_x[:, None] * along_y)
        reduce = np.mean if self.objective == "average" else np.max
        return reduce(1 / gamma, axis=(0, 1))

    def scan(
        self, options: list[Floats], beams: list[Floats], lattice: Lattice
    ) -> Iterator[_Entry]:
        """From good pairs of like settings, improve each axis in turn."""
        x, y = beams
        like = min(len(x), len(y))
        ranked = self.costs(lattice, x[:like], y[:like]).argsort()
        # The best for each whole number, since its near neighbours would add nothing.
        firsts = np.sort(np.unique(options[0][ranked, 0], return_index=True)[1])

        @cache
        def best_x(j: int) -> int:
            return int(self.costs(lattice, x, y[j : j + 1]).argmin())

        @cache
        def best_y(i: int) -> int:
            return int(self.costs(lattice, x[i : i + 1], y).argmin())

        starts = ranked[firsts[: math.ceil(_STARTS * self.effort)]]
        for i in sorted({best_x(best_y(best_x(j))) for j in starts}):
            j = best_y(i)
            cost = self.costs(lattice, x[i : i + 1], y[j : j + 1])[0]
            yield _Entry(cost, lattice, np.array([options[0][i], options[1][j]]))

    def polish(self, entry: _Entry) -> _Entry:
        """Free the settings that are not whole numbers, on a finer grid."""

        def settings(free: Floats) -> Floats:
            return np.column_stack([entry.settings[:, 0], free.reshape(2, -1)])

        def cost(free: Floats) -> float:
            rows = settings(free)
            x, y = (self.beams(t, rows[t : t + 1], _POLISH_DENSITY) for t in range(2))
            return float(np.log(self.costs(entry.lattice, x, y)[0]))

        start = entry.settings[:, 1:].ravel()
        simplex = start + np.vstack([np.zeros(len(start)), np.eye(len(start))]) / 20
        stop = {"initial_simplex": simplex, "xatol": 1e-2, "fatol": 2e-4}
        found = scipy.optimize.minimize(cost, start, method="Nelder-Mead", options=stop)
        return _Entry(found.fun, entry.lattice, settings(found.x))


def _checked(cells: int, spacing: float, width: float) -> tuple[int, float, float]:
    cells = checks.integer("cells", cells)
    limits.require_at_most("cells per axis", cells, limits.CELLS_PER_AXIS)
    return cells, checks.positive("spacing", spacing), checks.number("width", width)
