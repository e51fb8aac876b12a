"""Discrete cells, as a path that a descent can walk.

A cell's weight moves round the polygon whose corners are its states. Power is scarce,
so going downhill drives nearly every cell into a corner, and little is left to round.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from .._base.checks import Complexes, Floats, Ints
from .objective import Array, phasors

_FEW = 8
"""With more corners than this, the walk need not slow down at each."""


@dataclass(frozen=True)
class Polygon:
    """The outermost states, anticlockwise. The walk meets corner k at the angle 2πk/n.

    A state inside the polygon is never the best along any phase, and is left out.
    """

    states: Complexes
    corners: Ints  # their numbers among the states
    ideal: bool  # whether the states are evenly spaced on the unit circle

    @classmethod
    def of_levels(cls, levels: int) -> Self:
        """Ideal cells with so many levels."""
        numbers = np.arange(levels)
        return cls(np.exp(2j * np.pi * numbers / levels), numbers, ideal=True)

    @classmethod
    def of_states(cls, states: Complexes) -> Self:
        """Real cells."""
        points = np.column_stack([states.real, states.imag])
        offsets = points - points.mean(axis=0)
        _, widths, directions = np.linalg.svd(offsets, full_matrices=False)
        if widths[1] > 1e-6 * widths[0] + 1e-12:
            return cls(states, scipy.spatial.ConvexHull(points).vertices, ideal=False)
        along = offsets @ directions[0]
        return cls(states, np.sort([along.argmin(), along.argmax()]), ideal=False)

    def angles(self, phases: Floats) -> Floats:
        """Where on the walk the cells start, if ideal ones would have these `phases`.

        A cell starts midway along an edge if its phase points straight out of that.
        """
        count = len(self.corners)
        if self.ideal or count == 2:
            return phases
        points = self.states[self.corners]
        outwards = np.unwrap(np.angle(-1j * (np.roll(points, -1) - points)))
        outwards = np.append(outwards, outwards[0] + 2 * np.pi)
        middles = 2 * np.pi * (np.arange(count + 1) + 0.5) / count
        wrapped = (phases - outwards[0]) % (2 * np.pi) + outwards[0]
        return np.interp(wrapped, outwards, middles)

    def walk(self, angles: Array, loose: bool) -> tuple[Array, Array]:
        """The cells' weights at these `angles`, and their derivatives.

        Between two states the walk is a cosine. Otherwise it slows to a halt in each
        corner, unless it is `loose`, as at first, when cells must still move far.
        """
        points = self.states[self.corners].astype(np.complex64)
        count = len(points)
        if count == 2:
            middle, half = (points[0] + points[1]) / 2, (points[0] - points[1]) / 2
            return middle + half * np.cos(angles), -half * np.sin(angles)
        loose = loose or count > _FEW
        if loose and self.ideal:
            return circle(angles)
        pace = count / (2 * np.pi)
        whole = np.floor(angles * pace)
        side, along = whole.astype(np.intp) % count, angles * pace - whole
        edges = (np.roll(points, -1) - points)[side]
        if loose:
            return points[side] + edges * along, edges * pace
        share = (1 - np.cos(np.pi * along)) / 2
        slope = np.sin(np.pi * along) * count / 4
        return points[side] + edges * share, edges * slope

    def numbers(self, angles: Array) -> Ints:
        """The state at the corner that is nearest to each of `angles`."""
        count = len(self.corners)
        nearest = np.rint(angles * (count / (2 * np.pi))).astype(np.intp)
        return self.corners[nearest % count]


def circle(angles: Array) -> tuple[Array, Array]:
    """exp(jω) and its derivative."""
    cells = phasors(angles)
    return cells, 1j * cells
