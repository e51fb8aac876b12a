"""The direction sums that a score ranges over, as a stack of horizontal rows.

Every such set meets a row of constant A_y in one interval of A_x. A point is named by
two numbers in [0, 1]: s picks the row, and u the place along it.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from .._base.checks import Floats
from ..codebooks import Codebook, repeat_cell
from ..geometry import REACH, Surface
from ..regions import Region, Sector, share_below

_TABLE = (192, 128)  # rows and places at which two moving ends' density is tabulated
_NODES = 128, 2048  # the least and most nodes for the angles that a row leaves free


class Domain(NamedTuple):
    """Row s lies at A_y, and has A_x = offset + scale * place(u)."""

    rows: Callable[[Floats], tuple[Floats, Floats, Floats]]  # s -> A_y, offset, scale
    place: Callable[[Floats], Floats]
    pace: Floats  # at most so many beamwidths pass for a unit of s, and of u
    density: Floats | None = None  # of (s, u), on equal boxes; None if it is even


def row_ends(region: Region | None, a_y: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest A_x that a pair of directions reaches at each A_y."""
    if region is None:
        half = np.sqrt(np.maximum(REACH**2 - a_y**2, 0))
        return -half, half
    ends = []
    for side, sign in enumerate((-1, 1)):
        sines = [sign * np.sin(end.bounds[0, side]) for end in region.ends]
        low, high = _station_heights(region, a_y)
        # Zoom in on the station's a_y that carries A_x furthest.
        for _ in range(8 if (high > low).any() else 1):
            trials = np.linspace(low, high, 17)
            reach = sines[0] * _cosine(trials) + sines[1] * _cosine(a_y - trials)
            near = (reach.argmax(axis=0) + [[-1], [1]]).clip(0, 16)
            low, high = np.take_along_axis(trials, near, axis=0)
        ends.append(sign * reach.max(axis=0))
    # Round-off must not carry a row off a region that has no width.
    return ends[0].clip(*region.extent[0]), ends[1].clip(*region.extent[0])


def whole_period(surface: Surface, weights: Floats) -> Domain:
    """All directions, with the `weights` of equal boxes over the range β̄_x × β̄_y."""
    span_x, span_y = surface.gradient_range

    def rows(s: Floats) -> tuple[Floats, Floats, Floats]:
        a_y = (s - 0.5) * span_y
        return a_y, np.zeros(len(s)), np.minimum(2 * row_ends(None, a_y)[1], span_x)

    density = weights.T
    if np.hypot(span_x, span_y) > 2 * REACH:  # the disc cuts some rows short
        s, u = (_centres(count) for count in density.shape)
        share = rows(s)[2][:, None] / span_x
        density = share * look_up(density, s[:, None], 0.5 + share * (u - 0.5))
    pace = np.multiply(surface.gradient_range, surface.size)[::-1]
    return Domain(rows, lambda u: u - 0.5, pace, density)


def cell_sides(codebook: Codebook, region: Region | None) -> Floats | None:
    """The sides of a rectangle round A = 0 that stands for all directions, if any.

    A lattice has one: γ repeats from cell to cell, unless users reach no whole cell.
    """
    if region is not None or (sides := repeat_cell(codebook)) is None:
        return None
    return sides if np.hypot(*sides) <= 2 * REACH else None


def of_cell(surface: Surface, sides: Floats, weights: Floats) -> Domain:
    """A cell of a lattice, with the `weights` of equal boxes over it."""

    def rows(s: Floats) -> tuple[Floats, Floats, Floats]:
        return (s - 0.5) * sides[1], np.zeros(len(s)), np.full(len(s), sides[0])

    return Domain(rows, lambda u: u - 0.5, (sides * surface.size)[::-1], weights.T)


def region_pace(surface: Surface, region: Region) -> Floats:
    """The `pace` of a region's domain."""
    spans = _angle_ranges(region)[1]
    if not (spans > 0).all(axis=0).any():
        return spans.sum(axis=0)[::-1] * [np.hypot(*surface.size), surface.size[0]]
    pace = np.pi / 2 * (np.ptp(region.extent, axis=1) * surface.size)[::-1]
    pace[0] += spans[:, 1].sum() * surface.size[0] / 2  # the rows' ends drift
    return pace


def of_region(surface: Surface, region: Region) -> Domain:
    """A region. Where no angle is a range at both ends, s and u are the angles."""
    region = Region(*map(_resolved, region.ends))
    (low, spans), pace = _angle_ranges(region), region_pace(surface, region)
    if (spans > 0).all(axis=0).any():
        return Domain(
            lambda s: _graded_rows(region, s), _graded, pace, _density(region)
        )
    moving = spans[:, 0].argmax()

    def rows(s: Floats) -> tuple[Floats, Floats, Floats]:
        v = low[:, 1:] + spans[:, 1:] * s
        offset = np.cos(v[1 - moving]) * np.sin(low[1 - moving, 0])
        return np.sin(v).sum(axis=0), offset, np.cos(v[moving])

    return Domain(rows, lambda u: np.sin(low[moving, 0] + spans[moving, 0] * u), pace)


def look_up(table: Floats, *places: Floats) -> Floats:
    """Interpolate a table of equal boxes over the unit interval or square."""
    index = [t * count - 0.5 for t, count in zip(places, table.shape, strict=True)]
    index = list(np.broadcast_arrays(*index))
    return scipy.ndimage.map_coordinates(table, index, order=1, mode="nearest")


def _resolved(end: Sector) -> Sector:
    """`end`, with a vertical range too narrow to show in a_y taken as one angle."""
    if np.ptp(np.sin(end.bounds[1])) < 1e-12:
        return Sector(end.horizontal_deg, float(np.mean(end.vertical_deg)))
    return end


def _angle_ranges(region: Region) -> tuple[Floats, Floats]:
    """The start and the length of each range that moves A: shapes (end, angle)."""
    bounds = np.array([end.bounds for end in region.ends])
    low, spans = bounds[..., 0], bounds[..., 1] - bounds[..., 0]
    # Straight up or down, all horizontal angles are one direction.
    spans[np.array([_swing(end) for end in region.ends]) < 1e-12, 0] = 0
    return low, spans


def _swing(end: Sector) -> float:
    """How far this end's horizontal range moves a_x, at most."""
    horizontal, vertical = end.bounds
    return float(np.cos(np.clip(0, *vertical)) * np.ptp(np.sin(horizontal)))


@lru_cache(maxsize=8)
def _density(region: Region) -> Floats:
    """The probability of each box of (s, u).

    The horizontal range that moves A_x further is integrated exactly. The two angles
    left go on a lattice rule, shifted from row to row so that its errors cancel.
    """
    narrow, wide = sorted(region.ends, key=_swing)
    region = Region(narrow, wide)
    a_y, starts, lengths = _graded_rows(region, _centres(_TABLE[0]))
    lows, highs = _station_heights(region, a_y)
    # The less of a row the exact end fills, the more the nodes must do.
    filled = _swing(wide) / max(lengths.max(), 1e-300)
    count = int(min(_NODES[0] / max(filled, 1e-9), _NODES[1]))
    knots = _graded(np.arange(1, _TABLE[1]) / _TABLE[1])
    table, golden = np.empty(_TABLE), (5**0.5 - 1) / 2
    for row in range(_TABLE[0]):
        t = (np.arange(count) + (0.5 + row * golden) % 1) / count
        h = np.interp(
            (np.arange(count) * golden + row * 2**0.5) % 1, (0, 1), narrow.bounds[0]
        )
        first = lows[row] + (highs[row] - lows[row]) * _graded(t)
        cosines = _cosine(first), _cosine(a_y[row] - first)
        weights = np.ones(count)
        if highs[row] > lows[row]:
            weights = np.sin(np.pi * t) / (cosines[0] * cosines[1])
        left = starts[row] + lengths[row] * knots[:, None] - cosines[0] * np.sin(h)
        below = share_below(left / cosines[1], wide.bounds[0]) @ weights / weights.sum()
        table[row] = np.diff(below, prepend=0, append=1)
    short, tall = sorted((end.bounds[1] for end in region.ends), key=np.ptp)
    if tall[1] > tall[0]:
        edges = _row_heights(region, np.linspace(0, 1, _TABLE[0] + 1))
        others = np.sin(np.interp(_centres(_NODES[1]), (0, 1), short))
        lower = share_below(edges[:, None] - others, tall).mean(axis=1)
        table *= np.diff(lower)[:, None]
    return table


def _graded_rows(region: Region, s: Floats) -> tuple[Floats, Floats, Floats]:
    a_y = _row_heights(region, s)
    low, high = row_ends(region, a_y)
    return a_y, low, high - low


def _row_heights(region: Region, s: Floats) -> Floats:
    """A_y of the rows s, crowded where the density changes fastest.

    That is at the top and the bottom, and where one end looks nearly straight up and
    the other nearly straight down.
    """
    station, users = (np.sin(end.bounds[1]) for end in region.ends)
    corners = station + users[::-1]
    steep = station * users[::-1] < -0.75
    stops = np.unique([*region.extent[1], *corners[steep]])
    if len(stops) == 1:
        return np.full(len(s), stops[0])
    shares = np.concatenate([[0], np.cumsum(np.sqrt(np.diff(stops)))])
    piece, part = np.divmod(np.interp(s, shares / shares[-1], range(len(stops))), 1)
    return np.interp(piece + _graded(part), range(len(stops)), stops)


def _station_heights(region: Region, a_y: Floats) -> tuple[Floats, Floats]:
    """The range of the station's own a_y among the pairs whose sum is `a_y`."""
    station, users = (np.sin(end.bounds[1]) for end in region.ends)
    return (a_y - users[1]).clip(*station), (a_y - users[0]).clip(*station)


def _graded(t: Floats) -> Floats:
    """[0, 1] onto itself, crowded at the ends, where a density changes fastest."""
    return np.sin(np.pi * t / 2) ** 2


def _cosine(sine: Floats) -> Floats:
    return np.sqrt(np.maximum(1 - sine**2, 1e-30))


def _centres(count: int) -> Floats:
    return (np.arange(count) + 0.5) / count
