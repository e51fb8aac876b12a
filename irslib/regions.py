"""Where the base station and the users are, as a surface on a wall sees them.

x is horizontal, y is up and z is the normal. A direction with a horizontal angle h and
a vertical angle v has a_x = cos v sin h and a_y = sin v.
"""

import math
import reprlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ._base import checks, limits
from ._base.checks import Floats
from .geometry import ANGLE_LAWS, Direction, Surface, random_directions

Angle = float | tuple[float, float]


def components(horizontal: ArrayLike, vertical: ArrayLike) -> Floats:
    """(a_x, a_y) of angles in radians: shape (2, ...)."""
    a_x = np.cos(vertical) * np.sin(horizontal)
    return np.stack([a_x, np.broadcast_to(np.sin(vertical), a_x.shape)])


def wall_direction(horizontal_deg: ArrayLike, vertical_deg: ArrayLike) -> Direction:
    r"""The `Direction` of a horizontal angle h and a vertical angle v at a wall.

    .. math:: a_x = \cos v \sin h, \qquad a_y = \sin v

    Parameters
    ----------
    horizontal_deg
        Degrees from the normal towards +x, within ±90.
    vertical_deg
        Degrees above the horizontal plane, within ±90.

    Returns
    -------
    Direction
        In the shape to which the two angles broadcast.

    Examples
    --------
    >>> from irslib import wall_direction
    >>> round(float(wall_direction(30, 0).a_x), 3)
    0.5
    """
    h = _degrees("horizontal_deg", horizontal_deg)
    v = _degrees("vertical_deg", vertical_deg)
    checks.broadcast(horizontal_deg=h.shape, vertical_deg=v.shape)
    h, v = np.deg2rad(h), np.deg2rad(v)
    a_x, a_y = components(h, v)
    theta = np.arctan2(np.hypot(a_x, a_y), np.cos(v) * np.cos(h))
    return Direction(theta, np.arctan2(a_y, a_x))


@dataclass(frozen=True, init=False)
class Sector:
    """One end of the link. Each angle is known, or uniform over a range.

    Parameters
    ----------
    horizontal_deg
        Degrees from the normal towards +x: a number, or a range (low, high).
    vertical_deg
        Degrees above the horizontal plane: a number, or a range (low, high).

    Examples
    --------
    >>> from irslib import Sector
    >>> Sector(horizontal_deg=(-30, 30), vertical_deg=0).extent.round(3).tolist()
    [[-0.5, 0.5], [0.0, 0.0]]
    """

    horizontal_deg: Angle
    vertical_deg: Angle

    def __init__(
        self,
        horizontal_deg: float | Sequence[float],
        vertical_deg: float | Sequence[float],
    ) -> None:
        vars(self)["horizontal_deg"] = _angle("horizontal_deg", horizontal_deg)
        vars(self)["vertical_deg"] = _angle("vertical_deg", vertical_deg)

    @property
    def bounds(self) -> Floats:
        """(low, high) of the horizontal and the vertical angle, in radians, as rows."""
        angles = self.horizontal_deg, self.vertical_deg
        return np.deg2rad([np.broadcast_to(angle, 2) for angle in angles])

    @property
    def extent(self) -> Floats:
        """(low, high) of a_x and of a_y, as rows: shape (2, 2)."""
        h, v = self.bounds
        points = components(h[:, None], [*v, np.clip(0, *v)]).reshape(2, -1)
        return np.column_stack([points.min(axis=1), points.max(axis=1)])

    def sample(self, samples: int, *, seed: int | np.random.Generator = 0) -> Direction:
        """Draw directions in the sector, uniform in each angle.

        Parameters
        ----------
        samples, seed
            How many, and the seed or generator that draws them.

        Returns
        -------
        Direction
            Of shape (samples,).
        """
        samples = checks.integer("samples", samples)
        limits.require_at_most("samples", samples, limits.SAMPLES)
        low, high = np.rad2deg(self.bounds).T
        angles = checks.generator(seed).uniform(low, high, (samples, 2))
        return wall_direction(*angles.clip(-90, 90).T)


class Grid(NamedTuple):
    """Direction sums on a grid, and the share of the region nearest to each."""

    a_x: Floats  # (N_x,)
    a_y: Floats  # (N_y,)
    weights: Floats  # (N_x, N_y), summing to 1, and 0 outside the region


@dataclass(frozen=True)
class Region:
    """The pairs of directions to serve. The two ends vary independently.

    Attributes
    ----------
    incident, reflected
        The `Sector` of the base station, and that of the users.

    Examples
    --------
    >>> from irslib import Region, Sector
    >>> sector = Region(Sector(-30, 10), Sector((-60, 60), (-30, 0)))
    >>> sector.extent.round(2).tolist()
    [[-1.36, 0.37], [-0.33, 0.17]]
    """

    incident: Sector
    reflected: Sector

    def __post_init__(self) -> None:
        checks.instance("incident", self.incident, Sector)
        checks.instance("reflected", self.reflected, Sector)

    @property
    def ends(self) -> tuple[Sector, Sector]:
        """(incident, reflected)."""
        return self.incident, self.reflected

    @property
    def extent(self) -> Floats:
        """(low, high) of the direction sums A_x and A_y, as rows: shape (2, 2)."""
        return self.incident.extent + self.reflected.extent

    def sample(
        self, samples: int, *, seed: int | np.random.Generator = 0
    ) -> tuple[Direction, Direction]:
        """Draw independent pairs of directions in the region.

        Parameters
        ----------
        samples, seed
            How many, and the seed or generator that draws them.

        Returns
        -------
        incident, reflected : Direction
            Each of shape (samples,).
        """
        return random_pairs(samples, region=self, seed=seed)

    def grid(self, surface: Surface, density: float = 4) -> Grid:
        """The region's direction sums on a grid, and its share of users at each.

        Each axis runs evenly from one end of `extent` to the other, and has a single
        point if the two meet. An axis longer than the period 1/d_t is folded into
        one period, where γ is the same.

        Parameters
        ----------
        surface
            The surface whose beamwidth sets the step.
        density
            The least number of points to a beamwidth.

        Returns
        -------
        a_x, a_y, weights : ndarray
            Of shapes (N_x,), (N_y,) and (N_x, N_y). The weights sum to 1, and are 0
            outside the region.
        """
        checks.instance("surface", surface, Surface)
        density = checks.positive("density", density)
        axes, steps = [], np.empty(2)
        for t, (low, high) in enumerate(self.extent):
            period = 1 / surface.spacing[t]
            span = min(high - low, period)
            parts = math.ceil(span * surface.size[t] * density - 1e-9)
            parts = max(parts, 2) if span > 1e-9 * period else 0
            limits.require_array_fits("the region's grid", (parts,))
            steps[t] = span / parts if parts else period
            axes.append(low + steps[t] * np.arange(parts + (span < period)))
        # Adding the two ends blurs by a step, so do that on a finer lattice.
        fine = _lattice_shares(self, steps / 3)
        rows, columns = (
            (np.arange(count) + 1) // 3 % len(axis)
            for count, axis in zip(fine.shape, axes, strict=True)
        )
        weights = np.zeros((len(axes[0]), len(axes[1])))
        np.add.at(weights, (rows[:, None], columns), fine)
        return Grid(axes[0], axes[1], weights)


def checked_region(region: Region | None, angles: str = "uniform") -> Region | None:
    """`region`, checked along with the law of `angles`. None means all directions."""
    checks.choice("angles", angles, ANGLE_LAWS)
    if region is None:
        return None
    checks.instance("region", region, Region)
    if angles != "uniform":
        raise ValueError(
            f"a region is uniform in its own angles, so angles must be 'uniform', "
            f"got {angles!r}"
        )
    return region


def random_pairs(
    samples: int,
    *,
    region: Region | None = None,
    angles: str = "uniform",
    seed: int | np.random.Generator = 0,
) -> tuple[Direction, Direction]:
    """Draw the directions of a base station and a user, as the scores draw them.

    Parameters
    ----------
    samples
        How many independent pairs to draw.
    region
        Draw from this `Region`, and not from all directions.
    angles, seed
        As in `random_directions`. A region has its own law, so with one `angles` must
        keep its default.

    Returns
    -------
    incident, reflected : Direction
        Each of shape (samples,).
    """
    rng = checks.generator(seed)
    incident = random_end(0, samples, region=region, angles=angles, seed=rng)
    return incident, random_end(1, samples, region=region, angles=angles, seed=rng)


def random_end(
    end: int,
    count: int,
    *,
    region: Region | None = None,
    angles: str = "uniform",
    seed: int | np.random.Generator = 0,
) -> Direction:
    """One half of `random_pairs`: the incident end (0) or the reflected one (1)."""
    if region := checked_region(region, angles):
        return region.ends[end].sample(count, seed=seed)
    return random_directions(count, angles=angles, seed=seed)


def boxes(region: Region, surface: Surface, count: int) -> tuple[Grid, list[Floats]]:
    """`Region.grid` with `count` points on its longer axis, and their boxes' edges."""
    checks.instance("region", region, Region)
    lengths = np.ptp(region.extent, axis=1)
    grid = region.grid(surface, count / max((lengths * surface.size).max(), 1e-6))
    edges = []
    for a, length, spacing in zip(grid[:2], lengths, surface.spacing, strict=True):
        end = a[0] + min(length, 1 / spacing)
        edges.append(np.concatenate([a[:1], (a[:-1] + a[1:]) / 2, [end]]))
    return grid, edges


def share_below(sines: Floats, bounds: Floats) -> Floats:
    """P(sin(angle) < sines), for an angle that is uniform between two `bounds`."""
    low, high = bounds
    if low == high:
        return np.heaviside(sines - np.sin(low), 0)
    return (np.arcsin(sines.clip(np.sin(low), np.sin(high))) - low) / (high - low)


def _lattice_shares(region: Region, steps: Floats) -> Floats:
    """The region's share at each point of a lattice that starts at its `extent`."""
    first, second = (_sector_shares(end, steps) for end in region.ends)
    if min(first.size, second.size) == 1:
        return first * second
    shape = tuple(np.add(first.shape, second.shape) - 1)
    limits.require_array_fits("the region's grid", shape)
    padded = [scipy.fft.next_fast_len(count, real=True) for count in shape]
    spectrum = scipy.fft.rfft2(first, padded) * scipy.fft.rfft2(second, padded)
    shares = scipy.fft.irfft2(spectrum, padded)
    shares = shares[: shape[0], : shape[1]]
    return np.where(shares > 1e-12 * shares.max(), shares, 0)


def _sector_shares(sector: Sector, steps: Floats) -> Floats:
    """The same for one end: exact along x, and from four rows a box along y."""
    extent, (h, v) = sector.extent, sector.bounds
    counts = [round(n) + 1 for n in (extent[:, 1] - extent[:, 0]) / steps]
    limits.require_array_fits("the region's grid", (counts[0], 4 * counts[1]))
    x, y = (extent[t, 0] + (np.arange(1, counts[t]) - 0.5) * steps[t] for t in range(2))
    cuts = np.concatenate([v[:1], np.arcsin(y.clip(-1, 1)), v[1:]])
    heights = np.diff(cuts)
    # A box that holds much of the vertical range needs more rows.
    rows = max(4, math.ceil(4 * counts[0] / counts[1] ** 2))
    below = np.zeros((len(x), len(heights)))
    for part in (np.arange(rows) + 0.5) / rows:
        sines = x[:, None] / np.cos(cuts[:-1] + part * heights)
        below += share_below(sines, h)
    shares = np.diff(below / rows, axis=0, prepend=0, append=1).clip(0)
    return shares * heights / heights.sum() if heights.any() else shares


def _degrees(name: str, value: ArrayLike) -> Floats:
    angles = checks.finite_array(name, value)
    if (outside := angles[np.abs(angles) > 90]).size:
        raise ValueError(
            f"{name} must lie within ±90 degrees, in front of the wall, "
            f"got {outside[0]:g}"
        )
    return angles


def _angle(name: str, value: Any) -> Angle:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        value = value, value
    if len(value) != 2:
        raise ValueError(
            f"{name} must be a number or a range (low, high), got {reprlib.repr(value)}"
        )
    low, high = _degrees(name, [checks.number(name, end) for end in value]).tolist()
    if low > high:
        raise ValueError(f"{name} must run from low to high, got ({low:g}, {high:g})")
    return low if low == high else (low, high)
