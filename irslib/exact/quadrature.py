"""E[1/γ] by adaptive integration, first along rows and then across them.

Near a null that all modes share, 1/γ has a tall and narrow peak, but the height √γ is
a plain V. So the rule interpolates the height, not 1/γ: between heights h0 and h1 the
mean of 1/γ is 1/(h0 h1). That is exact on the sides of the V, and only the interval
with its tip is halved again and again. A ridge of such peaks, straight or curved, costs
each row that crosses it some tens of points.
"""

import math
from collections.abc import Callable

import numpy as np

from .._base.checks import Floats, Ints
from ..codebooks import Codebook
from .domains import Domain, look_up
from .limits import require_resolvable
from .rows import Rows

NULL = 1e-18
"""A γ below this (-180 dB) counts as an exact null."""

_PARTS = 8  # intervals to a beamwidth, before any is halved
_STRIP = 5  # beamwidths in a strip, so that a local feature refines only short rows
_BEND = 0.01  # an interval is halved while its middle is this far off a straight line
_DEEP, _DEEP_BEND = 3, 0.03  # the same from so many halvings on, in narrow dips only
_ALONG, _ACROSS = 8, 2  # or while the heights at its ends differ by such a factor
_HALVINGS = 44  # the most that double precision can tell apart

Sampler = Callable[[Ints, Floats], tuple[Floats, Floats]]


class SharedNull(Exception):
    """The integral diverges."""


def mean_cost(codebook: Codebook, domain: Domain) -> float:
    """E[1/γ] over a domain, which is infinite if it holds a shared null."""
    require_resolvable(domain.pace)
    strips = max(1, round(domain.pace[1] / _STRIP))
    # One part more keeps evenly spaced nulls off the ends, where they cost double.
    across, along = (math.ceil(_PARTS * n) + 1 for n in domain.pace / [1, strips])
    table = domain.density
    if table is not None:
        table = np.maximum(table / table.mean(), 1e-9)
    rows = Rows(codebook)

    def row_sums(strip: Ints, s: Floats) -> tuple[Floats, Floats]:
        a_y, offset, scale = domain.rows(s)
        efficiency = rows.at(a_y)

        def sample(line: Ints, t: Floats) -> tuple[Floats, Floats]:
            u = (strip[line] + t) / strips
            gamma = efficiency(line, offset[line] + scale[line] * domain.place(u))
            if gamma.min() < NULL:
                raise SharedNull
            weight = np.ones(len(u)) if table is None else look_up(table, s[line], u)
            return np.sqrt(gamma), weight

        return integrate(sample, len(s), along)

    def sample_rows(strip: Ints, s: Floats) -> tuple[Floats, Floats]:
        blocks = rows.blocks(len(s))
        cost, mass = np.hstack([row_sums(strip[block], s[block]) for block in blocks])
        return np.sqrt(mass / cost), mass

    try:
        cost, mass = integrate(sample_rows, strips, across, _ACROSS)
    except SharedNull:
        return math.inf
    return float(cost.sum() / mass.sum())


def integrate(
    sample: Sampler, lines: int, parts: int, ratio: float = _ALONG
) -> tuple[Floats, Floats]:
    """The integrals of w/h² and of w over t in [0, 1], for many lines at once.

    ``sample(line, t)`` returns the height h and the weight w, and gets its lines in
    ascending order. A tip between sides that bulge can leave three samples in line, so
    an interval whose ends differ by `ratio` is halved in any case. Across rows the
    sides bulge like a square root, and that happens at a ratio of 3.
    """
    t = np.linspace(0, 1, 2 * parts + 1)
    line = np.repeat(np.arange(lines), len(t))
    values = np.reshape(sample(line, np.tile(t, lines)), (2, lines, -1))
    left, middle, right = (
        values[..., k : 2 * parts + k : 2].reshape(2, -1) for k in range(3)
    )
    line, start = np.repeat(np.arange(lines), parts), np.tile(t[:-1:2], lines)
    width, cost, mass = 1 / parts, np.zeros(lines), np.zeros(lines)
    for halvings in range(_HALVINGS + 1):
        bend = np.abs(middle - (left + right) / 2)
        low, high = np.minimum(left[0], right[0]), np.maximum(left[0], right[0])
        rough = bend[0] > (_BEND if halvings < _DEEP else _DEEP_BEND) * low
        rough |= high > ratio * low
        rough |= bend[1] > _BEND * (middle[1] + 0.1)
        rough &= halvings < _HALVINGS
        # Richardson's step on the whole interval and its halves, as in Simpson's rule.
        halves = _mean(left, middle) + _mean(middle, right)
        done = width * ~rough
        cost += np.bincount(line, done * (2 * halves - _mean(left, right)) / 3, lines)
        weight = (left[1] + 4 * middle[1] + right[1]) / 6
        mass += np.bincount(line, done * weight, lines)
        if not rough.any():
            break
        width /= 2
        line = np.repeat(line[rough], 2)
        start = (start[rough, None] + [0, width]).ravel()
        ends = np.stack([part[:, rough] for part in (left, middle, right)], axis=-1)
        left, right = ends[..., :2].reshape(2, -1), ends[..., 1:].reshape(2, -1)
        middle = np.array(sample(line, start + width / 2))
    return cost, mass


def _mean(first: Floats, second: Floats) -> Floats:
    """The mean of w/h² between two samples (h, w), with w taken where 1/h² is large."""
    (h0, w0), (h1, w1) = first, second
    return (w0 * h1 + w1 * h0) / ((h0 + h1) * h0 * h1)
