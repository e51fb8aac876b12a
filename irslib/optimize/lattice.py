"""One prototype beam, shifted to each point of a lattice in (A_x, A_y)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._base import checks
from .._base.checks import Floats
from ..codebooks import Codebook, mode_splits
from ..geometry import Surface

_MOST_LATTICES = 12
"""How many of the roundest, or the squarest, lattices are tried..."""
_ROUND_ENOUGH = 0.8
"""...if their nearest points are this far apart, relative to the best one's."""
_MOST_SLANTS = 256
"""For each number of rows. Round lattices are common, so there is no need for all."""


class Lattice(NamedTuple):
    """`rows` rows of `columns` points, each row `slant`/M of a period further along."""

    columns: int
    rows: int
    slant: int

    def points(self) -> Floats:
        """The M points in turns per cell, within ±1/2: shape (M, 2)."""
        row, column = np.indices((self.rows, self.columns)).reshape(2, -1)
        x = (column + row * self.slant / self.rows) / self.columns
        return (np.column_stack([x, row / self.rows]) + 0.5) % 1 - 0.5

    def basis(self, surface: Surface) -> tuple[complex, complex]:
        """The two shortest steps x + jy, in beamwidths, by Gauss's reduction."""
        q_x, q_y = surface.cells
        short = complex(q_x / self.columns)
        other = complex(q_x * self.slant / self.columns, q_y) / self.rows
        while True:
            other -= round((other / short).real) * short
            if abs(other) >= abs(short):
                return short, other
            short, other = other, short

    def brick(self, surface: Surface) -> Floats:
        """The sides, in beamwidths, of a rectangle that fills the plane when repeated.

        The first side joins two nearest points.
        """
        short, other = self.basis(surface)
        across = 1j * short * (other / short).imag
        return np.array([[short.real, short.imag], [across.real, across.imag]])


def roundest_lattices(surface: Surface, modes: int) -> list[Lattice]:
    """The lattices of `modes` points with the widest gaps between points, in order."""
    return _widest({each: abs(each.basis(surface)[0]) for each in _lattices(modes)})


def squarest_lattices(surface: Surface, modes: int) -> list[Lattice]:
    """The lattices on which the largest upright squares fit side by side, in order."""

    def side(lattice: Lattice) -> float:
        short, other = lattice.basis(surface)
        steps = short, other, short + other, short - other
        return min(max(abs(step.real), abs(step.imag)) for step in steps)

    return _widest({each: side(each) for each in _lattices(modes)})


def _lattices(modes: int) -> Iterator[Lattice]:
    for columns, rows in mode_splits(modes):
        # Slants past half a row are mirror images.
        for slant in range(min(rows // 2 + 1, _MOST_SLANTS)):
            yield Lattice(columns, rows, slant)


def _widest(gaps: dict[Lattice, float]) -> list[Lattice]:
    ranked = sorted(gaps, key=lambda lattice: -round(gaps[lattice], 9))[:_MOST_LATTICES]
    return [each for each in ranked if gaps[each] >= _ROUND_ENOUGH * gaps[ranked[0]]]


@dataclass(frozen=True, eq=False, repr=False)
class LatticeDesign:
    r"""A codebook as a controller would store it: one pattern, and two numbers a mode.

    .. math::

        \omega_{m,n} = \omega^0_n - 2\pi (d_x \beta_{x,m} n_x + d_y \beta_{y,m} n_y)

    Attributes
    ----------
    surface
        The `Surface` that the design is for.
    prototype
        The pattern ω⁰ in radians: shape (Q_x, Q_y).
    gradients
        (β_x, β_y) of each mode, which is the direction sum that the prototype's beam is
        moved by: shape (M, 2).
    """

    surface: Surface
    prototype: Floats
    gradients: Floats

    def __repr__(self) -> str:
        modes = len(self.gradients)
        return f"<lattice of {modes} modes in {self.stored} numbers, on {self.surface}>"

    @property
    def codebook(self) -> Codebook:
        """The M modes as a `Codebook`, which every score takes."""
        shifts = self.gradients * self.surface.spacing
        return Codebook.from_lattice(self.surface, self.prototype, shifts)

    @property
    def stored(self) -> int:
        """The Q + 2M numbers that the design holds, against MQ written out."""
        return self.prototype.size + self.gradients.size


def design_on(lattice: Lattice, surface: Surface, prototype: Floats) -> LatticeDesign:
    """`prototype`, shifted to each point of `lattice`."""
    gradients = lattice.points() / surface.spacing
    return LatticeDesign(surface, checks.frozen(prototype), checks.frozen(gradients))
